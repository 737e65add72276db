package main

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"filippo.io/age"
	"filippo.io/age/plugin"

	"gridauth/pkg/emulator"
)

// pluginDir builds age's own age-plugin-batchpass, and the stand-in for a hardware token.
var pluginDir = sync.OnceValue(func() string {
	files("testdata/age-plugin-token") // so that go test knows that results depend on it
	dir := filepath.Join(filepath.Dir(binary), "plugins") + string(filepath.Separator)
	build := exec.Command("go", "build", "-o", dir,
		"filippo.io/age/cmd/age-plugin-batchpass", "./testdata/age-plugin-token")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building the plugins: %v\n%s", err, output))
	}
	return dir
})

func nativeIdentity() string { return must(age.GenerateX25519Identity()).String() }

func tokenIdentity() string { return plugin.EncodeIdentity("token", []byte(nativeIdentity())) }

// withPlugins returns the same machine with the plugins installed.
func (w *world) withPlugins() *world {
	path := strings.Join([]string{pluginDir(), filepath.Dir(binary), os.Getenv("PATH")}, string(os.PathListSeparator))
	return w.with("PATH="+path, "TOKEN_DIR="+w.home)
}

// identityFile writes these lines under a comment, as a tool on Windows would.
func (w *world) identityFile(lines ...string) string {
	path := filepath.Join(w.TempDir(), "identity.txt")
	check(os.WriteFile(path, []byte("# created: today\r\n\r\n"+strings.Join(lines, "\r\n")+"\r\n"), 0o600))
	return path
}

func (w *world) withIdentity(lines ...string) *world {
	return w.with("GRIDAUTH_KEYSTORE_IDENTITY=" + w.identityFile(lines...))
}

// wantTokenRuns checks what the token has been run for since the last call.
func (w *world) wantTokenRuns(after string, want ...string) {
	w.Helper()
	path := filepath.Join(w.home, "log")
	logged, _ := os.ReadFile(path) // there is none if it has not run
	_ = os.Remove(path)
	if got := strings.Fields(string(logged)); !slices.Equal(got, want) {
		w.Errorf("after %s the token had run for %q, want %q", after, got, want)
	}
}

func (w *world) wantNoPlainKey() {
	w.Helper()
	for name, content := range files(w.path()) {
		if strings.Contains(content, `"secret":`) || strings.Contains(content, "AGE-SECRET-KEY") {
			w.Errorf("%s is not encrypted", name)
		}
	}
}

// wantLockedOut checks that each command that uses a key is exit 6, and changes nothing here or at Grid.
func (w *world) wantLockedOut(says ...string) {
	w.Helper()
	before := files(w.path())
	w.sent()
	for _, command := range []string{login, "login passkey", "session refresh", useSession, addPasskey, "logout"} {
		w.want(w.run(command), 6, says...)
		after := files(w.path())
		for name := range after {
			if after[name] != before[name] && name != "history.jsonl" {
				w.Errorf("%s changed %s", command, name)
			}
		}
		if !slices.Equal(slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(after))) {
			w.Errorf("%s added or removed a file: %q", command, slices.Sorted(maps.Keys(after)))
		}
		w.wantOnlyReads(command)
	}
}

// withTwoKeys returns a machine whose plain file keystore has a session's key and a software passkey.
func withTwoKeys(t *testing.T) *world {
	t.Helper()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	w.ok(addPasskey)
	return w
}

func (w *world) usesBothKeys() {
	w.Helper()
	w.ok(useSession)
	w.ok("login passkey")
}

const oldPassphrase = "the old passphrase"

// lockWithPassphrase locks the keystore as a release would, but with the least work
// that scrypt allows. It returns the store's key.
func (w *world) lockWithPassphrase() *age.X25519Identity {
	write := func(name, content string, to age.Recipient) {
		encrypted := must(io.ReadAll(must(age.EncryptReader(strings.NewReader(content), to))))
		check(os.WriteFile(w.path("keys", name), encrypted, 0o600))
	}
	key := must(age.GenerateX25519Identity())
	for name, content := range files(w.path("keys")) {
		write(name, content, key.Recipient())
	}
	passphrase := must(age.NewScryptRecipient(oldPassphrase))
	passphrase.SetWorkFactor(1)
	write("identity.age", key.String(), passphrase)
	return key
}

func (w *world) wantNothingOpensWith(key age.Identity) {
	w.Helper()
	for name, content := range files(w.path("keys")) {
		if _, err := age.Decrypt(bytes.NewReader([]byte(content)), key); err == nil {
			w.Errorf("%s still opens with the old key", name)
		}
	}
}

