//go:build unix

package main

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"gridauth/pkg/emulator"
)

const (
	// menuEnd is the last line of each page of the menu.
	menuEnd = "q quit"
	// clearLine empties the text of a prompt.
	clearLine = "\x15"
)

func (w *world) menu() *terminal { return w.onTerminalOf(80, 24, w.command("")) }

// open presses keys that move the menu's cursor to label, and chooses it.
func (t *terminal) open(keys, label string) *terminal {
	t.w.Helper()
	return t.press(keys).expect("> " + label).press(enter)
}

// never fails the test if any of texts has been shown.
func (t *terminal) never(texts ...string) {
	t.w.Helper()
	for _, text := range texts {
		if strings.Contains(t.text(), text) {
			t.w.Errorf("%q appeared in:\n%s", text, t.text())
		}
	}
}

func bare(t *testing.T) *world {
	return unconfigured(t).with("GRIDAUTH_KEYSTORE=")
}

func TestMenuFromNothing(t *testing.T) {
	t.Parallel()
	term := bare(t).menu().expect("Nothing is set up", "> Try the built-in emulator").press(enter)
	term.expect("local emulator", "No backup credential", "> Log in").press(enter).
		expect("dev@example.com", "Code sent").press("000000" + enter)
	term.expect("gridauth --local login", "15m left, key held here", "> Add a credential").press(enter)
	term.expect("Add which type").choose(1, "OAuth").
		expect("Make a sandbox token").press(enter).
		expect("Subject").press("demo" + enter)
	term.expect(
		"gridauth --local credentials add oauth --sandbox-subject demo",
		"> Show the whole account",
	).open("rrrrr", "Revoke credentials")
	// The Enter is a habit.
	term.expect("Revoke which").choose(1, "[ ] OAUTH").expect("Revoke 1 credential?").press("y" + enter)
	term.expect("gridauth --local credentials revoke oauth", "> Add a credential").open("rrrrr", "Refresh a session")
	term.expect(
		"Refreshed",
		"gridauth --local session refresh",
		"Done: Refresh a session",
		menuEnd,
	).open("lll", "Log out ")
	term.expect("Revoked", "> Quit").open("ll", "Log in").
		expect("Code sent").press(escape).
		expect("Cancelled: Log in", menuEnd).press("q").ends(0)
	term.never("Email: a code", "Failed", "error:")
	if n := strings.Count(term.text(), "no OS keyring"); n != 1 {
		t.Errorf("the notice came %d times:\n%s", n, term.text())
	}
}

func TestMenuFitsAScreenAndKeepsItsPlaces(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	// page returns the lines of the first page, and those of its entries.
	page := func() (lines []string, entries string) {
		text := w.menu().expect(menuEnd).press("q").ends(0).text()
		text, _, _ = strings.Cut(text, menuEnd)
		for line := range strings.SplitSeq(text, "\r\n") {
			// What comes before a carriage return is a spinner, and has been erased.
			lines = append(lines, line[strings.LastIndex(line, "\r")+1:])
		}
		return lines, strings.ReplaceAll(strings.Join(lines[len(lines)-9:len(lines)-2], "\n"), ">", " ")
	}
	_, before := page()
	w.ok(login)
	for i := range 4 {
		w.ok(addPasskey+" --login --nickname", strings.Repeat("Long name ", 3*i)+strconv.Itoa(i))
	}
	lines, after := page()
	if before != after || !strings.Contains(after, "Log in") || !strings.Contains(after, "Quit") {
		t.Errorf("the entries were\n%s\nand are\n%s", before, after)
	}
	if text := strings.Join(lines, "\n"); len(lines) > 20 ||
		!strings.Contains(text, emulator.AccountID) ||
		strings.Count(text, " more") != 2 {
		t.Errorf("the page is:\n%s", text)
	}
	for _, line := range lines {
		if ansi.StringWidth(line) > 80 {
			t.Errorf("too wide: %q", line)
		}
	}
	// What the page would push off the screen is left to be read first.
	term := w.menu().
		expect(menuEnd).open("h", "History").
		expect("> This account").press(enter).
		expect("credentials add", "any key: menu")
	term.press(" ").expect("Done: This", "> This account").press(escape).expect("> History").press(escape).ends(0)
	w.onTerminalOf(40, 10, w.command("")).expect("sandbox", "> Show").press("\x1b[F").expect("> Quit").press(enter).ends(0)
}

func TestMenuStaysWithItsAccountWhenTheDefaultChanges(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).with("GRIDAUTH_ACCOUNT=")
	other := strings.TrimSpace(w.ok("accounts create --email other@example.com"))
	w.ok("accounts use", emulator.AccountID)
	term := w.menu().expect("dev@example.com", "> Log in", menuEnd)
	w.ok("accounts use", other)
	term.press(enter).
		expect("Code sent to dev@example.com").press(escape).
		expect("Cancelled: Log in", menuEnd).press("q").ends(0)
}

