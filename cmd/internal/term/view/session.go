package view

import (
	"context"
	"fmt"
	"time"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Holding is what this machine knows about a session, and Grid does not list.
type Holding struct {
	// Held is true if this machine has the session's key.
	Held bool `json:"held"`
	// AuthMethodID is the credential that the session came from. It is known only for a held session.
	AuthMethodID string `json:"authMethodId,omitempty"`
}

// A Session is a session as it is printed.
type Session = ui.With[grid.Session, Holding]

// Held returns the printed form of a session that this machine holds.
func Held(h session.Session) Session {
	return Session{Object: h.Grid, Extra: Holding{Held: true, AuthMethodID: h.CredentialID}}
}

// Sessions returns the printed form of Grid's active sessions, and marks those that this machine holds.
func Sessions(active []grid.Session, held []session.Session) []Session {
	credentialOf := map[string]string{}
	for _, h := range held {
		credentialOf[h.Grid.ID] = h.CredentialID
	}
	var views []Session
	for _, s := range active {
		credentialID, isHeld := credentialOf[s.ID]
		holding := Holding{Held: isHeld, AuthMethodID: credentialID}
		views = append(views, Session{Object: s, Extra: holding})
	}
	return views
}

// Origin names the credential that a session came from.
func Origin(s grid.Session) string {
	return Credential(grid.Credential{Type: s.Type, Nickname: s.Nickname, AdminReference: s.AdminReference})
}

// TimeLeft says how much longer a session lasts. now is the time by Grid's clock.
func TimeLeft(s grid.Session, now time.Time) string {
	return Duration(s.ExpiresAt.Sub(now))
}

// Duration formats a length of time in one unit: seconds, minutes, hours or days.
func Duration(d time.Duration) string {
	left := max(d, 0)
	switch {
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

// SessionChoice names a session with its date and short id, to tell it from others of the same name.
func SessionChoice(v Session, now time.Time) string {
	return SessionLabel(v, now) + Mark("since", v.Object.CreatedAt, v.Object.ID)
}

// SignedBy returns the last fact of a confirmation: the session that will sign.
func SignedBy(signer session.Session) ui.Fact {
	return ui.Fact{Label: "Signed by", Value: signer.Grid.ID + " of " + Origin(signer.Grid)}
}

// PrintSessions prints a list of sessions.
func PrintSessions(ctx context.Context, u *ui.UI, views []Session, now time.Time) error {
	return ui.PrintList(ctx, u, views, func() { u.Table(sessionTable(views, now)) })
}

func sessionTable(views []Session, now time.Time) ui.Table {
	t := ui.Table{
		Headings: []string{"ID", "TYPE", "CREDENTIAL", "TIME LEFT", "KEY", "ADMINISTRATOR"},
		Whole:    []int{0},
		Empty:    "No active sessions.",
	}
	for _, v := range views {
		key := "elsewhere"
		if v.Extra.Held {
			key = "held here"
		}
		s := v.Object
		t.Rows = append(t.Rows, []string{s.ID, string(s.Type), s.Nickname, TimeLeft(s, now), key, s.AdminReference})
	}
	return dropEmptyLastColumns(t, 5)
}

// LoggedIn is the verb that [PrintSession] takes after a login.
const LoggedIn = "Logged in with"

// PrintSession prints the result of a login or a refresh.
func PrintSession(ctx context.Context, u *ui.UI, verb string, h session.Session, now time.Time) error {
	return ui.Print(ctx, u, Held(h), func() { TellSession(u, verb, h, now) })
}

// TellSession prints what [PrintSession] prints for a person, even under --json.
func TellSession(u *ui.UI, verb string, h session.Session, now time.Time) {
	u.Donef("%s %s", verb, Origin(h.Grid))
	u.Linef("  %s, %s left", h.Grid.ID, TimeLeft(h.Grid, now))
}
