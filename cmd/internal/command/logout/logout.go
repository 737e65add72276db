// Package logout is "gridauth logout".
package logout

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

type options struct {
	UI      *ui.UI
	Flags   *env.Flags
	Grid    command.OpenGrid
	Account command.OpenAccount
	Path    account.Path

	AllAccounts bool
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Grid:    f.Env.Grid,
		Account: f.Env.AccountToChange,
		Path:    account.Path{Confirmer: f.Confirm}, // logging out never offers a login
	}
	cmd := &cobra.Command{
		Use:   "logout",
		Short: "Revoke and forget this machine's sessions on the account",
		Long: `Revoke the sessions that this machine holds on the account, and delete their
keys and any unfinished login. Other devices' sessions are left alone.

A session can last a year, so a machine that serves many customers collects
them. --all-accounts ends every one that it holds for these API credentials.`,
		Example: `  gridauth logout
  gridauth logout --customer c-1042
  gridauth logout --all-accounts`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return run(cmd.Context(), o)
		},
	}
	cmd.Flags().BoolVar(&o.AllAccounts, "all-accounts", false,
		"log out of every account that this machine holds a session on")
	return cmd
}

func run(ctx context.Context, o *options) error {
	if o.AllAccounts {
		return o.Path.Run(ctx, nil, account.Change{
			Check: "doctor",
			Do:    func() error { return logOutEverywhere(ctx, o) },
		})
	}
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	return o.Path.Run(ctx, a, account.Change{
		Question: "End this machine's sessions on the account?",
		Routine:  true,
		Check:    "session status",
		Do:       func() error { return logOut(ctx, o, a) },
	})
}

func logOut(ctx context.Context, o *options, a *account.Account) error {
	entries, err := a.Logout(ctx)
	if len(entries) == 0 && err != nil {
		return err
	}
	if len(entries) == 0 {
		o.UI.Notef("This machine holds no active session on the account.")
	}
	printErr := revoke.Plan{}.Print(ctx, o.UI, entries)
	if failure.OfEntries(entries) != nil {
		return printErr
	}
	return cmp.Or(err, printErr)
}

// logOutEverywhere logs out of every account that this machine has a record of.
// If one account fails, it goes on with the rest.
func logOutEverywhere(ctx context.Context, o *options) error {
	if o.Flags.NamesAccount() {
		return input.Errorf("--all-accounts cannot go with --account or --customer")
	}
	g, err := o.Grid(ctx)
	if err != nil {
		return err
	}
	held, problem := heldByAccount(ctx, g)
	p := revoke.Plan{Labels: map[string]string{}, NamesAccounts: true}
	var all []auth.Entry
	for _, id := range slices.Sorted(maps.Keys(held)) {
		entries, err := g.OpenAlone(id).Logout(ctx)
		if err != nil {
			problem = cmp.Or(problem, fmt.Errorf("a session may be left on %s: %w", id, err))
		}
		// If it stopped before it tried any of the sessions, the line of each carries the error.
		untried := err != nil && len(entries) == 0
		for _, s := range held[id] {
			p.Labels[s.ID] = "the session of " + view.Origin(s) + ", on account " + view.Tag(id)
			if untried {
				action := auth.Action{AccountID: id, Target: s.ID, Outcome: auth.Failed}
				entries = append(entries, auth.Entry{Action: action, Cause: err})
			}
		}
		all = append(all, entries...)
	}
	if len(all) == 0 && problem == nil {
		o.UI.Notef("This machine holds no active session for these API credentials.")
	}
	printErr := p.Print(ctx, o.UI, all)
	if failure.OfEntries(all) != nil {
		return printErr
	}
	return cmp.Or(problem, printErr)
}
