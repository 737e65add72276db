package session

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/session"
)

type statusOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
}

func newStatus(f *command.Factory) *cobra.Command {
	o := &statusOptions{UI: f.UI, Account: f.Env.Account}
	return &cobra.Command{
		Use:   "status",
		Short: "Show the sessions that this machine holds",
		Long: `Show the sessions that this machine holds and Grid still honours, the one that
signs first at the top. With none, the exit code is 3. If Grid cannot be asked,
it is 5.`,
		Example: `  gridauth session status
  gridauth session status >/dev/null || gridauth login`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runStatus(cmd.Context(), o)
		},
	}
}

func runStatus(ctx context.Context, o *statusOptions) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	held, err := checkedSessions(ctx, a)
	if err != nil {
		return err
	}
	if len(held) == 0 {
		return &auth.NoSessionError{}
	}
	var views []view.Session
	for _, h := range held {
		views = append(views, view.Held(h))
	}
	return view.PrintSessions(ctx, o.UI, views, a.Client.Now())
}

// checkedSessions returns the sessions that this machine holds and Grid still honours.
// If there are none, it tries to finish an interrupted login or refresh.
func checkedSessions(ctx context.Context, a *account.Account) ([]session.Session, error) {
	_, held, err := a.CheckSessions(ctx)
	if err != nil || len(held) > 0 {
		return held, err
	}
	if err := a.Recover(ctx); err != nil {
		return nil, err
	}
	return a.Held()
}
