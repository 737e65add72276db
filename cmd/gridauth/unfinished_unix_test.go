//go:build unix

package main

import (
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"gridauth/pkg/emulator"
)

func TestCtrlCAfterARevocationSaysToRunItAgain(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.ok(login)
	cmd := desk.command("credentials revoke Lost --yes")
	started := make(chan struct{})
	desk.on(isStamped, func(_ http.ResponseWriter, r *http.Request, next http.Handler) {
		forward(r, next)
		<-started
		check(cmd.Process.Signal(os.Interrupt))
		<-r.Context().Done()
	})
	wait := start(cmd)
	close(started)
	desk.want(wait(), 130, "run this again, and it finishes the job")
}

func TestADroppedCallResumesWithTheCodeThatWasSent(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	term := desk.terminal("lockdown").expect("The ticket").press("T-1" + enter).expect("What should go?")
	term.press(down + down + " ").expect("[x] PASSKEY Lost").press(enter)
	term.expect("Send the code").press("y").expect("Code sent to").press(ctrlC).ends(130)

	desk.sent()
	term = desk.terminal("lockdown").expect("Going on with", "Revoke", "PASSKEY Lost", "the code that was already sent?")
	term.press("y").expect("Code sent to").press("000000"+enter).expect("Lockdown     done", "T-1").ends(0)
	if sent := strings.Join(desk.sent(), "\n"); strings.Contains(sent, "/challenge") || len(desk.credentials()) != 1 {
		t.Errorf("Grid has %v, after:\n%s", desk.credentials(), sent)
	}
}

// acceptLogin answers the offer of a login.
func (t *terminal) acceptLogin() *terminal {
	return t.expect("Log in with EMAIL_OTP").press("y").expect("Code sent to").press("000000" + enter)
}

// wantLoggedOut checks that neither Grid nor this machine has a session.
func (w *world) wantLoggedOut(when string) {
	w.Helper()
	if len(w.sessions()) > 0 || len(w.keys("session")) > 0 {
		w.Errorf("%s, there are still %v and keys %v", when, w.sessions(), w.keys("session"))
	}
}

func TestAnOfferedLoginEndsWithItsCommand(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.terminal("wallet privacy on").acceptLogin().expect("privacy is on", "Logged out again").ends(0)
	w.wantLoggedOut("after a success")

	w.terminal("wallet export").acceptLogin().expect(`Type "export"`).press(ctrlC).ends(130)
	w.wantLoggedOut("after Ctrl-C")

	w.terminal(addOAuth + " --login").acceptLogin().expect("Logged out again").ends(0)
	if left := w.sessions(); len(left) != 1 || left[0].Type != "OAUTH" {
		t.Errorf("want only the session of --login, and Grid has %v", left)
	}
}

// A window that is closed sends two hang-ups: one from the shell, and one from the kernel when the shell has gone.
func TestAnOfferedLoginEndsDespiteASecondHangUp(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	cmd := w.command("wallet export")
	term := w.onTerminal(cmd).acceptLogin().expect(`Type "export"`)
	w.on(isDelete, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		check(cmd.Process.Signal(syscall.SIGHUP))
		next.ServeHTTP(out, r)
	})
	check(cmd.Process.Signal(syscall.SIGHUP))
	term.ends(130)
	w.wantLoggedOut("after two hang-ups")
}

func TestCtrlCAfterAChangeIsCalledAnInterruption(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.terminal("wallet export --yes").expect("Press Enter to erase").press(ctrlC).expect("error: interrupted").ends(130)
}

func TestAnOfferedLoginThatCannotEndIsAnError(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.refuse("DELETE /auth/sessions/{id}")
	w.terminal("wallet privacy on").acceptLogin().expect("may still be logged in", "gridauth logout").ends(1)
}

func TestTheMenuEndsAnOfferedLoginOnLeavingTheCustomer(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 2})
	turnPrivacyOn := func() *terminal {
		term := w.menu().expect(menuEnd).open("w", "Wallet and payments").expect("> Pay").open("t", "Turn wallet")
		term.expect("> On").press(enter).acceptLogin().expect("privacy is on", "> Turn wallet").press(escape)
		term.expect("> Wallet and payments")
		if len(w.sessions()) != 1 {
			t.Fatalf("want the session to last while the customer is in hand, and Grid has %v", w.sessions())
		}
		return term
	}

	turnPrivacyOn().press("q").expect("Logged out again").ends(0)
	w.wantLoggedOut("after the menu")

	term := turnPrivacyOn().open("f", "Find another account").expect("Which account?").press("customer2")
	term.expect("> customer2@").press(enter).expect("Logged out again")
	w.wantLoggedOut("on turning to another customer")
}
