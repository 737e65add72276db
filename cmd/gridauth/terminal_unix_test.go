//go:build unix

package main

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"gridauth/pkg/emulator"
)

// Waiting for the terminal's answer is what would stall, and ends checks that nothing is asked.
func TestSilentTerminalIsNotQueried(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	if raw := w.terminal("version").ends(0).raw(); strings.Contains(raw, "\x1b") {
		t.Errorf("version printed %q", raw)
	}
	w.ok(login)
	w.want(w.run("credentials add oauth --token-command", `test "$TERM" = xterm-256color && mint-token`), 0)
}

func TestWrongCodeAsksAgain(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.August2026, func(t *testing.T, w *world) {
		const question = "Code sent to dev@example.com"
		term := w.terminal("login").expect(question).press("12" + enter).expect("4 to 12").press("3456" + enter)
		term.expect("Invalid OTP code", question).press("654321" + enter)
		term.expect("Invalid OTP code", question).press("r"+enter).
			expect("A new code was sent", question).press("000 000" + enter)
		if text := term.expect("Logged in").ends(0).text(); strings.Contains(text, "654321") {
			t.Errorf("the code was echoed:\n%s", text)
		}
		if sent := strings.Join(w.sent(), "\n"); strings.Count(sent, "/challenge") != 2 {
			t.Errorf("sent:\n%s", sent)
		}
	})
}

func TestRevokeOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.ok(addOAuth)

	// Enter alone is no.
	term := w.terminal("credentials revoke oauth --sandbox=false")
	term.expect(
		"PRODUCTION",
		emulator.AccountID,
		"OAUTH demo@sandbox.example",
		"end with it",
		"Will remain",
		"EMAIL_OTP",
		"Revoke 1 credential?",
	)
	term.press(enter).expect("not confirmed").ends(1)
	w.terminal("credentials revoke oauth").expect("Revoke 1 credential?").press(ctrlC).ends(130)
	w.terminal("credentials revoke oauth --no-input").expect("--yes").ends(2)
	if len(w.credentials()) != 2 {
		t.Fatal("revoked without a yes")
	}

	// With no argument there is a picker, and with no session that can sign, a login.
	term = w.terminal("credentials revoke").expect("Revoke which", "OAUTH").press(" ").expect("[x]").press(enter)
	term.expect("Log in with OAUTH demo@sandbox.example now?").press("y").expect("Make a sandbox token").press(enter)
	term.expect("Subject").press("demo" + enter).
		expect("Revoke 1 credential?").press("y").
		expect("Revoked EMAIL_OTP").ends(0)
}

func TestUnknownPayloadOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.intercept(rewriting("payloadToSign", `{"type":"ACTIVITY_TYPE_SOMETHING_NEW"}`))
	for key, stamps := range map[string]int{enter: 0, "y": 1} {
		w.sent()
		term := w.terminal("logout --sandbox=false --yes").expect(
			"does not know",
			`| {"type":"ACTIVITY_TYPE_SOMETHING_NEW"}`,
			"Sign it all the same?",
		)
		term.press(key).ends(1 + 3*stamps) // Grid refuses what it did not send
		if sent := strings.Join(w.sent(), "\n"); strings.Count(sent, "stamped") != stamps {
			t.Errorf("after %q, sent:\n%s", key, sent)
		}
	}
}

func TestContactChangeOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	term := w.terminal("contact set --email new@example.com").
		expect("Log in with EMAIL_OTP dev@example.com now?").press("y")
	term.expect("Code sent to dev@example.com").press("000000" + enter).
		expect("Code sent to new@example.com").press("111111" + enter)
	term.expect("did not work", "Code sent to new@example.com").press("000000" + enter).expect("is now new@example.com")
	term.expect("Logged out again").ends(0)
	if left := w.sessions(); len(left) > 0 {
		t.Errorf("Grid has %v", left)
	}
}

func TestDangerousActionsOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.terminal("wallet export").expect("can take all the money", `Type "export"`).press("y" + enter).ends(1)
	w.terminal("credentials add passkey --software --sandbox=false").
		expect("no hardware", "Add a software passkey?").press("n").ends(1)

	// The payload takes standard input, so the question goes to the terminal itself.
	pipeline := w.program("sh", "-c", `printf '{"type":"ACTIVITY_TYPE_SIGN_TRANSACTION_V2"}' | gridauth sign`)
	w.onTerminal(pipeline).
		expect("spend from the wallet", "Sign this payload?").press("y").
		expect("eyJwdWJsaWNLZXki").ends(0)
	delegate := `api POST /auth/delegated-keys -d ` +
		`{"cardId":"Card:1","nickname":"n","internalAccountId":"` + emulator.AccountID + `"}`
	w.terminal(delegate).
		expect("Sign this payload?").press("y").
		expect("CREATE_POLICIES", "Sign this payload?").press("n").
		expect("partly done").ends(7)
	w.terminal("sign").expect("Ctrl-D").press(ctrlC).ends(130)
}