func TestMenuStaysWithItsProfileWhenTheDefaultChanges(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	add := w.command("profile add work --sandbox --client-id emulator --account", emulator.AccountID)
	add.Stdin = strings.NewReader(emulator.ClientSecret)
	w.want(start(add)(), 0)
	w.ok("profile add demo --local")
	term := w.menu().expect("profile work", "> Log in", menuEnd)
	w.ok("profile use demo")
	term.press(enter).expect("Code sent to").press("000000"+enter).expect("Done: Log in", menuEnd).press("q").ends(0)
	if len(w.sessions()) != 1 {
		t.Error("the login was not on the Grid that the menu shows")
	}
}

func TestMenuCoversTheWalletOfACustomer(t *testing.T) {
	t.Parallel()
	w, _ := robbedWallet(t, emulator.Config{ListPerAccount: true})
	byFlag := w.onTerminalOf(80, 24, w.command("--customer kim@example.com")).expect("kim@example.com", menuEnd)
	byPicker := w.with("GRIDAUTH_ACCOUNT=").menu().
		expect("Which account?").choose(1, "kim@example.com").
		expect("Customer", "kim@example.com", menuEnd)
	for _, term := range []*terminal{byFlag, byPicker} {
		term.press("f").expect("> Find another").open("s", "Show the whole account").
			expect("Card", "any key: menu").press(" ").expect("--customer Customer:", menuEnd).press("q").ends(0)
	}
}

// --customer would choose the wallet's first account.
func TestMenuKeepsToTheAccountThatWasNamed(t *testing.T) {
	t.Parallel()
	w, second := robbedWallet(t, emulator.Config{})
	w.ok("login email-otp --otp 000000 --customer", "…"+second[len(second)-6:]) // now its customer is on record
	w.onTerminalOf(80, 24, w.command("--account "+second)).expect("kim@example.com", menuEnd).
		press("f").expect("> Find another").open("s", "Show the whole account").
		expect("any key: menu").press(" ").expect("--account "+second, menuEnd).press("q").ends(0)
}

func TestEscapeGoesBackOneStep(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.ok(addOAuth)
	w.sent()
	term := w.menu().expect(menuEnd).open("a", "Add a credential").expect("Add which type").choose(1, "OAuth")
	term.expect("Where does").choose(1, "Sign in").
		expect("Issuer URL").press("https://issuer.example" + enter).
		expect("Client id").press(escape)
	term.expect("Issuer URL", "https://issuer.example").press(escape).
		expect("Make a sandbox token", "> Sign in").press(escape)
	term.expect("Passkey", "> OAuth").press(escape).expect("Cancelled: Add a credential", "> Add a credential")

	term.open("rr", "Revoke credentials").
		expect("Revoke which").press(down + " ").
		expect("[x]").press(enter).
		expect("Revoke 1 credential?").press(escape)
	term.expect("[ ] EMAIL_OTP", "> [x] OAUTH").press(enter).
		expect("Revoke 1 credential?").press("n").
		expect("Cancelled: Revoke credentials", menuEnd)

	// The question that the menu itself asks is a step too.
	term.open("ll", "Log in").
		expect("which credential").choose(1, "OAUTH").
		expect("Where does").press(escape).
		expect("which credential", "> OAUTH")
	term.press(escape).expect("> Log in").press("q").ends(0).never("Failed", "error:")
	w.wantOnlyReads("a cancelled action")
}

func TestGoingBackNeverRepeatsAnAction(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.menu().
		expect(menuEnd).open("c", "Change email").
		expect("Change what").press(enter).
		expect("New email").press("a@example.com"+enter).
		expect("now?").press("n").expect("Cancelled: Change email", menuEnd).press("q").ends(0).never("error:")
	w.ok(login)
	w.sent()
	w.terminal("contact set").
		expect("Change what").press(enter).
		expect("New email").press("a@example.com" + enter).
		expect("Code sent").press(escape).ends(1)
	if sent := strings.Join(w.sent(), "\n"); strings.Count(sent, "PATCH") != 1 {
		t.Errorf("sent:\n%s", sent)
	}
}

func TestEscapeAfterACodeIsSentCancelsInTheMenuToo(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.ok(addOAuth)
	term := w.menu().expect(menuEnd).open("ll", "Log in").
		expect("which credential", "> EMAIL_OTP").press(enter).
		expect("Code sent").press(escape).
		expect("Cancelled: Log in", menuEnd)

	// The next action can go back again.
	term.press(enter).
		expect("which credential").choose(1, "OAUTH").
		expect("Where does").press(escape).
		expect("which credential", "> OAUTH").press(ctrlC).ends(130)
}

func TestMenuDoesNotCallAnUnknownOutcomeAFailure(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.on(isStamped, instead(answering(http.StatusBadGateway, "")))
	w.onTerminal(w.command("")).
		expect("> Add a credential").open("lll", "Log out ").
		expect("error:", "Outcome unknown: Log out", menuEnd).press("q").ends(0).never("Failed:")
}

