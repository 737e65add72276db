//go:build unix

package main

import (
	"testing"

	"gridauth/pkg/emulator"
)

// mistype gives a wrong code, and then the right one when it is asked again.
func (t *terminal) mistype(address string) *terminal {
	t.expect("Code sent to " + address).press("111111" + enter)
	return t.expect("that code did not work", "Code sent to "+address).press("000000" + enter)
}

func TestATerminalAsksAgainAfterA400(t *testing.T) {
	t.Parallel()
	w := asInProduction(t, emulator.December2026)
	w.elsewhere().terminal("login").mistype("dev@example.com").expect("Logged in").ends(0)

	term := w.terminal("contact set --email new@example.com").expect("Log in with EMAIL_OTP").press("y")
	term.mistype("dev@example.com").mistype("new@example.com").expect("is now new@example.com")
}
