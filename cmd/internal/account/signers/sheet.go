package signers

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// mostSessions is how many sessions a screen has room for.
const mostSessions = 6

// Print prints the account as a result.
func (s Snapshot) Print(u *ui.UI, a *account.Account) {
	u.Facts(s.facts(a))
	u.Linef("")
	u.Sheet(s.sheet(u.OutIsTerminal()))
}

// Brief prints the account ahead of a question.
func (s Snapshot) Brief(u *ui.UI, a *account.Account) {
	u.Brief(s.facts(a))
	u.Tell("")
	u.BriefSheet(s.sheet(true))
	u.Tell("")
}

// Who says whose the account is, and on which Grid.
func (s Snapshot) Who(a *account.Account) []ui.Fact {
	c := s.Customer
	known := slices.DeleteFunc([]string{c.Name(), c.Email, c.PhoneNumber}, func(part string) bool { return part == "" })
	who := cmp.Or(strings.Join(known, ", "), c.ID, a.CustomerID(), "unknown")
	if c.PlatformCustomerID != "" {
		who += " (" + c.PlatformCustomerID + ")"
	}
	return []ui.Fact{view.Environment(a.Settings), {Label: "Customer", Value: who}, {Label: "Account", Value: a.ID()}}
}

// facts leads the sheet, with the warnings that are about no signer.
func (s Snapshot) facts(a *account.Account) []ui.Fact {
	var general []string
	for _, w := range s.Warnings() {
		switch w.ID {
		case "":
			general = append(general, "! "+w.Message)
		case s.Customer.ID:
			general = append(general, "! The customer's details were "+w.Message+".")
		}
	}
	return append(s.Who(a), view.List("Warning", general)...)
}

// sheet has a section for each kind. To fit a screen, it may leave out the oldest sessions that have no warning.
func (s Snapshot) sheet(fit bool) ui.Table {
	warned := map[string]string{}
	for _, w := range s.Warnings() {
		warned[w.ID] = "! " + w.Message
	}
	t := ui.Table{Headings: []string{"Credentials", "", "Since", "Id", ""}}
	say := func(text string) { t.Rows = append(t.Rows, []string{"  " + text, "", "", "", ""}) }
	all := s.Signers()
	for _, section := range []struct {
		kind    Kind
		heading string
	}{{Credential, ""}, {Admin, "Administrators"}, {Session, "Sessions"}, {DelegatedKey, "Delegated keys"}} {
		if section.heading != "" {
			t.Rows = append(t.Rows, []string{section.heading})
		}
		shown, hidden := Where(all, func(x Signer) bool { return x.Kind == section.kind }), 0
		if section.kind == Session && fit && len(shown) > mostSessions {
			slices.SortStableFunc(shown, func(x, y Signer) int {
				return cmp.Or(cmp.Compare(warned[y.ID], warned[x.ID]), y.Since.Compare(x.Since))
			})
			shown, hidden = shown[:mostSessions-1], len(shown)-mostSessions+1
		}
		for _, x := range shown {
			t.Rows = append(t.Rows, x.row(warned[x.ID]))
		}
		switch {
		case hidden > 0:
			t.Rows = append(t.Rows, []string{"  " + view.Count(hidden, "other"), "see: session list", "", "", ""})
		case section.kind == DelegatedKey && s.Keys == nil:
			say("not offered")
		case len(shown) == 0:
			say("none")
		}
	}
	return t
}

func (s Signer) row(warning string) []string {
	name, since := s.Nickname, ""
	if s.AdminReference != "" {
		name = s.AdminReference + ": " + name
	}
	if !s.Since.IsZero() {
		since = s.Since.Local().Format(time.DateOnly)
	}
	note := cmp.Or(warning, s.note)
	if s.Kind != Session && warning != "" && s.note != "" {
		note = warning + ", " + s.note
	}
	return []string{"  " + cmp.Or(s.Type, "KEY"), name, since, view.Tag(s.ID), note}
}
