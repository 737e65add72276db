package simulation

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"time"

	"github.com/google/uuid"

	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/oidc"
	"gridauth/pkg/passkey"
	held "gridauth/pkg/session"
)

// When the thief acts.
const (
	beforeCommands  = "before the first command"
	duringCommand   = "during a command"
	betweenCommands = "between commands"
)

// A thief has the customer's phone, and a network that never fails.
type thief struct {
	w        *world
	client   *grid.Client
	account  *auth.Account
	passkeys *passkey.Software
	active   bool
	// locked is the passkey that the thief cannot use, if only the phone's session was stolen.
	locked string
	// quotes are those that the thief has made.
	quotes []string
}

// A move is something that the thief does with a session.
type move struct {
	name string
	make func(*thief, context.Context) error
}

func moves() []move {
	return []move{
		refreshing(),
		loggingIn(),
		{name: "adds a passkey", make: (*thief).addPasskey},
		{name: "adds an OAuth identity", make: (*thief).addOAuth},
		{name: "adds an administrator", make: (*thief).addAdmin},
		{name: "adds a delegated key", make: (*thief).addDelegatedKey},
		{name: "changes the address", make: (*thief).changeAddress},
		{name: "pays", make: (*thief).pay},
		{name: "adds a passkey, and logs out", make: (*thief).hide},
		{name: "ends another session", make: (*thief).endSession},
	}
}

func refreshing() move { return move{name: "refreshes", make: (*thief).refresh} }

func loggingIn() move { return move{name: "logs in again", make: (*thief).logIn} }

func newThief(w *world) *thief {
	client, err := grid.New(grid.Config{
		BaseURL:      baseURL,
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
		Transport:    w.truth,
	})
	w.must(err)
	dir := filepath.Join(w.dir, "thief")
	keys := keystore.New(keystore.Config{Default: keystore.File, Dir: filepath.Join(dir, "keys")})
	account := auth.New(auth.Config{
		Client:     client,
		AccountID:  w.truth.accountID,
		CustomerID: w.truth.customerID,
		Keys:       keys,
		Dir:        filepath.Join(dir, "sessions"),
		Sandbox:    true,
	})
	passkeys := &passkey.Software{Dir: filepath.Join(dir, "passkeys"), Keys: keys}
	return &thief{w: w, client: client, account: account, passkeys: passkeys}
}

// steal sets the phone up as its owner did, with a passkey, a session and a card, and then takes it.
func (t *thief) steal() {
	w := t.w
	ctx := w.t.Context()
	w.story.tell("the customer sets up a phone")
	oauth := w.anyCredential(func(c grid.Credential) bool { return c.Type == grid.OAuth })
	_, err := t.account.LoginOAuth(ctx, oauth, oidc.Sandbox(ownerSubject, time.Now))
	w.must(err)
	phone, err := t.account.AddPasskey(ctx, "Phone", t.passkeys)
	w.must(err)
	if w.config.Protocol != emulator.May2026 {
		w.must(t.addDelegatedKey(ctx))
	}
	if w.chance(0.15) { // the customer wants no codes by email
		all := w.truth.now().credentials
		emails := filter(all, func(c grid.Credential) bool { return c.Type == grid.EmailOTP && c.Owners() })
		_, err = t.account.Revoke(ctx, all, emails, false)
		w.must(err)
	}
	_, err = t.account.Logout(ctx)
	w.must(err)
	w.must(t.logIn(ctx))

	t.active = w.chance(0.85)
	if w.chance(0.4) {
		t.locked = phone.ID
	}
	w.story.tell("a thief has the phone's session: %v, and its passkey: %v", t.active, t.active && t.locked == "")
}

// owns reports a credential that is on the phone, or that the thief added.
func (t *thief) owns(c grid.Credential) bool { return t.made(fact{kind: credential, name: c.ID}) }

func (t *thief) made(f fact) bool {
	origin := t.w.truth.origin(f)
	return origin != nil && origin.request.by == nil
}

// refreshedInto reports that the thief traded one session for another, in one refresh or several.
func (t *thief) refreshedInto(oldID, newID string) bool {
	origin := t.w.truth.origin(signerFact(newID))
	if origin == nil || origin.request.by != nil || origin.request.action() != "session refresh" {
		return false
	}
	before := origin.request.target()
	return origin.changed(signerFact(before)) && (before == oldID || t.refreshedInto(oldID, before))
}

