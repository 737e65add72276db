//go:build unix

package main

import (
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

func withThreeCustomers(t *testing.T) *world {
	t.Helper()
	w := newWorld(t, emulator.Config{}).with("GRIDAUTH_ACCOUNT=")
	for _, email := range []string{"chloe.zoeller@example.com", "zoe@example.com"} {
		w.post("/customers", `{"customerType":"INDIVIDUAL","email":"`+email+`"}`)
	}
	return w
}

func TestTypingFiltersTheAccounts(t *testing.T) {
	t.Parallel()
	w := withThreeCustomers(t)
	w.terminal("credentials list").expect("Which account").press("zoe"+enter).
		expect("EMAIL_OTP", "zoe@example.com").ends(0)
	w.terminal("credentials list").expect("Which account").
		press("nobody" + enter + enter).expect("nothing matches").
		press(escape).expect("> dev@example.com").
		press(escape).ends(1).never("EMAIL_OTP")
	w.menu().expect("Which account").press("zoe"+enter).
		expect("Account", "zoe@example.com", menuEnd).press("q").ends(0)

	w.with("TERM=dumb").terminal("credentials list").
		expect("Enter a number").press("nobody"+enter).
		expect("Nothing matches").press(enter).
		expect("the numbers are").press("zoe"+enter).
		expect("3. zoe@example.com", "nothing for 3").press(enter).
		expect("EMAIL_OTP", "zoe@example.com").ends(0)
}

func TestTypingFiltersAMultipleChoice(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	for _, nickname := range []string{"Lost tablet", "Lost phone", "Jack xkey"} {
		w.ok(addPasskey+" --nickname", nickname)
	}
	wantChosen := func(term *terminal, want ...string) {
		t.Helper()
		term.expect("Environment")
		plan := term.ends(0).text()[term.matched:]
		plan, _, _ = strings.Cut(plan, "remain")
		for _, name := range []string{"Lost tablet", "Lost phone", "Jack xkey"} {
			if strings.Contains(plan, name) != strings.Contains(strings.Join(want, ","), name) {
				t.Errorf("want %q in:\n%s", want, plan)
			}
		}
	}
	const revoke = "credentials revoke --dry-run"
	wantChosen(w.terminal(revoke).expect("Revoke which").press("jack"+enter), "Jack xkey")
	wantChosen(w.terminal(revoke).expect("Revoke which").press("lost phone"+enter), "Lost phone")
	term := w.terminal(revoke).expect("Revoke which").press("xkey " + clearLine + "tablet ").expect("2 marked")
	wantChosen(term.press(enter), "Jack xkey", "Lost tablet")

	term = w.with("TERM=dumb").terminal(revoke).expect("0 marked").press("phone" + enter)
	term.expect("3. [ ] PASSKEY Lost phone", "0 marked").press("3" + enter).expect("1 marked")
	wantChosen(term.press("0"+enter), "Lost phone")
}
