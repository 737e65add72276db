package delegatedkeys

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

type revokeOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Revoker revoke.Revoker
}

func newRevoke(f *command.Factory) *cobra.Command {
	o := &revokeOptions{UI: f.UI, Account: f.Env.AccountToChange, Revoker: f.Revoker()}
	cmd := &cobra.Command{
		Use:   "revoke [KEY...]",
		Short: "Revoke delegated keys, which stops their cards or agents",
		Long: `Revoke delegated keys, each named by its id or its nickname. The card or agent
stops working until it is given a new key. No session is needed.`,
		Example: `  gridauth delegated-keys revoke "Travel card" --reason TICKET-4821
  gridauth delegated-keys revoke 0e1239 --dry-run`,
		ValidArgsFunction: f.Live(complete.OnAccount(keyChoices)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRevoke(cmd.Context(), o, args)
		}),
	}
	o.Revoker.AddFlag(cmd.Flags())
	return cmd
}

func notRevoked(keys []grid.DelegatedKey) []grid.DelegatedKey {
	return resolve.Where(keys, func(k grid.DelegatedKey) bool { return !k.Revoked() })
}

func keyChoices(ctx context.Context, a *account.Account) (choices []ask.Choice) {
	keys, _ := a.DelegatedKeys(ctx)
	ages := signers.Snapshot{At: a.Client.Now(), Keys: keys}.Ages()
	for _, k := range notRevoked(keys) {
		namesIt := func(ref string) bool {
			found, err := resolve.DelegatedKey(keys, ref)
			return err == nil && found.ID == k.ID
		}
		if name, ok := resolve.ByNickname(k.Nickname, k.ID, namesIt); ok {
			choices = append(choices, ask.Choice{Value: name, About: ages[k.ID], Of: k.ID})
		}
		choices = append(choices, ask.Option(k.ID, k.Nickname))
	}
	return choices
}

func runRevoke(ctx context.Context, o *revokeOptions, args []string) (answers ask.Answers, err error) {
	if len(args) == 0 && !o.UI.Interactive() {
		return nil, input.Errorf("name a delegated key to revoke")
	}
	a, all, err := open(ctx, o.Account)
	if err != nil {
		return nil, err
	}
	if len(args) == 0 {
		answers, err = pick(ctx, o.UI, notRevoked(all))
		if err != nil {
			return nil, err
		}
		args = answers
	}
	targets, err := resolve.DelegatedKeys(all, args)
	if err != nil {
		return answers, a.HintAtWallet(err)
	}
	p := revoke.Plan{
		Noun:     "delegated key",
		Labels:   map[string]string{},
		Effect:   view.KeyStops,
		Unsigned: true,
		Check:    "delegated-keys list",
	}
	for _, k := range targets {
		p.IDs = append(p.IDs, k.ID)
		p.Labels[k.ID] = view.KeyLabel(k)
	}
	p.Linked = auth.LinkedKeys(all, targets)
	for _, k := range notRevoked(all) {
		isLinked := slices.ContainsFunc(p.Linked, func(linked auth.LinkedKey) bool { return linked.ID == k.ID })
		if !slices.Contains(p.IDs, k.ID) && !isLinked {
			p.Remaining = append(p.Remaining, view.DelegatedKey(k))
		}
	}
	p.Run = func() ([]auth.Entry, error) { return a.RevokeDelegatedKeys(ctx, all, targets), nil }
	return answers, o.Revoker.Revoke(ctx, a, p)
}

func pick(ctx context.Context, u *ui.UI, keys []grid.DelegatedKey) (ids ask.Answers, err error) {
	if len(keys) == 0 {
		return nil, input.Errorf("the account has no delegated key to revoke")
	}
	keys, err = ui.SelectMany(ctx, u, "Revoke which delegated keys?", keys, view.DelegatedKey)
	for _, k := range keys {
		ids.Add(k.ID)
	}
	return ids, err
}
