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

// record writes an action to the history. Naming the customer can take two more
// requests, so that is done only at a terminal or when a reason is given.
func (a *Account) record(action auth.Action) error {
	if a.Reason != "" || a.UI.Interactive() {
		a.customerWithin(context.Background(), mentionTimeout) // sets a.owner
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
	err := history.Append(a.Settings.Dirs.History(), entry)
	if a.OnAction != nil {
		a.OnAction(action)
	}
	return err
}

// RecordLockdown writes to the history that a lockdown has finished. The account
// is locked down whether or not that can be written, so a failure is only a warning.
func (a *Account) RecordLockdown() {
	action := auth.Action{
		ID:        rand.Text(),
		AccountID: a.ID(),
		Name:      history.Lockdown,
		Target:    a.ID(),
		Outcome:   auth.Done,
	}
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
