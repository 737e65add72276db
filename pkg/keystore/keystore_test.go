package keystore

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	"gridauth/pkg/statefile"
)

// The real keyring is tested through the binary, in cmd/gridauth.

func TestFileStore(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	s, ref := New(Config{Default: File, Dir: dir}), NewRef(File, "session")
	if _, err := s.Get(ctx, ref); !errors.Is(err, ErrNotFound) {
		t.Errorf("before Put: %v", err)
	}
	if err := s.Put(ctx, ref, "hush"); err != nil {
		t.Fatal(err)
	}
	if got, err := s.Get(ctx, ref); got != "hush" {
		t.Errorf("got %q, %v", got, err)
	}
	for path, want := range map[string]os.FileMode{dir: 0o700, filepath.Join(dir, ref.Name): 0o600} {
		if info, _ := os.Stat(path); info.Mode().Perm() != want && runtime.GOOS != "windows" {
			t.Errorf("%s is %v", path, info.Mode())
		}
	}
	if err := errors.Join(s.Delete(ctx, ref), s.Delete(ctx, ref)); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestEntriesThatCannotBeUsed(t *testing.T) {
	dir := t.TempDir()
	s := New(Config{Dir: dir})
	for content, want := range map[string]error{`{"version":2,"secret":[]}`: statefile.ErrNewer, `{"vers`: ErrNotFound} {
		if err := os.WriteFile(filepath.Join(dir, "entry"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := s.Get(t.Context(), Ref{File, "entry"}); !errors.Is(err, want) {
			t.Errorf("%s: got %v", content, err)
		}
	}
	if _, err := s.Get(t.Context(), Ref{File, "../entry"}); err == nil || errors.Is(err, ErrNotFound) {
		t.Errorf("a name that leaves the folder gave %v", err)
	}
}

func TestKeyringThatNeverAnswersIsWaitedForOnce(t *testing.T) {
	k := keyringBackend{wait: time.Millisecond}
	stuck := make(chan struct{})
	defer close(stuck)
	_, err := k.call(t.Context(), func() (string, error) { <-stuck; return "", nil })
	if err == nil || !strings.Contains(err.Error(), "no answer") {
		t.Errorf("got %v", err)
	}
	if _, err := k.call(t.Context(), func() (string, error) { t.Error("asked again"); return "", nil }); err == nil {
		t.Error("the second call succeeded")
	}
}

// nativeIdentity is an [Identity] that asks nothing.
type nativeIdentity struct{ key *age.X25519Identity }

func (nativeIdentity) Check(context.Context) error { return nil }

func (n nativeIdentity) Encrypt(_ context.Context, plaintext []byte) ([]byte, error) {
	return encrypt(plaintext, n.key.Recipient())
}

func (n nativeIdentity) Decrypt(_ context.Context, ciphertext []byte) ([]byte, error) {
	return decrypt(ciphertext, n.key)
}

// storeWith returns the Config of a store that has these files, and an identity that has not yet locked it.
func storeWith(t *testing.T, files map[string]string) Config {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	key, err := age.GenerateX25519Identity()
	if err != nil {
		t.Fatal(err)
	}
	return Config{Default: File, Dir: dir, Identity: nativeIdentity{key: key}}
}

func TestLockingLeavesOtherFilesAlone(t *testing.T) {
	const identityFile = "# The user keeps the identity file here.\n"
	config := storeWith(t, map[string]string{"yubikey": identityFile})
	if _, err := New(config).Ready(t.Context()); err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(filepath.Join(config.Dir, "yubikey"))
	if string(got) != identityFile {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWhatDoesNotLockTheStore(t *testing.T) {
	config := storeWith(t, map[string]string{"entry": `{"version":1,"secret":"hush"}`})
	if _, err := New(config).Check(t.Context()); err != nil {
		t.Error(err)
	}
	if _, err := New(config).Get(t.Context(), Ref{Kind: File, Name: "absent"}); !errors.Is(err, ErrNotFound) {
		t.Errorf("got %v", err)
	}
	config.NoPrompt = true
	if got, err := New(config).Get(t.Context(), Ref{Kind: File, Name: "entry"}); got != "hush" {
		t.Errorf("got %q, %v", got, err)
	}
	if files, _ := os.ReadDir(config.Dir); len(files) != 1 {
		t.Errorf("the folder has %v", files)
	}
}

func TestAKeyFileThatCannotBeUsedIsKept(t *testing.T) {
	for content, want := range map[string]error{
		`{"version":3,"data":[]}`: statefile.ErrNewer,
		`{"version":2,"data":{}}`: statefile.ErrDamaged,
		"":                        statefile.ErrDamaged,
	} {
		config := storeWith(t, map[string]string{keyFileName: content})
		_, err := New(config).Ready(t.Context())
		after, _ := os.ReadFile(filepath.Join(config.Dir, keyFileName))
		if !errors.Is(err, want) || string(after) != content {
			t.Errorf("%q: got %v, and the file has %q", content, err, after)
		}
	}
}

func TestALostKeyFileIsNotReplaced(t *testing.T) {
	withIdentity := storeWith(t, nil)
	if err := New(withIdentity).Put(t.Context(), NewRef(File, "session"), "hush"); err != nil {
		t.Fatal(err)
	}
	keyFile := filepath.Join(withIdentity.Dir, keyFileName)
	if err := os.Remove(keyFile); err != nil {
		t.Fatal(err)
	}
	withPassphrase := Config{Default: File, Dir: withIdentity.Dir, Passphrase: "open sesame"}
	for _, config := range []Config{withIdentity, withPassphrase} {
		err := New(config).Put(t.Context(), NewRef(File, "session"), "hush")
		_, unavailable := errors.AsType[*UnavailableError](err)
		if !unavailable || !errors.Is(err, statefile.ErrDamaged) {
			t.Errorf("got %v", err)
		}
		if _, err := os.Stat(keyFile); err == nil {
			t.Fatal("it made a new key file")
		}
	}
}

func TestLockingFailsOnAnEntryThatCannotBeRead(t *testing.T) {
	config := storeWith(t, nil)
	if err := os.Mkdir(filepath.Join(config.Dir, "folder"), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := New(config).Ready(t.Context()); err != nil {
		t.Fatal(err)
	}
	// Not even root can read a link to itself.
	entry := filepath.Join(config.Dir, "entry")
	if err := os.Symlink(entry, entry); err != nil {
		t.Skip(err)
	}
	if _, err := New(config).Ready(t.Context()); err == nil || !strings.Contains(err.Error(), entry) {
		t.Errorf("got %v", err)
	}
}

func TestADamagedLockedEntryIsSetAside(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		"cut in its header": func(b []byte) []byte { return b[:40] },
		"cut in its body":   func(b []byte) []byte { return b[:len(b)-1] },
		"a wrong header":    func(b []byte) []byte { return bytes.Replace(b, []byte("X25519"), []byte("Y25519"), 1) },
	} {
		config := storeWith(t, nil)
		ref := NewRef(File, "session")
		if err := New(config).Put(t.Context(), ref, "hush"); err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(config.Dir, ref.Name)
		content, _ := os.ReadFile(path)
		if err := os.WriteFile(path, damage(content), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, wantAside := range []int{0, 1} {
			config.NoPrompt = wantAside == 0
			_, err := New(config).Get(t.Context(), ref)
			aside, _ := filepath.Glob(path + ".damaged-*")
			if !errors.Is(err, ErrNotFound) || len(aside) != wantAside {
				t.Errorf("%s: got %v, and set aside %q", name, err, aside)
			}
		}
	}
}

func TestAnEntryForANewerKeyIsNotTakenForDamaged(t *testing.T) {
	config := storeWith(t, nil)
	stale := New(config)
	if _, err := stale.Ready(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(filepath.Join(config.Dir, keyFileName)); err != nil {
		t.Fatal(err)
	}
	ref := NewRef(File, "session")
	if err := New(config).Put(t.Context(), ref, "hush"); err != nil {
		t.Fatal(err)
	}
	if _, err := stale.Get(t.Context(), ref); !errors.Is(err, errKeyFileChanged) {
		t.Errorf("got %v", err)
	}
	if got, err := New(config).Get(t.Context(), ref); got != "hush" {
		t.Errorf("got %q, %v", got, err)
	}
}
