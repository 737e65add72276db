//go:build unix

package main

import (
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// addTwins adds two passkeys called iPhone, a month apart, and returns their ids.
func (w *world) addTwins() (old, recent string) {
	w.ok(login)
	old = w.ok(addPasskey, "--nickname", "iPhone", "--jq", ".id")
	check(w.emulator.Advance(w.Context(), 30*24*time.Hour))
	w.ok(login)
	return old, w.ok(addPasskey, "--nickname", "iPhone", "--jq", ".id")
}

func tagged(nickname, id string) string { return nickname + "-" + id[len(id)-6:] }

func TestTwinsAreOfferedInAFormThatIsTaken(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	old, recent := w.addTwins()
	for _, line := range []string{"lockdown", "lockdown --keep", "login", "credentials revoke", "credentials rename"} {
		w.want(w.run("__complete "+line, "iP"), 0,
			tagged("iPhone", old)+"\tPASSKEY, added 30d", tagged("iPhone", recent)+"\tPASSKEY, ! added ")
	}
	w.want(w.run("lockdown --dry-run --json", tagged("iPhone", old)), 0, old)
	w.want(w.run("credentials revoke --dry-run", tagged("iPad", old)), 2, "no credential")

	// A nickname that imitates the form must not be taken for it, nor take its place.
	w.ok(addPasskey, "--nickname", tagged("iPhone", old))
	w.want(w.run("credentials revoke --dry-run", tagged("iPhone", old)), 2, "ambiguous")
}

func TestTabTellsTwinsApart(t *testing.T) {
	t.Parallel()
	eachShell(t, emulator.Config{}, func(_ *testing.T, w *world, shell string) {
		old, recent := w.addTwins()
		// Tab inserts all that the two share, and their random ids may begin alike.
		rest, other := tagged("iPhone", old), tagged("iPhone", recent)
		for rest[0] == other[0] {
			rest, other = rest[1:], other[1:]
		}
		keys := "iP\t" + rest
		w.shell(shell).press(`gridauth credentials revoke --dry-run --jq '"got " + .[0].id' ` + keys + enter).
			expect("got " + old)
	})
}

func TestTabOffersEachCustomerOnce(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 7})
	for typed, want := range map[string]int{"": 7, "Cu": 7, "customer2": 1, "customer2@": 1} {
		if offered := w.ok("__complete logout --customer", typed); strings.Count(offered, "\t") != want {
			t.Errorf("after %q, want %d of:\n%s", typed, want, offered)
		}
	}
}

func TestTabOffersEachThingOnce(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, Accounts: 7, Currencies: []string{"OUSD"}})
	w.addTwins()
	w.ok(addKey)
	for _, test := range []struct {
		line, typed string
		want        int
	}{
		{"accounts use", "", 7},
		{"accounts use", "customer2", 1},
		{"accounts use", "Int", 14},
		{"credentials revoke", "", 3},
		{"credentials revoke", "Auth", 3},
		{"credentials revoke email-otp", "Auth", 2},
		{"delegated-keys revoke", "", 1},
		{"lockdown", "", 4},
	} {
		if offered := w.ok("__complete "+test.line, test.typed); strings.Count(offered, "\t") != test.want {
			t.Errorf("%s, after %q: want %d of:\n%s", test.line, test.typed, test.want, offered)
		}
	}
}
