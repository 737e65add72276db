package auth

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/oidc"
	"gridauth/pkg/session"
)

// A model is what should be true of an account that two machines share. Each
// step is one command, in a new process on one of them.
type model struct {
	grid          *emulator.Emulator
	keepRefreshed bool
	homes         [2]string
	clock         time.Duration

	credentials []modelCredential
	sessions    []modelSession
}

type modelCredential struct {
	grid.Credential
	subject string // of an OAuth credential
	home    int    // that has a passkey's key
}

type modelSession struct {
	id, credentialID string
	home             int
	replaced         bool // refreshed, so that its key is gone
	ends             time.Duration
}

func TestRandomCommandsAgainstAModel(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		protocols := []emulator.Protocol{emulator.May2026, emulator.August2026, emulator.December2026}
		config := emulator.Config{
			Protocol:      rapid.SampledFrom(protocols).Draw(rt, "protocol"),
			KeepRefreshed: rapid.Bool().Draw(rt, "keepRefreshed"),
		}
		m := &model{
			grid:          must(emulator.New(config)),
			keepRefreshed: config.KeepRefreshed,
			homes:         [2]string{t.TempDir(), t.TempDir()},
		}
		m.credentials = []modelCredential{{Credential: must(machine(m.homes[0], m.grid).Credentials(t.Context()))[0]}}
		step := func(command func(*rapid.T, *Account, int)) func(*rapid.T) {
			return func(t *rapid.T) {
				home := rapid.IntRange(0, 1).Draw(t, "home")
				command(t, machine(m.homes[home], m.grid), home)
			}
		}
		rt.Repeat(map[string]func(*rapid.T){
			"login":       step(m.login),
			"login again": step(m.login),
			"add":         step(m.add),
			"revoke":      step(m.revoke),
			"refresh":     step(m.refresh),
			"end session": step(m.endSession),
			"logout":      step(m.logout),
			"wait":        m.wait,
			"":            step(m.check),
		})
	})
}

// canSign reports whether home holds a session that is not of the credential notOf.
func (m *model) canSign(home int, notOf string) bool {
	return slices.ContainsFunc(
		m.sessions,
		func(s modelSession) bool { return s.home == home && !s.replaced && s.credentialID != notOf },
	)
}

// signs checks that err is what a command that needs a session should give, and reports success.
func (m *model) signs(t *rapid.T, err error, home int, notOf string) bool {
	_, noSession := errors.AsType[*NoSessionError](err)
	if want := m.canSign(home, notOf); want && err != nil || !want && !noSession {
		t.Fatalf("can sign: %v, but got %v", want, err)
	}
	return err == nil
}

func (m *model) opened(h session.Session, home int) {
	m.sessions = append(
		m.sessions,
		modelSession{id: h.Grid.ID, credentialID: h.CredentialID, home: home, ends: m.clock + 15*time.Minute},
	)
}

func (m *model) end(match func(modelSession) bool) { m.sessions = slices.DeleteFunc(m.sessions, match) }

func (m *model) login(t *rapid.T, a *Account, home int) {
	c := rapid.SampledFrom(m.credentials).Draw(t, "credential")
	must(a.Credentials(t.Context())) // as every command does, which sets its clock
	var h session.Session
	switch c.Type {
	case grid.OAuth:
		h = must(a.LoginOAuth(t.Context(), c.Credential, oidc.Sandbox(c.subject, a.client.Now)))
	case grid.Passkey:
		a, home = machine(m.homes[c.home], m.grid), c.home
		h = must(a.LoginPasskey(t.Context(), c.Credential, a.config.Passkeys))
	default:
		if err := a.SendOTP(t.Context(), c.Credential); err != nil {
			t.Fatal(err)
		}
		h = must(a.LoginOTP(t.Context(), c.Credential, emulator.OTP))
	}
	if h.CredentialID != c.ID {
		t.Fatalf("the session is of %s", h.CredentialID)
	}
	m.opened(h, home)
}

func (m *model) add(t *rapid.T, a *Account, home int) {
	c, err := modelCredential{home: home}, error(nil)
	switch rapid.SampledFrom([]grid.CredentialType{grid.OAuth, grid.Passkey, grid.EmailOTP}).Draw(t, "type") {
	case grid.OAuth:
		c.subject = fmt.Sprint("user", time.Now().UnixNano())
		c.Credential, _, err = a.AddOAuth(t.Context(), "", oidc.Sandbox(c.subject, a.client.Now))
	case grid.Passkey:
		c.Credential, err = a.AddPasskey(t.Context(), "Key", a.config.Passkeys)
	default:
		c.Credential, err = a.AddOTP(t.Context(), "", grid.EmailOTP)
		if slices.ContainsFunc(m.credentials, func(c modelCredential) bool { return c.Type == grid.EmailOTP }) {
			if !errors.Is(err, ErrCredentialExists) {
				t.Fatalf("a second email credential: %v", err)
			}
			return
		}
	}
	if m.signs(t, err, home, "") {
		m.credentials = append(m.credentials, c)
	}
}

