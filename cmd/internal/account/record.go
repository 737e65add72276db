package account

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/user"
	"time"

	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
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
