package view

import (
	"context"
	"fmt"
	"time"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Holding is what this machine adds to Grid's view of a session.
type Holding struct {
	Held bool `json:"held"`
	// AuthMethodID is the session's credential, which only its holder knows.
	AuthMethodID string `json:"authMethodId,omitempty"`
}

// A Session is a session as it is printed.
type Session = ui.With[grid.Session, Holding]

// Held is a session that this machine holds.
func Held(h session.Session) Session {
	return Session{Object: h.Grid, Extra: Holding{true, h.CredentialID}}
}

// Sessions are Grid's active sessions, marked where this machine holds them.
func Sessions(active []grid.Session, held []session.Session) []Session {
	credentials := map[string]string{}
	for _, h := range held {
		credentials[h.Grid.ID] = h.CredentialID
	}
	var views []Session
	for _, s := range active {
		id, ok := credentials[s.ID]
		views = append(views, Session{Object: s, Extra: Holding{ok, id}})
	}
	return views
}

// Origin names the credential that a session came from.
func Origin(s grid.Session) string {
	return Credential(grid.Credential{Type: s.Type, Nickname: s.Nickname, AdminReference: s.AdminReference})
}

// TimeLeft is how long a session lasts from now, which is by Grid's clock.
func TimeLeft(s grid.Session, now time.Time) string {
	return Duration(s.ExpiresAt.Sub(now))
}

// Duration is a length of time in its one fitting unit, up to days.
func Duration(d time.Duration) string {
	switch left := max(d, 0); {
	case left < time.Minute:
		return fmt.Sprintf("%.0fs", left.Seconds())
	case left < 100*time.Minute:
		return fmt.Sprintf("%.0fm", left.Minutes())
	case left < 47*time.Hour:
		return fmt.Sprintf("%.0fh", left.Hours())
	default:
		return fmt.Sprintf("%.0fd", left.Hours()/24)
	}
}

// SessionLabel names a session in a list.
func SessionLabel(v Session, now time.Time) string {
	label := Origin(v.Object) + ", " + TimeLeft(v.Object, now) + " left"
	if v.Extra.Held {
		label += ", key held here"
	}
	return label
}

// SessionChoice names a session so that it differs from any look-alike.
func SessionChoice(v Session, now time.Time) string {
	return SessionLabel(v, now) + Mark("since", v.Object.CreatedAt, v.Object.ID)
}

// SignedBy ends a confirmation.
func SignedBy(signer session.Session) ui.Fact {
	return ui.Fact{Label: "Signed by", Value: signer.Grid.ID + " of " + Origin(signer.Grid)}
}

// PrintSessions prints a list of sessions.
func PrintSessions(ctx context.Context, u *ui.UI, views []Session, now time.Time) error {
	return ui.PrintList(ctx, u, views, func() {
		t := ui.Table{Headings: []string{"ID", "TYPE", "CREDENTIAL", "TIME LEFT", "KEY", "ADMINISTRATOR"}, Whole: []int{0}, Empty: "No active sessions."}
		for _, v := range views {
			key := "elsewhere"
			if v.Extra.Held {
				key = "held here"
			}
			t.Rows = append(t.Rows, []string{v.Object.ID, string(v.Object.Type), v.Object.Nickname, TimeLeft(v.Object, now), key, v.Object.AdminReference})
		}
		u.Table(trimmed(t, 5))
	})
}

// LoggedIn leads the result of a login.
const LoggedIn = "Logged in with"

// PrintSession prints the result of a login or a refresh.
func PrintSession(ctx context.Context, u *ui.UI, verb string, h session.Session, now time.Time) error {
	return ui.Print(ctx, u, Held(h), func() { TellSession(u, verb, h, now) })
}

// TellSession is [PrintSession] for people only.
func TellSession(u *ui.UI, verb string, h session.Session, now time.Time) {
	u.Donef("%s %s", verb, Origin(h.Grid))
	u.Linef("  %s, %s left", h.Grid.ID, TimeLeft(h.Grid, now))
}
