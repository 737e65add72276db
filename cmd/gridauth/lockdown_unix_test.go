//go:build unix

package main

import (
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

const homeKey = "\x1b[H"

func TestLockdownOnATerminal(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	ask := func() *terminal {
		term := desk.terminal("lockdown").expect("The ticket").press("T-1\r")
		term.expect("dev@example.com", "Sessions", "What should go?")
		term.press(down + down + " ").expect("[x] PASSKEY Lost").press(enter)
		return term.expect("Code goes to  dev@example.com", "Send the code")
	}
	desk.sent()
	ask().press("n").ends(1)
	desk.wantOnlyReads("a declined lockdown")

	desk.meanwhile(func() { phone.run(addPasskey + " --nickname Backdoor") })
	term := ask().press("y").expect("Code sent to").press("000000\r").expect("Just appeared", "What else should go?")
	term.press(down + " ").expect("[x] PASSKEY Backdoor").press(enter)
	term.expect("Lockdown     done", "T-1", "PASSKEY Lost", "PASSKEY Backdoor").ends(0)
	if len(desk.credentials()) != 1 || len(desk.sessions()) > 0 {
		t.Errorf("Grid still has %v and %v", desk.credentials(), desk.sessions())
	}
}

func TestLockdownMarksWhatAThiefAdded(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.ok(addPasskey+" --nickname", strings.Repeat("Backdoor ", 7))
	phone.ok("login email-otp --otp 000000")
	phone.ok("credentials add sms-otp")
	phone.addPendingCardKey()
	check(desk.emulator.Advance(t.Context(), 10*time.Minute))

	term := desk.terminal("lockdown --reason T-1").expect("What should go?", "PASSKEY Backdoor", "! added 10m ago")
	term.press(down + down + " ").expect("[x] PASSKEY Lost").press(enter)
	// Enter alone passes no recent signer.
	term.expect("New this week", "Backdoor", `Type "keep"`).press(enter).expect(`type "keep" or "revoke"`)
	term.press("revoke"+enter).expect("New this week", "SMS_OTP", "Codes go to", `Type "keep"`).press("keep" + enter)
	term.expect("Freeze the cards").press("n")
	term.expect("Revoke", "Backdoor", "Will remain", "SMS_OTP", "lost phone", "(PENDING)", "Send the code")
	term.press("y").expect("Code sent to").press("000000" + enter)
	term.expect("Lockdown     done", "Backdoor", "Kept", "SMS_OTP", "Remaining", "SMS_OTP", "lost phone").ends(0)
	term.never("[ ] delegated key")
}

func TestLockdownWithStandardOutputClosed(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.want(start(desk.program("sh", "-c", "gridauth "+lockDown+" >&-"))(), 0)
	checkLockdown(desk, 0)
}

func TestMenusLockdownComesFirstAndKeepsItsReport(t *testing.T) {
	t.Parallel()
	desk := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	desk.menu().expect(menuEnd).open(homeKey, "Lock the account down").
		expect("The ticket").press(enter).
		expect("Lock the account down?").press("y").
		expect("Lockdown ", "Saved in")
}

func TestALockdownOnATerminalOffersToFreeze(t *testing.T) {
	t.Parallel()
	desk := deskOfKim(t, emulator.December2026)
	const offer = "Freeze the cards and pause the agents too?"

	// Nothing is frozen until the lockdown itself is agreed to.
	term := desk.terminal("lockdown Lost --reason T-1").expect("Card:kim", "Shopper", offer).press("y")
	term.expect("Freeze", "Card:kim", "Send the code").press("n").ends(1)
	desk.wantStopped()

	term = desk.terminal("lockdown Lost --reason T-1").expect(offer).press("n")
	term.expect("Send the code").press("y").expect("Code sent to").press("000000" + enter)
	term.expect("Lockdown     done").ends(0)
	desk.wantStopped()

	term = desk.menu().expect(menuEnd).open(homeKey, "Lock the account down").expect("The ticket").press(enter)
	term.expect("What should go?").press(enter).expect(offer).press("y").expect("ock the account down?").press("y")
	term.expect("Frozen", "To undo", "any key").press(" ").expect("--freeze")
	desk.wantStopped("Card:kim", "Agent:kim")
}

func TestALockdownOffersToFreezeWhatItCannotList(t *testing.T) {
	t.Parallel()
	desk := deskOfKim(t, emulator.December2026)
	desk.ok("lockdown --freeze --yes --otp 000000")
	desk.terminal("lockdown Lost --reason T-1").expect("Send the code").press("n").ends(1)

	desk.refuse("GET /agents")
	term := desk.terminal("lockdown Lost --reason T-1").expect("the agents could not", "pause the agents too?")
	term.press(ctrlC).ends(130)
}

func TestConfirmationsNameTheCustomerAndTheStakes(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	w.ok(addKey)
	term := w.terminal("delegated-keys revoke Card")
	term.expect("dev@example.com", "stops working", "Revoke 1 delegated key?").press("n").ends(1)
	term = w.terminal("quote execute " + w.quote(12_500_000))
	term.expect("dev@example.com", "Send 12.50 USDB?").press("y").expect("Sent 12.50 USDB").ends(0)

	w = w.turnTo(business)
	w.ok(login)
	term = w.terminal("admins add").expect("name for the administrator").press("lee\r")
	term.expect("> Passkey").choose(1, "Email").expect("email address").press("lee@example.com\r")
	term.expect("Acme Ltd, owner@example.com", "spend").press("y").expect("Added").ends(0)
	term = w.terminal("admins remove").expect("> lee").press(enter)
	term.expect("Acme Ltd", "Revoke 1 administrator?").press("y").ends(0)
	if left := w.credentials(); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}