func TestIdentityLocksWhatIsThere(t *testing.T) {
	t.Parallel()
	plain := withTwoKeys(t)
	leftOver := plain.keys("session")[0] + "-old.next"
	check(os.WriteFile(leftOver, []byte(`{"version":1,"secret":"what a crash left"}`), 0o600))

	// An identity that cannot work locks nothing.
	plain.with("GRIDAUTH_KEYSTORE_IDENTITY=nowhere.txt").wantLockedOut("nowhere.txt", "GRIDAUTH_KEYSTORE_IDENTITY")
	plain.withIdentity(tokenIdentity()).wantLockedOut("age-plugin-token", "not installed")

	w := plain.withIdentity(nativeIdentity())
	w.ok("session refresh")
	w.wantNoPlainKey()
	w.usesBothKeys()

	plain.wantLockedOut("locked with an age identity", "set GRIDAUTH_KEYSTORE_IDENTITY")
	plain.withIdentity(nativeIdentity()).wantLockedOut("no identity in")
	w.want(plain.with("GRIDAUTH_KEYSTORE_PASSPHRASE=any").run(login), 6, "set GRIDAUTH_KEYSTORE_IDENTITY")
	w.want(plain.run("doctor"), 6, "set GRIDAUTH_KEYSTORE_IDENTITY")
	w.want(w.run("doctor"), 0, "keystore-identity", "with no touch")
	w.keepsRealKeys(func() { plain.withIdentity(nativeIdentity()).ok("--local " + login) })
	w.usesBothKeys()
}

func TestIdentityReplacesAPassphrase(t *testing.T) {
	t.Parallel()
	w := withTwoKeys(t)
	oldKey := w.lockWithPassphrase()
	w = w.withIdentity(nativeIdentity())
	w.want(w.run(useSession), 6, "GRIDAUTH_KEYSTORE_PASSPHRASE")

	both := w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=" + oldPassphrase)
	both.ok(useSession)
	w.wantNothingOpensWith(oldKey)
	w.usesBothKeys()
	both.with("GRIDAUTH_KEYSTORE_IDENTITY=").wantLockedOut("set GRIDAUTH_KEYSTORE_IDENTITY")
}

func TestIdentityChoosesTheFileKeystore(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).with("GRIDAUTH_KEYSTORE=").withIdentity(nativeIdentity())
	w.ok(login)
	if len(w.keys("session")) != 1 {
		t.Error("the key is not in a file")
	}
	w.sent()
	w.want(w.run(login+" --keystore keyring"), 2, "--keystore puts", "GRIDAUTH_KEYSTORE_IDENTITY")
	w.want(w.with("GRIDAUTH_KEYSTORE=keyring").run(login), 2, "GRIDAUTH_KEYSTORE puts", "GRIDAUTH_KEYSTORE_IDENTITY")
	if sent := w.sent(); len(sent) > 0 {
		t.Errorf("it sent %q", sent)
	}
}

func TestIdentityOfBatchpass(t *testing.T) {
	t.Parallel()
	const passphrase = "what batchpass knows"
	w := withTwoKeys(t).withPlugins().withIdentity(plugin.EncodeIdentity("batchpass", nil))
	w.wantLockedOut("age-plugin-batchpass failed", "AGE_PASSPHRASE")

	// The plugin gets its passphrase even if that is gridauth's too.
	w = w.with("AGE_PASSPHRASE="+passphrase, "AGE_PASSPHRASE_WORK_FACTOR=1")
	w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=" + passphrase).ok(useSession)
	w.wantNoPlainKey()
	w.usesBothKeys()
	w.with("AGE_PASSPHRASE=another one").wantLockedOut("incorrect passphrase")
}

func TestATokenIsUsedOnceAndOnlyForAKey(t *testing.T) {
	t.Parallel()
	w := withTwoKeys(t).withPlugins().withIdentity(tokenIdentity())
	keyless := []string{
		"credentials list", "session list", "session status", "accounts list", "accounts show", "history",
		"profile list", "__complete session revoke S", "__complete login P",
	}
	for _, command := range keyless {
		w.ok(command)
	}
	w.wantTokenRuns("the lists of a plain store")

	w.ok(useSession)
	w.wantTokenRuns("the first use", "lock", "unlock")
	for _, command := range keyless {
		w.ok(command)
	}
	w.wantTokenRuns("the lists of a locked store")

	for _, command := range []string{
		login, "login passkey", "session refresh", addOAuth + " --login", "doctor", "logout",
	} {
		w.ok(command)
		w.wantTokenRuns(command, "unlock")
	}

	// A failure is not tried again for each session, which would use up a PIN's tries.
	w.ok(login)
	w.ok("login passkey")
	w.wantTokenRuns("two logins", "unlock", "unlock")
	w.want(w.withIdentity(tokenIdentity()).run("logout"), 6, "no identity in")
	w.wantTokenRuns("a logout with the wrong token", "unlock")
}

