package session

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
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
it shows the unexpired ones with a notice.`,
		Example: `  gridauth session status
  gridauth session status >/dev/null || gridauth login`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runStatus(cmd.Context(), o) },
	}
}

func runStatus(ctx context.Context, o *statusOptions) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	_, held, err := a.Sessions(ctx)
	if err == nil && len(held) == 0 {
		if err = a.Recover(ctx); err == nil {
			held, err = a.Held()
		}
	}
	if _, unreachable := errors.AsType[*grid.Fault](err); unreachable && ctx.Err() == nil {
		if held, _ = a.Held(); len(held) > 0 {
			o.UI.Warn("this is what the machine remembers, unchecked: " + err.Error())
			err = nil
		}
	}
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
