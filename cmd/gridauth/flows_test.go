package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A flow is a command, with what must come before it and how to tell, from
// Grid itself, whether it has had its effect. Faults and crashes share them.
type flow struct {
	command string
	setUp   []string
	// state is the part of Grid that the command changes; nil if none.
	state func(*world) string

	opensSession bool // so a sealed key goes with a lost reply
	// unknowable marks an effect that no look at the account reveals.
	unknowable bool
	// expiring marks a proof that does not outlast a challenge.
	expiring bool
	// only marks a flow that the older protocols do not have.
	only emulator.Protocol
	// everyday is the protocol under which the everyday suite has the flow, if it does.
	everyday emulator.Protocol
}

func marshal[T any](value T) string { return string(must(json.Marshal(value))) }

func credentialsState(w *world) string { return marshal(w.credentials()) }

func sessionsState(w *world) string { return marshal(w.sessions()) }

func customerState(w *world) (state string) {
	for customer, err := range w.truth().Customers(w.Context(), "") {
		check(err)
		state += customer.Email + customer.PhoneNumber
	}
	return state
}

func keysState(w *world) string {
	return marshal(must(w.truth().DelegatedKeys(w.Context(), w.account)))
}

func balanceState(w *world) (state string) {
	for account, err := range w.truth().Accounts(w.Context(), "") {
		check(err)
		state += marshal(account)
	}
	return state
}

func accountsState(w *world) (state string) {
	for account, err := range w.truth().Accounts(w.Context(), "") {
		check(err)
		state += account.ID + marshal(account.Private)
	}
	return state
}

const (
	addPasskey = "credentials add passkey --software"
	addWallet  = "credentials add evm-wallet --software"
	addAdmin   = "admins add lee email-otp --email lee@example.com -y"
	addKey     = `api POST /auth/delegated-keys -y -d {"cardId":"Card:1","internalAccountId":"` +
		emulator.AccountID + `","nickname":"Card"}`
	// aBusiness, as a step of a set-up, turns to a new business's account.
	aBusiness = "(a business)"
	// aQuote, as a step, makes a quote, whose id then stands for it in the command.
	aQuote = "{quote}"
	// onAnotherDevice, as a step of a set-up, logs in elsewhere.
	onAnotherDevice = "(another device logs in)"
	// aNewCurrency, as a step, gives the wallet an account that waits.
	aNewCurrency = "(a new currency)"
	// noWallet, as a step, turns to a new account that has no wallet.
	noWallet = "(an account with no wallet)"
)

// flows returns every flow or, for another protocol than the default, those whose
// requests differ in it. The everyday suite gets those that are marked for it.
func flows(protocol emulator.Protocol) []flow {
	all := []flow{
		{command: "credentials list"},
		{command: "accounts list"},
		{command: "accounts audit"},
		{command: "session list", setUp: []string{login}},
		{command: "sign --yes --exact --file gridauth/history.jsonl", setUp: []string{login}},
		{command: "otp send"},
		{
			command:      "otp verify --otp 000000",
			setUp:        []string{"otp send"},
			state:        sessionsState,
			opensSession: true,
			expiring:     true,
		},
		{command: login, state: sessionsState, opensSession: true, expiring: true, everyday: emulator.May2026},
		{
			command:      "login --sandbox-subject demo",
			setUp:        []string{login, addOAuth, "logout"},
			state:        sessionsState,
			opensSession: true,
		},
		{
			command:      "login passkey",
			setUp:        []string{login, addPasskey, "logout"},
			state:        sessionsState,
			opensSession: true,
			everyday:     emulator.December2026,
		},
		{
			command:      "session refresh",
			setUp:        []string{login},
			state:        sessionsState,
			opensSession: true,
			everyday:     emulator.August2026,
		},
		{command: addOAuth, setUp: []string{login}, state: credentialsState, expiring: true},
		{command: addPasskey, setUp: []string{login}, state: credentialsState},
		{
			command: "credentials add email-otp",
			setUp:   []string{login, addOAuth + " --login", "credentials revoke email-otp -y"},
			state:   credentialsState,
		},
		{
			command:  "credentials revoke passkey -y",
			setUp:    []string{login, addPasskey},
			state:    credentialsState,
			everyday: emulator.August2026,
		},
		{command: "session revoke --others -y", setUp: []string{onAnotherDevice, login}, state: sessionsState},
		{command: "logout", setUp: []string{login}, state: sessionsState, everyday: emulator.August2026},
		{command: "wallet export -y", setUp: []string{login}, everyday: emulator.August2026},
		{command: "wallet privacy on", setUp: []string{login}, state: accountsState},
		{command: "contact set --email new@example.com", setUp: []string{login}, state: credentialsState},
		{
			command:  "credentials revoke oauth -y",
			setUp:    []string{login, addOAuth + " --login"},
			state:    credentialsState,
			only:     emulator.December2026,
			everyday: emulator.December2026,
		},
		{
			command: "contact set --phone +15550100 --otp 000000",
			setUp:   []string{login, "credentials add sms-otp"},
			state:   customerState,
			only:    emulator.December2026,
		},
		{
			command:  "contact verify --otp 000000",
			setUp:    []string{login, "!contact set --email new@example.com"},
			state:    customerState,
			only:     emulator.December2026,
			everyday: emulator.December2026,
		},
		{command: addOAuth + "-first", setUp: []string{noWallet}, state: credentialsState, only: emulator.December2026},
		{
			command:  addWallet,
			setUp:    []string{login},
			state:    credentialsState,
			only:     emulator.December2026,
			everyday: emulator.December2026,
		},
		{
			command:      "login evm-wallet",
			setUp:        []string{login, addWallet, "logout"},
			state:        sessionsState,
			opensSession: true,
			only:         emulator.December2026,
		},
		{
			command: "credentials rename passkey Spare",
			setUp:   []string{login, addPasskey},
			state:   credentialsState,
			only:    emulator.December2026,
		},
		{command: addAdmin, setUp: []string{aBusiness, login}, state: credentialsState, only: emulator.December2026},
		{
			command:  "admins remove lee -y",
			setUp:    []string{aBusiness, login, addAdmin},
			state:    credentialsState,
			only:     emulator.December2026,
			everyday: emulator.December2026,
		},
		{
			command: "delegated-keys revoke Card -y",
			setUp:   []string{login, addKey},
			state:   keysState,
			only:    emulator.December2026,
		},
		{
			command:  "quote execute " + aQuote + " -y",
			setUp:    []string{login, aQuote},
			state:    balanceState,
			only:     emulator.December2026,
			everyday: emulator.December2026,
		},
		{
			command: "lockdown passkey -y --report report.json", setUp: []string{onAnotherDevice, login, addPasskey},
			state: credentialsState, only: emulator.December2026, everyday: emulator.December2026,
		},
		{
			command: "accounts provision", setUp: []string{login, aNewCurrency},
			state: balanceState, only: emulator.December2026,
		},
		{command: "accounts show", setUp: []string{login}},
		{command: "oauth nonce"},
		{command: "accounts create --email new@example.com", state: accountsState},
		{
			command:    `api PATCH /internal-accounts/` + emulator.AccountID + ` -y -d {"privateEnabled":true}`,
			setUp:      []string{login},
			state:      accountsState,
			unknowable: true,
		},
	}
	return slices.DeleteFunc(all, func(f flow) bool {
		switch {
		case testing.Short():
			return f.everyday != protocol
		case f.only != "":
			return f.only != protocol
		}
		differs := f.opensSession || f.is("otp send", "credentials add email-otp", "oauth nonce")
		return protocol != emulator.August2026 && !differs
	})
}