func firstFailure(results []Entry, err error) error {
	for _, r := range results {
		err = errors.Join(err, r.Cause)
	}
	return err
}

func (m *model) revoke(t *rapid.T, a *Account, home int) {
	c := rapid.SampledFrom(m.credentials).Draw(t, "credential")
	err := firstFailure(
		a.Revoke(t.Context(), must(a.Credentials(t.Context())), []grid.Credential{c.Credential}, false),
	)
	if len(m.credentials) == 1 {
		if !errors.Is(err, ErrLastCredential) {
			t.Fatalf("revoking the last credential: %v", err)
		}
	} else if m.signs(t, err, home, c.ID) {
		m.credentials = slices.DeleteFunc(m.credentials, func(other modelCredential) bool { return other.ID == c.ID })
		m.end(func(s modelSession) bool { return s.credentialID == c.ID })
		if a.config.Passkeys.Holds(c.PasskeyID) {
			t.Fatal("a revoked passkey keeps its key")
		}
	}
}

func (m *model) refresh(t *rapid.T, a *Account, home int) {
	h, _, err := a.Refresh(t.Context(), "", 0)
	if !m.signs(t, err, home, "") {
		return
	}
	i := slices.IndexFunc(m.sessions, func(s modelSession) bool { return s.id == h.Replaces[len(h.Replaces)-1] })
	if m.sessions[i].home != home || m.sessions[i].credentialID != h.CredentialID {
		t.Fatalf("refreshed %+v into %+v", m.sessions[i], h)
	}
	m.sessions[i].replaced = true
	if !m.keepRefreshed {
		m.sessions = slices.Delete(m.sessions, i, i+1)
	}
	m.opened(h, home)
}

func (m *model) endSession(t *rapid.T, a *Account, home int) {
	if len(m.sessions) == 0 {
		t.Skip("no sessions")
	}
	id := m.sessions[rapid.IntRange(0, len(m.sessions)-1).Draw(t, "session")].id
	active, _, err := a.Sessions(t.Context())
	if m.signs(t, errors.Join(err, firstFailure(a.RevokeSessions(t.Context(), active, []string{id}))), home, "") {
		m.end(func(s modelSession) bool { return s.id == id })
		m.disown(home)
	}
}

// disown hands to nobody the refreshed sessions whose successor home no longer holds.
func (m *model) disown(home int) {
	held := must(machine(m.homes[home], m.grid).Held())
	for i, s := range m.sessions {
		live := func(h session.Session) bool {
			return slices.Contains(h.Replaces, s.id) &&
				slices.ContainsFunc(m.sessions, func(s modelSession) bool { return s.id == h.Grid.ID })
		}
		if s.home == home && s.replaced && !slices.ContainsFunc(held, live) {
			m.sessions[i].home = -1
		}
	}
}

func (m *model) logout(t *rapid.T, a *Account, home int) {
	m.disown(home)
	if err := firstFailure(a.Logout(t.Context())); err != nil {
		t.Fatal(err)
	}
	m.end(func(s modelSession) bool { return s.home == home })
	if keys, _ := filepath.Glob(filepath.Join(m.homes[home], "keys", "session-*")); len(keys) > 0 {
		t.Fatalf("logout left %v", keys)
	}
}

func (m *model) wait(t *rapid.T) {
	d := rapid.SampledFrom([]time.Duration{4 * time.Minute, 8 * time.Minute, 16 * time.Minute}).Draw(t, "wait")
	if err := m.grid.Advance(t.Context(), d); err != nil {
		t.Fatal(err)
	}
	m.clock += d
	m.end(func(s modelSession) bool { return s.ends <= m.clock })
}

// check compares Grid with the model. It reads Grid directly, so that each
// machine is left to find out for itself what has been revoked.
func (m *model) check(t *rapid.T, a *Account, home int) {
	var got, want []string
	for _, c := range must(a.client.Credentials(t.Context(), a.ID())) {
		got = append(got, c.ID)
	}
	for _, s := range must(a.client.Sessions(t.Context(), a.ID())) {
		got = append(got, s.ID)
	}
	for _, c := range m.credentials {
		want = append(want, c.ID)
	}
	held := must(a.Held())
	for _, s := range m.sessions {
		want = append(want, s.id)
		if s.home != home || s.replaced {
			continue
		}
		i := slices.IndexFunc(held, func(h session.Session) bool { return h.Grid.ID == s.id })
		if i < 0 {
			t.Fatalf("%s was forgotten", s.id)
		}
		must(os.Stat(filepath.Join(m.homes[home], "keys", held[i].Key.Name)))
	}
	if !slices.Equal(got, want) {
		t.Fatalf("Grid has %v, the model %v", got, want)
	}
}