func TestPickers(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 150}).with("GRIDAUTH_ACCOUNT=")
	term := w.terminal("accounts use").
		expect("Find an account").press("nobody@example.com"+enter).
		expect("no account matches", "Find an account")
	term.press("CUSTOMER140@example.com" + enter).
		expect("> customer140@example.com").press(enter).
		expect("default account is now").ends(0)
	w.want(w.run(login), 0, "customer140@")
	w.terminal("accounts use").
		expect("Find an account").press(enter).
		expect("> dev@example.com").press(escape).
		expect("Find an account").press(escape).ends(1)
	w.terminal("session revoke").expect("Revoke which").press(enter).expect("Revoke 1 session?").press("n").ends(1)
	w.terminal("wallet privacy").expect("> On").press(enter).expect("privacy is on").ends(0)
	term = w.terminal("contact set").expect("> The email").press(enter).expect("New email").press("a@example.com" + enter)
	term.expect("is now").ends(0)
	w.terminal("otp verify").
		expect("No code is pending").press("y").
		expect("Code sent to a@").press("000000" + enter).ends(0)
	w.terminal("api").
		expect("> GET").press(enter).
		expect("Path").press("/customers?limit=1" + enter).
		expect("hasMore").ends(0)
	term = w.terminal("session revoke").expect("Revoke which").press(" ").expect("[x]").press(enter)
	term.expect("Revoke 1 session?").press("y").expect("Revoked").ends(0)
}

func TestPlainTerminals(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	for _, variable := range []string{"TERM=dumb", "ACCESSIBLE=1"} {
		plain := w.with(variable, "NO_COLOR=1")
		term := plain.terminal("").
			expect("3. Log in", "Enter a number").press("3" + enter).
			expect("Code sent").press("000000" + enter)
		if raw := term.expect("Logged in", "Enter a number").press(ctrlD).ends(130).raw(); strings.Contains(raw, "\x1b") {
			t.Errorf("%s printed %q", variable, raw)
		}
		plain.terminal("login").expect("Code sent").press(ctrlC).ends(130)
		term = plain.terminal("").
			expect("Enter a number").press("10" + enter).
			expect("not now: the last credential").press("8" + enter)
		term.expect("Add which type", "Enter a number").press("1"+enter).
			expect("Where should", "Enter a number").press(escape + enter)
		term.expect("Add which type", "Enter a number").press(escape+enter).
			expect("Cancelled", "q to quit").press("q" + enter).ends(0)
	}
	colour := regexp.MustCompile(`\x1b\[[\d;]*[349]\d[\d;]*m`)
	for variable, want := range map[string]bool{"NO_COLOR=": true, "NO_COLOR=1": false} {
		term := w.with(variable).terminal("logout --dry-run").ends(2)
		menu := w.with(variable).terminal("").expect("Quit").press(ctrlC).ends(130)
		if colour.MatchString(term.raw()) != want || colour.MatchString(menu.raw()) != want {
			t.Errorf("%s printed %q and %q", variable, term.raw(), menu.raw())
		}
	}
}

func TestTablesFitATerminalAndAreWholeInAPipe(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	long := strings.Repeat("Long name ", 9) + "end"
	w.ok(login)
	id := w.ok(addPasskey+" --jq .id --nickname", long)
	w.want(w.run("credentials list"), 0, id+"\tPASSKEY\t"+long+"\t")
	w.terminal("credentials list").expect("NICKNAME", "…", id).ends(0)
	for _, command := range []string{
		"credentials list",
		"session list",
		"accounts list",
		"accounts audit",
		"history",
		"credentials revoke passkey --dry-run",
	} {
		for _, line := range strings.FieldsFunc(w.terminal(command).ends(0).text(), func(r rune) bool {
			return r == '\r' || r == '\n'
		}) {
			if ansi.StringWidth(line) > 80 {
				t.Errorf("%s printed %q", command, line)
			}
		}
	}
}

func TestSlowCallsShowProgress(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 4})
	answer := make(chan struct{})
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/credentials") {
			select {
			case <-answer:
			case <-r.Context().Done():
			}
		}
		next.ServeHTTP(out, r)
	})
	w.terminal("credentials list").expect("Waiting for Grid").press(ctrlC).ends(130)
	term := w.terminal("accounts audit --concurrency 1").expect("░ 0/4")
	answer <- struct{}{}
	term.expect("█", "1/4")
	close(answer)
	term.expect("4 accounts read").ends(0)
}