// is reports whether the flow's command begins with one of commands.
func (f flow) is(commands ...string) bool {
	return slices.ContainsFunc(commands, func(command string) bool { return strings.HasPrefix(f.command, command) })
}

func (f flow) name() string {
	spoilsName := func(word string) bool { return strings.ContainsAny(word, "/{@") }
	words := slices.DeleteFunc(strings.Fields(f.command), spoilsName)
	return strings.Join(words, " ")
}

// prepare returns a world that is ready for the flow, and the way to ask whether
// it has had its effect. It fills in the command for that world.
func (f *flow) prepare(t *testing.T, config emulator.Config) (w *world, tookEffect func() bool) {
	t.Helper()
	w = newWorld(t, config)
	for _, step := range f.setUp {
		switch {
		case step == onAnotherDevice:
			w.elsewhere().ok(login)
		case step == noWallet:
			w = w.turnTo(`{"customerType":"INDIVIDUAL"}`)
		case step == aNewCurrency:
			check(w.emulator.AddCurrency(w.Context(), "OUSD"))
		case step == aBusiness:
			w = w.turnTo(business)
		case step == aQuote:
			f.command = strings.ReplaceAll(f.command, aQuote, w.quote(1_000_000))
		case strings.HasPrefix(step, "!"): // it waits for a code
			w.want(w.run(step[1:]), 2)
		default:
			w.ok(step)
		}
	}
	w.sent()
	if f.state == nil {
		return w, func() bool { return false }
	}
	before := f.state(w)
	return w, func() bool { return f.state(w) != before }
}

// checkKeys checks, after any mishap, that no needed key was lost: a session
// that Grid honours can sign, and a passkey or wallet that it has can log in.
func (f flow) checkKeys(w *world, sealedKeyLost bool) {
	w.Helper()
	w.intercept(nil)
	if len(w.sessions()) > 0 && !sealedKeyLost {
		w.ok(useSession)
	}
	if slices.ContainsFunc(w.credentials(), func(c grid.Credential) bool { return c.Type == grid.Passkey }) {
		w.ok("login passkey")
	}
	if slices.ContainsFunc(w.credentials(), func(c grid.Credential) bool { return c.Type == grid.EVMWallet }) {
		w.ok("login evm-wallet --software")
	}
}

// A batch runs many small subtests at once. They mostly wait, so more run than -parallel allows.
type batch struct {
	t     *testing.T
	group errgroup.Group
	// sample is how many cases there are for each that the everyday suite runs.
	// A prime keeps it out of step with the kinds of case.
	sample, seen int
}

func newBatch(t *testing.T, width int, sample int) *batch {
	b := &batch{t: t, sample: sample}
	b.group.SetLimit(width)
	return b
}

func (b *batch) run(name string, test func(*testing.T)) {
	b.seen++
	if testing.Short() && b.seen%b.sample != 0 {
		return
	}
	b.group.Go(func() error {
		b.t.Run(name, test)
		return nil
	})
}

func (b *batch) wait() {
	_ = b.group.Wait()
	if b.seen < b.sample {
		b.t.Errorf("there were only %d cases", b.seen)
	}
}
