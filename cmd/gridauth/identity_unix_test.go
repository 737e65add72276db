//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

const tokenPIN = "pin 4711"

func TestAPINAndATouchOnATerminal(t *testing.T) {
	t.Parallel()
	w := withTwoKeys(t).withPlugins().withIdentity(tokenIdentity())
	w.ok(useSession)
	w.wantTokenRuns("the first use", "lock", "unlock")
	w = w.with("TOKEN_ASKS=confirm pin touch")
	atPIN := func() *terminal {
		term := w.terminal("session refresh").expect("Insert the token", "> It is in").press(enter)
		return term.expect("age-plugin-token: Enter the PIN")
	}

	term := atPIN().press(tokenPIN+enter).expect("age-plugin-token: touch the token", "Waiting for age-plugin-token")
	check(os.WriteFile(filepath.Join(w.home, "touched"), nil, 0o600))
	term.ends(0).never(tokenPIN)
	w.wantTokenRuns("a refresh", "unlock")

	w.keepsRealKeys(func() {
		atPIN().press("0000" + enter).expect("wrong PIN").ends(6)
		w.wantTokenRuns("a wrong PIN", "unlock")
		atPIN().press(escape).expect("Insert the token").press(escape).ends(6)
		atPIN().press(ctrlC).ends(130)
		atPIN().press(tokenPIN + enter).expect("touch the token").press(ctrlC).ends(130)
		w.terminal("session refresh").expect("> It is in").choose(1, "Skip it").expect("no identity in").ends(6)
		w.terminal("session refresh --no-input").expect("no terminal").ends(6)
	})
}

func TestPluginsAndSecretsStayApart(t *testing.T) {
	t.Parallel()
	secrets := []string{emulator.ClientSecret, "the keystore's passphrase", "the provider's secret"}
	w := withTwoKeys(t).withPlugins().withIdentity(tokenIdentity()).with(
		"COPY="+secrets[0],
		"GRIDAUTH_KEYSTORE_PASSPHRASE="+secrets[1],
		"GRIDAUTH_OIDC_CLIENT_SECRET="+secrets[2],
		"AGE_PASSPHRASE=only for plugins",
		"AGEDEBUG=plugin",
	)
	r := w.want(w.run(useSession+" --debug"), 0)
	if strings.Contains(r.stderr, "file-key") || strings.Contains(r.stderr, "AGE-") {
		t.Errorf("the plugin's messages were printed:\n%s", r.stderr)
	}
	ofPlugin := files(w.home)["environment"]
	for _, secret := range secrets {
		if strings.Contains(ofPlugin, secret) {
			t.Errorf("the plugin was given %q", secret)
		}
	}
	if !strings.Contains(ofPlugin, "only for plugins") {
		t.Error("the plugin was not given its own variable")
	}

	w.run("credentials add oauth --token-command", "env > of-command")
	ofCommand := files(w.home)["of-command"]
	if !strings.Contains(ofCommand, "AGEDEBUG=plugin") || strings.Contains(ofCommand, "only for plugins") {
		t.Errorf("the user's command was given:\n%s", ofCommand)
	}
}

// addWithIdentity answers the questions of profile add, from that about the identity file on.
func (t *terminal) addWithIdentity(path string) {
	t.w.Helper()
	t.expect("The age identity file").press("typo.txt" + enter).expect("cannot be read")
	t.press(clearLine + path + enter).expect("Client secret").press(emulator.ClientSecret + enter)
	t.expect("Enter the PIN").press(tokenPIN + enter)
}

func TestProfileAddOffersAnIdentity(t *testing.T) {
	t.Parallel()
	w := bare(t).withPlugins().with("TOKEN_ASKS=pin")
	term := w.terminal("profile add work --sandbox --client-id emulator").expect("> In files")
	term.choose(2, "In files locked with an age identity").addWithIdentity(w.identityFile(tokenIdentity()))
	term.expect("Saved profile work").ends(0)
	w.wantNoPlainKey()
	w.wantTokenRuns("profile add", "lock", "unlock")

	// The profile remembers the identity. However many pages the menu opens, it unlocks once.
	term = w.with("GRIDAUTH_ACCOUNT=" + emulator.AccountID).menu().expect("Enter the PIN").press(tokenPIN + enter)
	term.expect("> Log in").press(enter).expect("Code sent").press("000000" + enter)
	term.expect("key held here", menuEnd).press("q").ends(0)
	w.wantTokenRuns("the menu", "unlock")
}
