package signers

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// mostSessions is how many sessions a screen has room for.
const mostSessions = 6

// Who says whose the account is, and on which Grid.
func (s Snapshot) Who(a *account.Account) []ui.Fact {
	c := s.Customer
	var known []string
	for _, part := range []string{c.Name(), c.Email, c.PhoneNumber} {
		if part != "" {
			known = append(known, part)
		}
	}
	who := cmp.Or(strings.Join(known, ", "), c.ID, a.CustomerID(), "unknown")
	if c.PlatformCustomerID != "" {
		who += " (" + c.PlatformCustomerID + ")"
	}
	facts := []ui.Fact{
		view.Environment(a.Settings),
		{Label: "Customer", Value: who},
		{Label: "Account", Value: a.ID()},
	}
	if len(s.Accounts) > 1 {
		var currencies []string
		for _, account := range s.Accounts {
			currencies = append(currencies, Currency(account))
		}
		facts = append(facts, ui.Fact{Label: "Currencies", Value: strings.Join(currencies, ", ")})
	}
	return facts
}

// Currency names an account of the wallet by its currency or, if Grid gives none, by its short id.
func Currency(account grid.Account) string {
	return cmp.Or(account.Currency(), view.Tag(account.ID))
}

// Sheet has a section for each kind. To fit a screen, it may show only some of
// the sessions: those with a warning first, and then the newest.
func (s Snapshot) Sheet(fitScreen bool) ui.Table {
	warningOf := map[string]string{}
	for _, w := range s.Warnings() {
		warningOf[w.ID] = "! " + w.Message
	}
	all := s.Signers()
	section := func(members []Signer) [][]string {
		if len(members) == 0 {
			return [][]string{textRow("none", "")}
		}
		var rows [][]string
		for _, member := range members {
			rows = append(rows, member.row(warningOf[member.ID]))
		}
		return rows
	}

	sessions := OfKind(all, Session)
	sessionRows := section(sessions)
	if fitScreen && len(sessions) > mostSessions {
		slices.SortStableFunc(sessions, func(x, y Signer) int {
			return cmp.Or(cmp.Compare(warningOf[y.ID], warningOf[x.ID]), y.Since.Compare(x.Since))
		})
		shown := sessions[:mostSessions-1]
		others := view.Count(len(sessions)-len(shown), "other")
		sessionRows = append(section(shown), textRow(others, "see: session list"))
	}

	keyRows := section(OfKind(all, DelegatedKey))
	if s.Keys == nil {
		keyRows = [][]string{textRow("not offered", "")}
	}

	return ui.Table{
		Headings: []string{"Credentials", "", "Since", "Id", ""},
		Rows: slices.Concat(
			section(OfKind(all, Credential)),
			[][]string{{"Administrators"}},
			section(OfKind(all, Admin)),
			[][]string{{"Sessions"}},
			sessionRows,
			[][]string{{"Delegated keys"}},
			keyRows,
		),
	}
}

// textRow is a row of the sheet that is about no one signer.
func textRow(first, second string) []string {
	return []string{"  " + first, second, "", "", ""}
}

func (s Signer) row(warning string) []string {
	name := s.Nickname
	if s.AdminReference != "" {
		name = s.AdminReference + ": " + name
	}
	since := ""
	if !s.Since.IsZero() {
		since = s.Since.Local().Format(time.DateOnly)
	}
	note := cmp.Or(warning, s.Status, s.note)
	if warning != "" && s.Status != "" {
		note = warning + ", " + s.Status
	}
	return []string{"  " + cmp.Or(s.Type, "KEY"), name, since, view.Tag(s.ID), note}
}
