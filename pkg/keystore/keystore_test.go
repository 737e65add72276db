package keystore

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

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