func TestEscapeEndsAWaitForTheBrowser(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	_, provider := withProvider(t, passOn)
	for _, kind := range []string{"passkey", "evm-wallet", "oauth --oidc-client-id id --issuer " + provider.Issuer()} {
		w.terminal("credentials add "+kind).
			expect("Escape to cancel", "http://").press(down + "x").press(escape).
			expect("No longer waiting").ends(1)
	}
	w.terminal("credentials add passkey").expect("Escape to cancel", "http://").press(ctrlC).ends(130)
	w.terminal("credentials add").
		expect("Add which type").choose(3, "EVM wallet").
		expect("Where is").press(enter).
		expect("http://").press(escape).
		expect("Where is").press(ctrlC).ends(130)
	term := w.menu().
		expect("> Add a credential").press(enter).
		expect("> Passkey").press(enter).
		expect("Where should").press(enter)
	term.expect("Nickname").press("Phone"+enter).
		expect("Escape to cancel", "http://").press(escape).
		expect("Nickname", "Phone").press(ctrlC).ends(130)
	if len(w.credentials()) != 1 {
		t.Error("a credential was added")
	}
}

func TestTheMenuGoesOnAfterTheBrowser(t *testing.T) {
	t.Parallel()
	w, provider := withProvider(t, passOn)
	term := w.menu().expect("> Add a credential").press(enter)
	send := func(r *http.Request) {
		reply, err := http.DefaultClient.Do(r)
		check(err)
		check(reply.Body.Close())
	}
	page := func() string {
		from := term.expect("go to:\r").expect("\n").matched
		to := term.expect("\n").matched
		return strings.TrimSpace(term.text()[from:to])
	}
	term.expect("> Passkey").press(enter).expect("Where should").press(enter).expect("Nickname").press("Phone" + enter)
	cancel := must(http.NewRequest(http.MethodPost, page()+"?step=1", strings.NewReader(`{"error":"AbortError"}`)))
	cancel.Header.Set("Origin", "http://"+cancel.URL.Host)
	send(cancel)

	term.expect("Cancelled: Add a credential", menuEnd).press(enter).
		expect("Add which type").choose(1, "OAuth").
		expect("Where does").choose(1, "Sign in")
	term.expect("Issuer URL").press(provider.Issuer() + enter).expect("Client id").press(provider.ClientID + enter)
	send(must(http.NewRequest(http.MethodGet, page(), nil)))
	term.expect("Added OAUTH", "Done: Add a credential", menuEnd).press("q").ends(0).never("error:")
}

func TestACodeIsResentFromTheFirstPrompt(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	term := w.terminal("login").
		expect("r to resend").press("r"+enter).
		expect("A new code was sent to dev@example.com", "r to resend")
	if sent := strings.Join(w.sent(), "\n"); strings.Count(sent, "/challenge") != 2 {
		t.Errorf("sent:\n%s", sent)
	}
	term.press("111111"+enter).expect("did not work", "r to resend").press(escape).expect("otp verify").ends(4)
}

func TestProfileAddKeepsItsAnswers(t *testing.T) {
	t.Parallel()
	w := bare(t)
	term := w.menu().
		expect("Nothing is set up").choose(1, "Add a profile").
		expect("Name of the profile").press("work" + enter)
	term.expect("keyring is unavailable", "> In files").press(enter).
		expect("Production: real money").choose(1, "Production")
	term.expect("Client id").press("typo"+enter).
		expect("Client secret").press(emulator.ClientSecret+enter).
		expect("did not take", "Client secret").press(escape)
	term.expect("Client id", "typo").press(clearLine+emulator.ClientID+enter).
		expect("Client secret").press("wrong"+enter).
		expect("did not take", "Client secret")
	term.press(emulator.ClientSecret+enter).expect("Saved profile work", "Which account?", "dev@example.com").press(enter)
	term.expect("gridauth profile add work --keystore file --client-id emulator", "PRODUCTION", "profile work", menuEnd).
		press("q").
		ends(0).
		never(emulator.ClientSecret)
	w.want(w.run("profile list --jq .[0].keystore"), 0, "file")

	// With no account there are still profiles, and the menu follows a switch to one.
	w.ok("profile add demo --local")
	term = w.menu().
		expect("Which account?").press(escape).
		expect("none is chosen", "> Find another account").open("p", "Profiles")
	term.expect("> Switch").press(enter).
		expect("> demo").press(enter).
		expect("local emulator, profile demo", "> Log in").open("p", "Profiles")
	term.expect("> Switch").open("r", "Remove").expect("> demo").press(enter).expect("Remove profile demo").press("y")
	term.expect("Nothing is set up").press("q").ends(0)
}

func TestErrorsWrapBetweenWords(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	line := "logout --account " + emulator.AccountID +
		" --keystore nowhere-that-anyone-has-ever-heard-of-or-would-want-to-keep-a-key"
	piped := w.want(w.run(line), 2).stderr
	shown := w.terminal(line).ends(2).text()
	if strings.Count(shown, "\n") <= strings.Count(piped, "\n") ||
		strings.Join(strings.Fields(shown), " ") != strings.Join(strings.Fields(piped), " ") {
		t.Errorf("piped:\n%s\non a terminal:\n%s", piped, shown)
	}
}
