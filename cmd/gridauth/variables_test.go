package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"filippo.io/age"

	"gridauth/pkg/emulator"
)

const passphraseIs = "GRIDAUTH_KEYSTORE_PASSPHRASE="

func TestEveryVariableIsTidied(t *testing.T) {
	t.Parallel()
	for _, pad := range [][2]string{{"", "\n"}, {"", "\r"}, {`"`, "\"\r\n"}, {"\ufeff '", "' "}} {
		w := newWorld(t, emulator.Config{})
		padded := w.with()
		for _, variable := range w.with("GRIDAUTH_REASON=ticket 7").env {
			if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "GRID") {
				padded = padded.with(name + "=" + pad[0] + value + pad[1])
			}
		}
		for _, empty := range []string{"PROFILE", "LOCAL", "KEY_MODE", "KEYSTORE_IDENTITY", "KEYSTORE_PASSPHRASE"} {
			padded = padded.with("GRIDAUTH_" + empty + "=" + pad[0] + pad[1])
		}
		padded.ok(login)
		w.ok(useSession)
		if got := w.ok("history --jq", `[.[].reason // empty] | unique | .[]`); got != "ticket 7" {
			t.Errorf("with the padding %q, the reason is %q", pad, got)
		}
	}
}

func TestANewStoreLeavesOutThePassphrasesPadding(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	if r := w.want(w.with(passphraseIs+"horse\n").run(login), 0); strings.Contains(r.stderr, "PASSPHRASE") {
		t.Errorf("a line end is never meant, but got %s", r.stderr)
	}
	w.want(w.with(passphraseIs+`"horse" `).run(useSession), 0, "quotes around GRIDAUTH_KEYSTORE_PASSPHRASE")
}

// lockAsAReleaseDid locks an empty store with exactly this passphrase, at a low cost.
func (w *world) lockAsAReleaseDid(passphrase string) {
	recipient := must(age.NewScryptRecipient(passphrase))
	recipient.SetWorkFactor(2)
	var keyFile bytes.Buffer
	out := must(age.Encrypt(&keyFile, recipient))
	must(out.Write([]byte(nativeIdentity())))
	check(out.Close())
	check(os.MkdirAll(w.path("keys"), 0o700))
	check(os.WriteFile(w.path("keys", "identity.age"), keyFile.Bytes(), 0o600))
}

func TestAStoreThatWasLockedWithPaddingOpens(t *testing.T) {
	t.Parallel()
	for lockedWith, opensWith := range map[string]string{
		"horse\n": "horse", "horse\r\n": "horse\n", "horse\r": "horse", " horse ": " horse \n",
		`"horse"`: `"horse"`, " ": " ",
	} {
		w := newWorld(t, emulator.Config{})
		w.lockAsAReleaseDid(lockedWith)
		w.with(passphraseIs + lockedWith).ok(login)
		w.with(passphraseIs + opensWith).ok(useSession)
		w.want(w.with(passphraseIs+"mule").run(useSession), 6, "passphrase is wrong")
	}
}

func TestANetworkSettingThatCannotBeUsedIsAnError(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	check(os.WriteFile(filepath.Join(w.home, "notes.txt"), []byte("no certificate"), 0o600))
	secure := w.with("GRID_BASE_URL=https://127.0.0.1:1")
	for _, setting := range []string{"SSL_CERT_FILE=missing.pem", "SSL_CERT_FILE=notes.txt", "SSL_CERT_DIR=missing"} {
		name, _, _ := strings.Cut(setting, "=")
		w.want(secure.with(setting).run("credentials list"), 2, name)
		w.with(setting).ok("credentials list") // plain http needs no certificate
	}
	check(os.WriteFile(filepath.Join(w.home, " padded.txt"), []byte("no certificate"), 0o600))
	w.want(secure.with("SSL_CERT_FILE= padded.txt").run("credentials list"), 2, "has no certificate")
	w.with("HTTPS_PROXY=%", "HTTP_PROXY=%").ok("credentials list") // loopback needs no proxy
}
