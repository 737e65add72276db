package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

func (a *app) sessionCommand() *cobra.Command {
	list := &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List the account's active sessions, on every device",
		Example: `  gridauth session list
  gridauth session list --jq '.[] | select(.held | not) | .id'`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			active, held, err := a.listSessions(ctx)
			if err != nil {
				return err
			}
			return a.printSessions(ctx, viewSessions(active, held))
		}),
	}
	status := &cobra.Command{
		Use:   "status",
		Short: "Show the sessions that this machine holds",
		Long: `Show the sessions that this machine holds and Grid still honours, the one that
signs first at the top. With none, the exit code is 3. If Grid cannot be asked,
it shows the unexpired ones with a notice.`,
		Example: `  gridauth session status
  gridauth session status >/dev/null || gridauth login`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error { return a.sessionStatus(ctx) }),
	}
	cmd := a.group("session", "List, refresh and revoke sessions", list, status, a.refreshCommand(), a.revokeSessionsCommand())
	cmd.Aliases = []string{"sessions"}
	return cmd
}

func (a *app) listSessions(ctx context.Context) ([]grid.Session, []session.Session, error) {
	account, err := a.open(ctx)
	if err != nil {
		return nil, nil, err
	}
	return account.Sessions(ctx)
}

func (a *app) printSessions(ctx context.Context, views []sessionView) error {
	return ui.PrintList(ctx, a.ui, views, func() { a.ui.Table(a.sessionTable(views)) })
}

func (a *app) sessionStatus(ctx context.Context) error {
	_, held, err := a.listSessions(ctx)
	if err == nil && len(held) == 0 {
		if err = a.account.Recover(ctx); err == nil {
			held, err = a.account.Held()
		}
	}
	if _, unreachable := errors.AsType[*grid.Fault](err); unreachable && a.account != nil && ctx.Err() == nil {
		if held, _ = a.account.Held(); len(held) > 0 {
			a.ui.Warn("this is what the machine remembers, unchecked: " + err.Error())
			err = nil
		}
	}
	if err != nil {
		return err
	}
	if len(held) == 0 {
		return &auth.NoSessionError{}
	}
	var views []sessionView
	for _, h := range held {
		views = append(views, viewHeld(h))
	}
	return a.printSessions(ctx, views)
}

func isNoSession(err error) bool {
	_, ok := errors.AsType[*auth.NoSessionError](err)
	return ok
}

func (a *app) refreshCommand() *cobra.Command {
	var within time.Duration
	cmd := &cobra.Command{
		Use:   "refresh [SESSION]",
		Short: "Trade a session for a new one, with a new key",
		Long: `Trade a session that this machine holds for a new one, with a new id and key and
a full 15 minutes. The default is the session with the most time left.`,
		Example: `  gridauth session refresh
  gridauth session refresh --if-expires-within 5m`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(a.live(a.heldSessionChoices)),
		RunE: a.action(func(ctx context.Context, args []string) (err error) {
			a.check = "session list"
			var id string
			if len(args) > 0 {
				if id, err = input.ID(input.Session, args[0]); err != nil {
					return err
				}
			}
			if a.cmd.Flags().Changed("if-expires-within") && within <= 0 {
				return input.Errorf("--if-expires-within must be more than zero")
			}
			refresh := func(account *auth.Account) error {
				held, refreshed, err := account.Refresh(ctx, id, within)
				if err != nil {
					return err
				} else if !refreshed {
					return a.printSession(ctx, "No refresh needed for", held)
				}
				return a.printSession(ctx, "Refreshed the session of", held)
			}
			if id == "" {
				return a.signing(ctx, refresh)
			}
			account, err := a.open(ctx) // no login would bring this one session back
			if err != nil {
				return err
			}
			return refresh(account)
		}),
	}
	cmd.Flags().DurationVar(&within, "if-expires-within", 0, "refresh only if no more than this is left, such as 5m")
	return cmd
}