func TestAPINWithNoTerminal(t *testing.T) {
	t.Parallel()
	w := withTwoKeys(t).withPlugins().withIdentity(tokenIdentity())
	// The store is not locked with a token that has not shown that it opens it.
	w.with("TOKEN_ASKS=pin").wantLockedOut("age-plugin-token", "Enter the PIN", "no terminal")
	w.ok(useSession)
	w.want(w.with("TOKEN_ASKS=pin").run(useSession), 6, "Enter the PIN", "no terminal")
	w.want(w.with("TOKEN_ASKS=confirm").run(useSession), 6, "Insert the token", "no terminal")

	// A touch needs no terminal.
	check(os.WriteFile(filepath.Join(w.home, "touched"), nil, 0o600))
	w.want(w.with("TOKEN_ASKS=touch").run(useSession+" --json"), 0, "age-plugin-token: touch the token")
}

func TestASpareIdentityOpensIt(t *testing.T) {
	t.Parallel()
	token, spare := tokenIdentity(), tokenIdentity()
	w := withTwoKeys(t).withPlugins()
	w.withIdentity(token, spare).ok(useSession)
	w.withIdentity(spare).usesBothKeys()
	w.withIdentity(plugin.EncodeIdentity("absent", nil), token).usesBothKeys()
}

func TestATokenThatIsNotPluggedIn(t *testing.T) {
	t.Parallel()
	asWritten := func(key *age.X25519Identity) string {
		recipient := plugin.EncodeRecipient("token", []byte(key.Recipient().String()))
		return "#    Recipient: " + recipient + "\n" + plugin.EncodeIdentity("token", []byte(key.String()))
	}
	first, second := must(age.GenerateX25519Identity()), must(age.GenerateX25519Identity())
	w := withTwoKeys(t).withPlugins()

	bare := plugin.EncodeIdentity("token", []byte(first.String()))
	w.want(w.withIdentity(bare).with("TOKEN_ABSENT="+first.String()).run(useSession), 6, "# Recipient:")

	// A recipient alone proves nothing.
	w.withIdentity(asWritten(first)).with("TOKEN_ABSENT=" + first.String()).wantLockedOut("Insert the token")
	check(os.Remove(filepath.Join(w.home, "log")))

	w = w.withIdentity(asWritten(first), asWritten(second))
	w.with("TOKEN_ABSENT=" + first.String()).ok(useSession)
	w.wantTokenRuns("the first use", "lock-to-recipient", "lock-to-recipient", "unlock", "unlock")
	w.wantNoPlainKey()
	w.with("TOKEN_ABSENT=" + second.String()).usesBothKeys()
}

func TestAProfileWhoseSecretIsLocked(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).withPlugins().withIdentity(tokenIdentity())
	saved := w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
	saved.want(saved.addProfile("work --client-id emulator"), 0, "lists will unlock it", "Keep GRIDAUTH_KEYSTORE_IDENTITY")
	w.wantTokenRuns("profile add", "lock", "unlock")
	w.wantNoPlainKey()

	saved.ok(login)
	w.wantTokenRuns("a login", "unlock")
	saved.want(saved.run("doctor"), 0, "warning: it opens the file keystore through age-plugin-token", "GRID_CLIENT_ID")
	w.wantTokenRuns("doctor", "unlock")

	saved.ok("__complete session revoke S")
	saved.ok("profile list")
	w.ok("credentials list")
	saved.ok("profile remove work --abandon-sessions")
	w.wantTokenRuns("Tab, a list with the secret in a variable, and profile remove")
}

func TestIdentityLocksOnceAmongManyProcesses(t *testing.T) {
	t.Parallel()
	w := withTwoKeys(t).withIdentity(nativeIdentity())
	var waits []func() result
	for range 4 {
		waits = append(waits, start(w.command("login passkey")))
	}
	for _, wait := range waits {
		w.want(wait(), 0)
	}
	w.wantNoPlainKey()
	if ended := w.ok("logout --jq length"); ended != "5" {
		t.Errorf("logout ended %s sessions", ended)
	}
}

// A CI job's settings often hold a secret itself, where gridauth wants the path of a file.
func TestAnIdentityInPlaceOfItsPathIsNotPrinted(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	postQuantum := must(age.GenerateHybridIdentity()).String()
	for _, key := range []string{nativeIdentity(), postQuantum, tokenIdentity()} {
		for _, value := range []string{key, "# created: today\n" + key + "\n"} {
			for _, command := range []string{login, "doctor", "doctor --json"} {
				r := w.want(w.with("GRIDAUTH_KEYSTORE_IDENTITY="+value).run(command), 6, "must name an identity file")
				if output := r.stdout + r.stderr; strings.Contains(output, key[25:45]) {
					t.Errorf("%s printed the key:\n%s", command, output)
				}
			}
		}
	}
}

func TestTheIdentityLocksSelftestsKeys(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026}).withPlugins().withIdentity(tokenIdentity())
	w.with("GRIDAUTH_ACCOUNT=").ok("selftest --yes")
	w.wantTokenRuns("selftest", "lock", "unlock")
}
