package cli

import (
	"context"
	"fmt"
	"strings"
	"time"

	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

func describe(c grid.Credential) string { return strings.TrimSpace(string(c.Type) + " " + c.Nickname) }

// describeSession names the credential that a session came from.
func describeSession(s grid.Session) string {
	return describe(grid.Credential{Type: s.Type, Nickname: s.Nickname})
}

// tag is enough of an id to tell two look-alikes apart in a picker. It is the
// end, since Grid's ids start with a time.
func tag(id string) string { return "…" + id[max(0, len(id)-6):] }

func credentialLabel(c grid.Credential) string { return describe(c) + " (" + tag(c.ID) + ")" }

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func yesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// when is a time for a table: short and local on a terminal, and exact when piped.
func (a *app) when(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case a.ui.OutIsTerminal():
		return t.Local().Format("2006-01-02 15:04")
	default:
		return t.UTC().Format(time.RFC3339)
	}
}

// timeLeft is by Grid's clock.
func (a *app) timeLeft(s grid.Session) string {
	left := max(s.ExpiresAt.Sub(a.client.Now()), 0)
	if left < time.Minute {
		return fmt.Sprintf("%.0fs", left.Seconds())
	}
	return fmt.Sprintf("%.0fm", left.Minutes())
}

func (a *app) environment() ui.Fact {
	f := ui.Fact{Label: "Environment", Value: a.settings.Environment(), Alarm: !a.settings.Sandbox}
	switch {
	case a.settings.Local:
		f.Value = "local emulator"
	case f.Alarm:
		f.Value = "PRODUCTION"
	}
	if !a.settings.Local && a.settings.BaseURL != grid.DefaultBaseURL {
		f.Value += " at " + a.settings.BaseURL
	}
	return f
}

// where leads every confirmation.
func (a *app) where() []ui.Fact {
	return []ui.Fact{a.environment(), {Label: "Account", Value: a.account.ID()}}
}

func signedBy(signer session.Session) ui.Fact {
	return ui.Fact{Label: "Signed by", Value: signer.Grid.ID + " of " + describeSession(signer.Grid)}
}

// factList is several values under one label.
func factList(label string, values []string) []ui.Fact {
	facts := make([]ui.Fact, len(values))
	for i, value := range values {
		facts[i], label = ui.Fact{Label: label, Value: value}, ""
	}
	return facts
}

// A holding is what this machine adds to Grid's view of a session.
type holding struct {
	Held bool `json:"held"`
	// AuthMethodID is the session's credential, which only its holder knows.
	AuthMethodID string `json:"authMethodId,omitempty"`
}

type sessionView = ui.With[grid.Session, holding]

func viewHeld(h session.Session) sessionView {
	return sessionView{Object: h.Grid, Extra: holding{true, h.CredentialID}}
}

func viewSessions(active []grid.Session, held []session.Session) []sessionView {
	credentials := map[string]string{}
	for _, h := range held {
		credentials[h.Grid.ID] = h.CredentialID
	}
	var views []sessionView
	for _, s := range active {
		id, ok := credentials[s.ID]
		views = append(views, sessionView{Object: s, Extra: holding{ok, id}})
	}
	return views
}

func (a *app) sessionLabel(v sessionView) string {
	label := describeSession(v.Object) + ", " + a.timeLeft(v.Object) + " left"
	if v.Extra.Held {
		label += ", key held here"
	}
	return label
}

func (a *app) sessionTable(views []sessionView) ui.Table {
	t := ui.Table{Headings: []string{"ID", "TYPE", "CREDENTIAL", "TIME LEFT", "KEY"}, Whole: []int{0}, Empty: "No active sessions."}
	for _, v := range views {
		key := "elsewhere"
		if v.Extra.Held {
			key = "held here"
		}
		t.Rows = append(t.Rows, []string{v.Object.ID, string(v.Object.Type), v.Object.Nickname, a.timeLeft(v.Object), key})
	}
	return t
}

func (a *app) credentialTable(credentials []grid.Credential) ui.Table {
	t := ui.Table{Headings: []string{"ID", "TYPE", "NICKNAME", "ADDED"}, Whole: []int{0}}
	for _, c := range credentials {
		t.Rows = append(t.Rows, []string{c.ID, string(c.Type), c.Nickname, a.when(c.CreatedAt)})
	}
	return t
}

// printSession prints the result of a login or a refresh.
func (a *app) printSession(ctx context.Context, verb string, h session.Session) error {
	return ui.Print(ctx, a.ui, viewHeld(h), func() { a.tellSession(verb, h) })
}

func (a *app) tellSession(verb string, h session.Session) {
	a.ui.Donef("%s %s", verb, describeSession(h.Grid))
	a.ui.Linef("  %s, %s left", h.Grid.ID, a.timeLeft(h.Grid))
}
