package connection

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/user"
	"time"

	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/auth"
)

// record writes an action to the history.
func (a *Account) record(action auth.Action) error {
	if a.Reason != "" || !routine(action) {
		a.glance(context.Background(), glanceTimeout) // an action's record does not depend on its being left to finish
	}
	action.Target = a.ui.Secrets.Text(action.Target)
	e := history.Entry{
		Time: a.Client.Now().UTC().Truncate(time.Second), User: User(),
		Environment: a.Settings.Environment(), BaseURL: a.Settings.BaseURL,
		Action: action, CustomerID: a.CustomerID(), Reason: a.ui.Secrets.Text(a.Reason),
	}
	if a.owner != nil {
		e.Customer = view.Customer(*a.owner)
	}
	return history.Append(a.Settings.Dirs.History(), e)
}

// routine reports an action that scripts repeat all day. It is not worth a
// request to name its customer, unless it has a reason.
func routine(action auth.Action) bool {
	switch action.Name {
	case "login", "session refresh", "session recover", "sign":
		return true
	default:
		return action.Target == action.SessionID // a logout
	}
}

// User names who is at this machine.
func User() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return cmp.Or(os.Getenv("USER"), fmt.Sprint("uid ", os.Getuid()))
}
