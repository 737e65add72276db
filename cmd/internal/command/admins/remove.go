package admins

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

type removeOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Revoker revoke.Revoker
}

func newRemove(f *command.Factory) *cobra.Command {
	o := &removeOptions{UI: f.UI, Account: f.Env.AccountToChange, Revoker: f.Revoker()}
	cmd := &cobra.Command{
		Use:     "remove [REFERENCE]",
		Aliases: []string{"rm"},
		Short:   "Remove an administrator, with their credentials and sessions",
		Long: `Revoke every credential of an administrator, and check that their sessions have
ended. Their own session signs only if this machine holds no other.

Name them by their reference, or by the id of one of their credentials.`,
		Example: `  gridauth admins remove member-17 --reason TICKET-4821
  gridauth admins remove member-17 --dry-run`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.OnAccount(references))),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRemove(cmd.Context(), o, args)
		}),
	}
	o.Revoker.AddFlag(cmd.Flags())
	return cmd
}

func runRemove(ctx context.Context, o *removeOptions, args []string) (answers ask.Answers, err error) {
	if len(args) == 0 && !o.UI.Interactive() {
		return nil, input.Errorf("REFERENCE is needed")
	}
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	// Grid removes the administrator from the whole wallet, so the plan must show all of that.
	if err := a.CoverWallet(ctx); err != nil {
		return nil, err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return nil, err
	}
	nameable := revoke.WithUnfinished(a, all)
	known := resolve.Admins(nameable)
	var reference string
	switch {
	case len(known) == 0:
		return nil, input.Errorf("the account has no administrators")
	case len(args) == 0:
		reference, err = ui.Select(ctx, o.UI, "Remove which administrator?", known, ui.Line)
		if err != nil {
			return nil, err
		}
		answers.Add(auth.AdminCredentials(nameable, reference)[0].ID)
	default:
		reference, err = resolve.Admin(nameable, args[0])
		if err != nil {
			return nil, err
		}
	}
	all = revoke.WithTargets(all, auth.AdminCredentials(nameable, reference))
	return answers, o.Revoker.Revoke(ctx, a, planRemoval(ctx, a, all, reference))
}

// planRemoval returns the plan to remove one administrator. all are the account's credentials.
func planRemoval(ctx context.Context, a *account.Account, all []grid.Credential, reference string) revoke.Plan {
	theirs := auth.AdminCredentials(all, reference)
	var names []string
	for _, c := range theirs {
		names = append(names, string(c.Type)+" "+c.Nickname)
	}
	label := "the administrator " + reference + ", with " + strings.Join(names, " and ")
	remaining := resolve.Where(all, func(c grid.Credential) bool { return !resolve.Has(theirs, c.ID) })
	return revoke.Plan{
		Noun:      "administrator",
		IDs:       []string{reference},
		Labels:    map[string]string{reference: label},
		Effect:    "All of the administrator's credentials go, and their sessions end, on every device.",
		Remaining: revoke.Staying(remaining),
		All:       all,
		Gone:      theirs,
		Without:   theirs,
		Check:     "admins list",
		Again:     a.Scope.Suggest("admins remove", theirs[0].ID),
		Run: func() ([]auth.Entry, error) {
			return a.RemoveAdmin(ctx, all, reference, false)
		},
	}
}
