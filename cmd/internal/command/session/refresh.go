package session

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

type refreshOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path

	Within      time.Duration
	Conditional bool
}

func newRefresh(f *command.Factory) *cobra.Command {
	// No login is offered: its session would end with the command, and leave nothing refreshed.
	o := &refreshOptions{UI: f.UI, Account: f.Env.AccountToChange, Path: account.Path{Confirmer: f.Confirm}}
	cmd := &cobra.Command{
		Use:   "refresh [SESSION]",
		Short: "Trade a session for a new one, with a new key",
		Long: `Trade a session that this machine holds for a new one, with a new id and key and
a full lifetime. The default is the session with the most time left.`,
		Example: `  gridauth session refresh
  gridauth session refresh --if-expires-within 5m`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.OnAccount(heldChoices))),
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Conditional = cmd.Flags().Changed("if-expires-within")
			return runRefresh(cmd.Context(), o, args)
		},
	}
	cmd.Flags().DurationVar(&o.Within, "if-expires-within", 0, "refresh only if no more than this is left, such as 5m")
	return cmd
}

func heldChoices(_ context.Context, a *account.Account) (choices []ask.Choice) {
	held, _ := a.Held()
	for _, h := range held {
		choices = append(choices, ask.Option(h.Grid.ID, view.SessionLabel(view.Held(h), a.Client.Now())))
	}
	return choices
}

func runRefresh(ctx context.Context, o *refreshOptions, args []string) (err error) {
	if len(args) > 0 {
		if err := resolve.CheckSession(args[0]); err != nil {
			return err
		}
	}
	if o.Conditional && o.Within <= 0 {
		return input.Errorf("--if-expires-within must be more than zero")
	}
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	var id string
	if len(args) > 0 {
		id, err = heldID(a, args[0])
		if err != nil {
			return err
		}
	}
	var (
		held      session.Session
		refreshed bool
	)
	err = o.Path.Run(ctx, a, account.Change{
		Question: "Refresh this machine's session?",
		Routine:  true,
		Check:    "session list",
		Do: func() (err error) {
			held, refreshed, err = a.Refresh(ctx, id, o.Within)
			return err
		},
	})
	if err != nil {
		return err
	}
	verb := "Refreshed the session of"
	if !refreshed {
		verb = "No refresh needed for"
	}
	return view.PrintSession(ctx, o.UI, verb, held, a.Client.Now())
}

// heldID returns the id of the session that ref names, among those that this machine holds.
func heldID(a *account.Account, ref string) (string, error) {
	held, _ := a.Held() // the refresh reports a record that cannot be read
	var known []grid.Session
	for _, h := range held {
		known = append(known, h.Grid)
	}
	return resolve.Session(known, ref)
}
