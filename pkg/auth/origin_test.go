package auth

import (
	"testing"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

func TestSessionsOfRevoked(t *testing.T) {
	day := func(n int) time.Time { return time.Date(2026, time.March, n, 0, 0, 0, 0, time.UTC) }
	lost := grid.Credential{
		ID:        "lost",
		Type:      grid.Passkey,
		Nickname:  "iPhone",
		PasskeyID: "bG9zdA",
		CreatedAt: day(1),
		UpdatedAt: day(1),
	}
	renamed := grid.Credential{ID: "renamed", Type: grid.OAuth, Nickname: "Stolen", CreatedAt: day(1), UpdatedAt: day(5)}
	all := []grid.Credential{
		lost, renamed,
		{ID: "twin", Type: grid.Passkey, Nickname: "iPhone", PasskeyID: "dHdpbg"},
		{ID: "laptop", Type: grid.Passkey, Nickname: "Laptop", PasskeyID: "bGFwdG9w"},
		{ID: "email", Type: grid.EmailOTP, Nickname: "kim@example.com"},
		{ID: "google", Type: grid.OAuth, Nickname: "Google"},
		{ID: "admin", Type: grid.Passkey, Nickname: "iPhone", AdminReference: "lee"},
	}
	held := []session.Session{
		{Grid: grid.Session{ID: "ours"}, CredentialID: "twin", Replaces: []string{"ours, refreshed"}},
		{Grid: grid.Session{ID: "ours, of the lost one"}, CredentialID: "lost"},
	}
	for _, test := range []struct {
		grid.Session
		endsWith string
	}{
		{grid.Session{ID: "ours", Type: grid.Passkey, Nickname: "iPhone"}, ""},
		{grid.Session{ID: "ours, refreshed", Type: grid.Passkey, Nickname: "iPhone"}, ""},
		{grid.Session{ID: "ours, of the lost one", Type: grid.Passkey, Nickname: "Laptop"}, "lost"},
		{grid.Session{ID: "by id", Type: grid.Passkey, Nickname: "iPhone", PasskeyID: "dHdpbg=="}, ""},
		{grid.Session{ID: "by id, whatever its name", Type: grid.Passkey, Nickname: "Laptop", PasskeyID: "bG9zdA"}, "lost"},
		{grid.Session{ID: "by an id that nothing has", Type: grid.Passkey, Nickname: "Laptop", PasskeyID: "eA"}, "lost"},
		{grid.Session{ID: "an administrator's", Type: grid.Passkey, Nickname: "iPhone", AdminReference: "lee"}, ""},
		{grid.Session{ID: "a former administrator's", Type: grid.Passkey, Nickname: "Laptop", AdminReference: "max"}, "lost"},
		{grid.Session{ID: "by nickname", Type: grid.Passkey, Nickname: "Laptop"}, ""},
		{grid.Session{ID: "a shared nickname", Type: grid.Passkey, Nickname: "iPhone"}, "lost"},
		{grid.Session{ID: "a nickname that nothing has", Type: grid.EmailOTP, Nickname: "old@example.com"}, "lost"},
		{grid.Session{ID: "another type's nickname", Type: grid.OAuth, Nickname: "Laptop", CreatedAt: day(6)}, "renamed"},
		{grid.Session{ID: "from before a rename", Type: grid.OAuth, Nickname: "Google", CreatedAt: day(4)}, "renamed"},
		{grid.Session{ID: "refreshed since", Type: grid.OAuth, Nickname: "Google", CreatedAt: day(6)}, "renamed"},
	} {
		got := ""
		for _, e := range SessionsOfRevoked([]grid.Session{test.Session}, held, all, []grid.Credential{lost, renamed}) {
			got = e.With
		}
		if got != test.endsWith {
			t.Errorf("%s: ends with %q, want %q", test.ID, got, test.endsWith)
		}
	}
}
