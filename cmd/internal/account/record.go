package account

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/user"
	"strings"
	"time"

	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// record writes an action to the history. Naming the customer can take more
// requests, so that is done only at a terminal or when a reason is given.
func (a *Account) record(action auth.Action) error {
	if a.Reason != "" || a.UI.Interactive() {
		_, err := a.mention(context.Background())
		if err != nil && a.Reason != "" {
			a.UI.WarnOnce("the history names the account but not its customer: " + err.Error())
		}
	}
	action.Target = a.UI.Secrets.Text(action.Target)
	entry := history.Entry{
		Time:        a.Client.Now().UTC().Truncate(time.Second),
		User:        User(),
		Environment: a.Settings.Environment(),
		BaseURL:     a.Settings.BaseURL,
		Action:      action,
		CustomerID:  a.CustomerID(),
		Reason:      a.UI.Secrets.Text(a.Reason),
	}
	if a.owner != nil {
		entry.Customer = view.Customer(*a.owner)
	}
	return history.Append(a.Settings.Dirs.History(), entry)
}

// RecordLockdown writes to the ledger and the history that a lockdown has finished. The account
// is locked down whether or not that can be written, so a failure is only a warning.
func (a *Account) RecordLockdown() {
	action := auth.Action{
		ID:        rand.Text(),
		AccountID: a.ID(),
		Name:      history.Lockdown,
		Target:    a.ID(),
		Outcome:   auth.Done,
	}
	_ = a.Ledger().Try(history.Lockdown, func() (string, error) { return a.ID(), nil }) // which cannot fail
	if err := a.record(action); err != nil {
		a.UI.Warn("could not write the lockdown to the history: " + err.Error())
	}
}

// User names who is at this machine.
func User() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return cmp.Or(os.Getenv("USER"), fmt.Sprint("uid ", os.Getuid()))
}

// ChangedOtherAddress reports whether the last change to a customer was this
// machine's own change of contact, and was not one to this address.
func (a *Account) ChangedOtherAddress(c grid.Customer, address string) bool {
	isChange := func(e history.Entry) bool { return e.Target == c.ID && e.NewAddress != "" }
	past, _ := history.Read(a.Settings.Dirs.History(), history.Query{Match: isChange, Last: 1}) // with an error it was not
	if len(past.Entries) == 0 {
		return false
	}
	last := past.Entries[0]
	const slack = 5 * time.Second // an entry is written just before its request
	wasTheLast := last.Outcome == auth.Done && !c.UpdatedAt().After(last.Time.Add(slack))
	return wasTheLast && !strings.EqualFold(last.NewAddress, address)
}
