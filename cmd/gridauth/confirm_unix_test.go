//go:build unix

package main

import (
	"net/http"
	"testing"

	"gridauth/pkg/emulator"
)

func TestASavedDefaultIsConfirmedInProduction(t *testing.T) {
	t.Parallel()
	sandbox := newestGrid(t).with("GRIDAUTH_ACCOUNT=")
	sandbox.ok("accounts use", emulator.AccountID)
	sandbox.ok(login)
	w := sandbox.with("GRIDAUTH_SANDBOX=0")
	w.sent()

	changes := map[string][]string{
		"contact set --email new@example.com": {"Old address", "dev@example.com", "New address", "new@example.com"},
		"credentials add sms-otp":             {"Add a credential"},
		"credentials add passkey":             {"Add a credential"},
		"credentials rename email-otp Mail":   {"Rename"},
		"wallet privacy on":                   {"privacy on?"},
		"otp send":                            {"Send a code?"},
		"login":                               {"Log in with"},
	}
	for command, shows := range changes {
		w.terminal(command).expect("PRODUCTION", "Ada Alder").expect(shows...).expect("[No]").press(enter).ends(1)
	}
	w.wantOnlyReads("a declined change")
	w.terminal("wallet privacy on").expect("privacy on?").press("y").expect("privacy is on").ends(0)

	// Nothing is asked if the account is named, or if there is no doubt.
	w.terminal("wallet privacy off --yes").ends(0)
	w.terminal("wallet privacy on --account " + emulator.AccountID).ends(0)
	w.with("GRIDAUTH_ACCOUNT=" + emulator.AccountID).terminal("wallet privacy off").ends(0)
	sandbox.terminal("wallet privacy on").ends(0)
}

// TestAQuestionHoldsNoLock has another command use the account while a person reads a payload.
func TestAQuestionHoldsNoLock(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	ask := func(command string) *terminal {
		w.on(func(r *http.Request) bool { return r.Method != http.MethodGet }, rewriting("payloadToSign", `{"type":"NEW"}`))
		term := w.terminal(command + " --sandbox=false").expect("Sign it all the same?")
		w.intercept(nil)
		return term
	}

	// The session that was to sign is refreshed away, and the new one signs.
	term := ask("wallet privacy on")
	fresh := w.ok("session refresh --jq .id")
	term.press("y").ends(4) // Grid refuses what it did not send
	if signer := w.ok("history --jq .[-1].sessionId"); signer != fresh {
		t.Errorf("%s signed, and not %s", signer, fresh)
	}

	// A logout destroys the key that a refresh has offered, so the refresh signs nothing.
	term = ask("session refresh")
	w.ok("logout")
	w.sent()
	term.press("y").expect("nothing was signed").ends(1)
	if sent := w.sent(); len(sent) > 0 {
		t.Errorf("it sent %q", sent)
	}
}
