package history

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// csvTable lists every field of the entries. Scripts read these columns, so a new one goes last.
func csvTable(entries []history.Entry) ui.Table {
	t := ui.Table{Headings: []string{
		"time",
		"user",
		"environment",
		"account",
		"action",
		"target",
		"session",
		"requests",
		"outcome",
		"reason",
		"customer",
		"target_type",
		"target_nickname",
		"new_address",
	}}
	for _, e := range entries {
		requestIDs := strings.Join(e.EarlierRequestIDs, " ") + " " + e.RequestID
		t.Rows = append(t.Rows, []string{
			e.Time.UTC().Format(time.RFC3339),
			e.User,
			e.Environment,
			e.AccountID,
			e.Name,
			e.Target,
			e.SessionID,
			strings.TrimSpace(requestIDs),
			string(e.Outcome),
			e.Reason,
			e.Customer,
			e.TargetType,
			e.TargetNickname,
			e.NewAddress,
		})
	}
	return t
}

// pipedTable has the columns of [csvTable]. It has the last one only if some entry has a new address.
func pipedTable(entries []history.Entry, empty string) ui.Table {
	t := csvTable(entries)
	t.Empty = empty
	if slices.ContainsFunc(entries, func(e history.Entry) bool { return e.NewAddress != "" }) {
		return t
	}
	for i, row := range t.Rows {
		t.Rows[i] = row[:len(row)-1]
	}
	return t
}

// terminalTable says what was done, and for whom.
func terminalTable(u *ui.UI, entries []history.Entry, empty string) ui.Table {
	t := ui.Table{
		Headings: []string{"WHEN", "ACTION", "TARGET", "OUTCOME", "FOR"},
		Whole:    []int{4},
		Empty:    empty,
	}
	customers := customersByAccount(entries)
	for _, e := range entries {
		customer := cmp.Or(e.Customer, customers[e.AccountID], "account")
		forWhom := fmt.Sprintf("%s (%s); %s", customer, view.Tag(e.AccountID), e.Environment)
		if e.Reason != "" {
			forWhom = e.Reason + "; " + forWhom
		}
		if e.NewAddress != "" {
			forWhom += "; new address " + e.NewAddress // This column is never cut short.
		}
		t.Rows = append(t.Rows, []string{view.When(u, e.Time), e.Name, describeTarget(e), string(e.Outcome), forWhom})
	}
	return t
}

// customersByAccount returns the latest name that the entries have for each account's customer.
func customersByAccount(entries []history.Entry) map[string]string {
	customers := map[string]string{}
	for _, e := range entries {
		if e.Customer != "" {
			customers[e.AccountID] = e.Customer
		}
	}
	return customers
}

// describeTarget names what an action was done to, with its id shortened.
func describeTarget(e history.Entry) string {
	if _, _, isID := input.Split(e.Target); isID {
		return strings.TrimSpace(view.Tag(e.Target) + " " + cmp.Or(e.TargetNickname, e.TargetType))
	}
	name := strings.TrimSpace(e.TargetType + " " + e.TargetNickname)
	return cmp.Or(name, e.Target)
}
