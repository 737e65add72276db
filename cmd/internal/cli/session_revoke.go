package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
)

type revokeSessionsOptions struct{ others, all, dryRun bool }

func (a *app) revokeSessionsCommand() *cobra.Command {
	var o revokeSessionsOptions
	cmd := &cobra.Command{
		Use:   "revoke [SESSION...]",
		Short: "End sessions, on any device",
		Long: `End sessions. Their credentials stay, and can log in again. A session that is
already gone counts as done, and the one that signs goes last.`,
		Example: `  gridauth session revoke --others --reason TICKET-4821
  gridauth session revoke --all --dry-run
  gridauth session revoke 019542f5-b3e7-1d02-0000-000000000003`,
		ValidArgsFunction: a.live(a.sessionChoices),
		RunE:              a.action(func(ctx context.Context, args []string) error { return a.revokeSessions(ctx, args, o) }),
	}
	cmd.Flags().BoolVar(&o.others, "others", false, "every session whose key this machine does not hold")
	cmd.Flags().BoolVar(&o.all, "all", false, "every session, this machine's too")
	addDryRunFlag(cmd, &o.dryRun)
	return cmd
}

func (a *app) revokeSessions(ctx context.Context, args []string, o revokeSessionsOptions) error {
	a.check = "session list"
	switch named := len(args) > 0; {
	case o.all && o.others || named && (o.all || o.others):
		return input.Errorf("give sessions, --others or --all, but only one of the three")
	case !named && !o.all && !o.others && !a.ui.Interactive():
		return input.Errorf("name a session to revoke, or give --others or --all").WithHint("see them with: " + a.suggest("session list"))
	}
	var ids []string
	for _, arg := range args {
		id, err := input.ID(input.Session, arg)
		if err != nil {
			return err
		}
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	account, err := a.open(ctx)
	if err == nil && !o.dryRun {
		err = account.Recover(ctx) // now, since it changes a session's id
	}
	if err != nil {
		return err
	}
	active, held, err := account.Sessions(ctx)
	if err != nil {
		return err
	}
	views := viewSessions(active, held)
	if len(args) == 0 {
		if ids, err = a.sessionTargets(ctx, views, o); err != nil {
			return err
		}
	}
	if len(ids) == 0 {
		a.ui.Notef("There are no sessions to revoke.")
		return a.report(ctx, nil, nil)
	}
	r := revocation{noun: "session", ids: ids, labels: map[string]string{}, unsigned: true}
	r.effect = "A revoked session stops signing at once. Its credential stays, and can log in again."
	for _, id := range ids {
		r.labels[id] = "not an active session of this account"
	}
	for _, v := range views {
		if i := slices.IndexFunc(ids, func(id string) bool { return strings.EqualFold(id, v.Object.ID) }); i >= 0 {
			ids[i], r.labels[v.Object.ID], r.unsigned = v.Object.ID, "the session of "+describeSession(v.Object), false
		} else {
			r.remaining = append(r.remaining, a.sessionLabel(v))
		}
	}
	r.run = func() ([]auth.Revocation, error) {
		if o.all || o.others {
			return account.RevokeOthers(ctx, o.all)
		}
		return account.RevokeSessions(ctx, active, ids)
	}
	return a.revoke(ctx, r, o.dryRun)
}

// sessionTargets returns the sessions that --all or --others mean, or asks.
func (a *app) sessionTargets(ctx context.Context, views []sessionView, o revokeSessionsOptions) (ids []string, err error) {
	ask := !o.all && !o.others && len(views) > 0
	if ask {
		label := func(v sessionView) string { return a.sessionLabel(v) + " (" + tag(v.Object.ID) + ")" }
		if views, err = ui.SelectMany(ctx, a.ui, "Revoke which sessions?", views, label); err != nil {
			return nil, err
		}
	}
	for _, v := range views {
		if !o.others || !v.Extra.Held {
			ids = append(ids, v.Object.ID)
		}
	}
	if ask {
		a.picked = append(a.picked, ids...)
	}
	return ids, nil
}

func (a *app) logoutCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "logout",
		Short: "Revoke and forget this machine's sessions on the account",
		Long: `Revoke the sessions that this machine holds on the account, and delete their
keys and any unfinished login. Other devices' sessions are left alone.`,
		Example: `  gridauth logout
  gridauth logout --customer c-1042`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			a.check = "session status"
			account, err := a.open(ctx)
			if err != nil {
				return err
			}
			results, err := account.Logout(ctx)
			if err != nil {
				return err
			}
			if len(results) == 0 {
				a.ui.Notef("This machine holds no active session on the account.")
			}
			return a.report(ctx, results, nil)
		}),
	}
}
