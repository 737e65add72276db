package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

type revokeOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Suggest command.Suggest
	Revoker revoke.Revoker

	Others bool
	All    bool
}

func newRevoke(f *command.Factory) *cobra.Command {
	o := &revokeOptions{
		UI:      f.UI,
		Account: f.Env.AccountToChange,
		Suggest: f.Env.Suggest,
		Revoker: f.Revoker(),
	}
	cmd := &cobra.Command{
		Use:   "revoke [SESSION...]",
		Short: "End sessions, on any device",
		Long: `End sessions. Their credentials stay, and can log in again. The one that signs
goes last. --others and --all cover the whole wallet, in every currency.

A refresh gives a session a new id. So one that is already gone counts as done
only if no other device has a session that it could have become.`,
		Example: `  gridauth session revoke --others --reason TICKET-4821
  gridauth session revoke --all --dry-run
  gridauth session revoke 019542f5-b3e7-1d02-0000-000000000003`,
		ValidArgsFunction: f.Live(complete.OnAccount(activeChoices)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRevoke(cmd.Context(), o, args)
		}),
	}
	cmd.Flags().BoolVar(&o.Others, "others", false, "every session whose key this machine does not hold")
	cmd.Flags().BoolVar(&o.All, "all", false, "every session, this machine's too")
	o.Revoker.AddFlag(cmd.Flags())
	return cmd
}

func activeChoices(ctx context.Context, a *account.Account) (choices []ask.Choice) {
	// Account.Sessions may write to this machine's records, and Tab only reads.
	active, _ := a.Client.Sessions(ctx, a.ID())
	for _, accountID := range a.WalletAccountIDs {
		if accountID != a.ID() {
			more, _ := a.Client.Sessions(ctx, accountID)
			active = append(active, more...)
		}
	}
	held, _ := a.Held()
	for _, v := range view.Sessions(active, held) {
		choices = append(choices, ask.Option(v.Object.ID, view.SessionLabel(v, a.Client.Now())))
	}
	return choices
}

func runRevoke(ctx context.Context, o *revokeOptions, args []string) (answers ask.Answers, err error) {
	byFlag := o.All || o.Others
	named := len(args) > 0
	switch {
	case (o.All && o.Others) || (named && byFlag):
		return nil, input.Errorf("give sessions, --others or --all, but only one of the three")
	case !named && !byFlag && !o.UI.Interactive():
		return nil, input.Errorf("name a session to revoke, or give --others or --all").
			WithHint("see them with: " + o.Suggest("session list"))
	}
	for _, arg := range args {
		if err := resolve.CheckSession(arg); err != nil {
			return nil, err
		}
	}
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	var unchecked error
	if byFlag {
		// If the wallet's accounts cannot be listed, this one's sessions still end, but the command is not done.
		if walletErr := a.CoverWallet(ctx); errors.Is(walletErr, auth.ErrUnknownAccount) {
			return nil, walletErr
		} else if walletErr != nil {
			const message = "the wallet's other accounts could not be listed, and may still have sessions: %w"
			unchecked = fmt.Errorf(message, walletErr)
		}
	}
	// Finish any interrupted login or refresh before listing, since that changes a session's id.
	// A failure is only a warning, because another session may still be able to sign.
	if !o.Revoker.DryRun {
		err := a.Recover(ctx)
		if err != nil && ctx.Err() == nil {
			o.UI.Warn("an interrupted login or refresh was not recovered: " + err.Error())
		}
	}
	active, held, err := sessionsFor(ctx, a, args)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, arg := range args {
		id, err := resolve.Session(active, arg)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	views := view.Sessions(active, held)
	if len(args) == 0 {
		ids, answers, err = chooseTargets(ctx, o, views, a.Client.Now())
		if err != nil {
			return nil, err
		}
	}
	// A list that lacks this machine's own session, or one that an earlier list had, cannot show that there is none.
	remembered, _ := a.Held()
	lacksOne := len(remembered) > len(held) || len(a.Ledger().SessionsSeen(a.ID())) > len(active)
	mayBeBehind := byFlag && !o.Revoker.DryRun && lacksOne
	if len(ids) == 0 && !mayBeBehind {
		if unchecked != nil {
			return nil, unchecked
		}
		o.UI.Notef("There are no sessions to revoke.")
		return nil, revoke.Plan{}.Print(ctx, o.UI, nil)
	}
	p := plan(ids, views, a.Client.Now())
	p.Run = func() ([]auth.Entry, error) {
		if byFlag {
			entries, err := a.RevokeOthers(ctx, o.All)
			return entries, cmp.Or(err, unchecked)
		}
		return a.RevokeSessions(ctx, active, p.IDs)
	}
	return answers, o.Revoker.Revoke(ctx, a, p)
}

// sessionsFor lists the sessions among which names are looked up. If the account lacks one, that is those of
// the whole wallet: the session, or what a refresh has made of it, may be listed under another currency.
func sessionsFor(ctx context.Context, a *account.Account, names []string) ([]grid.Session, []session.Session, error) {
	active, held, err := a.Sessions(ctx)
	isUnlisted := func(name string) bool { return len(resolve.SessionsNamed(active, name)) == 0 }
	if err != nil || !slices.ContainsFunc(names, isUnlisted) {
		return active, held, err
	}
	covered := a.Covered()
	if err := a.CoverWallet(ctx); err != nil {
		return nil, nil, fmt.Errorf("the session may be on another of the wallet's accounts: %w", err)
	}
	if slices.Equal(a.Covered(), covered) {
		return active, held, nil
	}
	return a.Sessions(ctx)
}

// chooseTargets returns the sessions that --all or --others mean, or asks.
func chooseTargets(
	ctx context.Context,
	o *revokeOptions,
	views []view.Session,
	now time.Time,
) (ids []string, answers ask.Answers, err error) {
	asking := !o.All && !o.Others && len(views) > 0
	if asking {
		label := func(v view.Session) string { return view.SessionChoice(v, now) }
		views, err = ui.SelectMany(ctx, o.UI, "Revoke which sessions?", views, label)
		if err != nil {
			return nil, nil, err
		}
	}
	for _, v := range views {
		if !o.Others || !v.Extra.Held {
			ids = append(ids, v.Object.ID)
		}
	}
	if asking {
		answers.Add(ids...)
	}
	return ids, answers, nil
}

// plan returns the plan to revoke ids. It needs no session to sign if none of them is active.
func plan(ids []string, active []view.Session, now time.Time) revoke.Plan {
	p := revoke.Plan{
		Noun:     "session",
		IDs:      ids,
		Labels:   map[string]string{},
		Effect:   "A revoked session stops signing at once. Its credential stays, and can log in again.",
		Unsigned: true,
		Check:    "session list",
	}
	for _, id := range ids {
		p.Labels[id] = "not an active session of this account"
	}
	for _, v := range active {
		if p.Labels[v.Object.ID] != "" {
			p.Labels[v.Object.ID] = "the session of " + view.Origin(v.Object)
			p.Unsigned = false
		} else {
			p.Remaining = append(p.Remaining, view.SessionChoice(v, now))
		}
	}
	return p
}