// act makes one move if the thief can still get in, and reports whether it was tried.
func (t *thief) act(when string) bool {
	if !t.active {
		return false
	}
	m := oneOf(t.w, moves()...)
	if t.w.chance(0.3) {
		m = refreshing()
	}
	if t.liveSession() == "" {
		if t.usablePasskey().ID == "" {
			return false
		}
		m = loggingIn()
	}
	t.w.story.tell("    THIEF %s", m.name)
	if err := m.make(t, t.w.t.Context()); err != nil {
		t.w.story.tell("        and fails: %v", err)
		return true
	}
	t.w.met.add("thief", m.name)
	t.w.met.add("thief acts", when)
	return true
}

// liveSession returns the id of the thief's newest session that is still active, if there is one.
func (t *thief) liveSession() string {
	sessions, err := t.account.Held()
	t.w.must(err)
	live := ""
	for _, s := range sessions {
		if t.w.truth.now().has(fact{kind: session, name: s.Grid.ID}) {
			live = s.Grid.ID
		}
	}
	return live
}

func (t *thief) usablePasskey() grid.Credential {
	return t.w.anyCredential(func(c grid.Credential) bool {
		return c.Type == grid.Passkey && c.ID != t.locked && t.owns(c)
	})
}

func (t *thief) refresh(ctx context.Context) error {
	_, _, err := t.account.Refresh(ctx, t.liveSession(), 0)
	return err
}

func (t *thief) logIn(ctx context.Context) error {
	c := t.usablePasskey()
	if c.ID == "" {
		return errors.New("the thief has no passkey")
	}
	_, err := t.account.LoginPasskey(ctx, c, t.passkeys)
	return err
}

func (t *thief) addPasskey(ctx context.Context) error {
	_, err := t.account.AddPasskey(ctx, t.w.newName("thief"), t.passkeys)
	return err
}

func (t *thief) addOAuth(ctx context.Context) error {
	_, _, err := t.account.AddOAuth(ctx, "", oidc.Sandbox(t.w.newName("thief"), time.Now))
	return err
}

func (t *thief) addAdmin(ctx context.Context) error {
	name := t.w.newName("thief")
	_, err := t.account.AddAdmin(ctx, auth.NewAdmin{Reference: name, Nickname: name, Passkey: t.passkeys})
	return err
}

func (t *thief) addDelegatedKey(ctx context.Context) error {
	body := fmt.Sprintf(`{"cardId": "Card:%s", "internalAccountId": %q, "nickname": %q}`,
		uuid.NewString(), t.w.truth.accountID, t.w.newName("card"))
	create := grid.Request{Method: http.MethodPost, Path: "/auth/delegated-keys", Body: []byte(body)}
	_, err := t.account.Call(ctx, create, func(context.Context, string, held.Session) error { return nil })
	return err
}

func (t *thief) changeAddress(ctx context.Context) error {
	address := grid.Contact{Email: t.w.newName("thief") + "@example.com"}
	_, err := t.account.SetContact(ctx, t.w.truth.customerID, address)
	if !errors.Is(err, auth.ErrContactUnverified) {
		return err
	}
	if err := t.account.SendContactCode(ctx, t.w.truth.customerID, address); err != nil {
		return err
	}
	_, err = t.account.VerifyContact(ctx, emulator.OTP)
	return err
}

// pay needs no new signer.
func (t *thief) pay(ctx context.Context) error {
	id := t.w.truth.newQuote(t.w.operator.bankAccount)
	t.quotes = append(t.quotes, id)
	quote, err := t.client.Quote(ctx, id)
	if err != nil {
		return err
	}
	_, err = t.account.ExecuteQuote(ctx, quote)
	return err
}

// hide leaves a way back in, and no session to be seen.
func (t *thief) hide(ctx context.Context) error {
	if err := t.addPasskey(ctx); err != nil {
		return err
	}
	_, err := t.account.Logout(ctx)
	return err
}

func (t *thief) endSession(ctx context.Context) error {
	active := t.w.truth.now().sessions
	others := filter(active, func(s grid.Session) bool { return !t.made(fact{kind: session, name: s.ID}) })
	if len(others) == 0 {
		return errors.New("there is none")
	}
	results, err := t.account.RevokeSessions(ctx, active, []string{oneOf(t.w, others...).ID})
	if err != nil {
		return err
	}
	return results[0].Cause
}
