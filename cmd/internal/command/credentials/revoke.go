package credentials

import (
	"context"

	"github.com/spf13/cobra"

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
)

type revokeOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Suggest command.Suggest
	Revoker revoke.Revoker

	KeepSessions bool
}

func newRevoke(f *command.Factory) *cobra.Command {
	o := &revokeOptions{
		UI:      f.UI,
		Account: f.Env.AccountToChange,
		Suggest: f.Env.Suggest,
		Revoker: f.Revoker(),
	}
	cmd := &cobra.Command{
		Use:   "revoke [CREDENTIAL...]",
		Short: "Revoke credentials, and with them their sessions",
		Long: `Revoke credentials, and then end every session that cannot be shown to belong to
a credential that remains. One that is ended in doubt costs one more login.

Grid takes the signature of a different credential's session, so log in with one
that will remain. The last credential of an account cannot be revoked.

If it is cut short, run it again: it then ends the sessions that are left.`,
		Example: `  gridauth credentials revoke "Lost iPhone" --reason TICKET-4821
  gridauth credentials revoke passkey oauth --dry-run`,
		ValidArgsFunction: f.Live(complete.Credentials(resolve.Any())),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRevoke(cmd.Context(), o, args)
		}),
	}
	o.Revoker.AddFlag(cmd.Flags())
	cmd.Flags().BoolVar(&o.KeepSessions, "keep-sessions", false, "do not end their sessions, which Grid may leave active")
	return cmd
}

func runRevoke(ctx context.Context, o *revokeOptions, args []string) (ask.Answers, error) {
	if len(args) == 0 && !o.UI.Interactive() {
		return nil, input.Errorf("name a credential to revoke").WithHint("see them with: " + o.Suggest("credentials list"))
	}
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return nil, err
	}
	targets, answers, err := chooseTargets(ctx, o.UI, all, revoke.WithUnfinished(a, all), args)
	if err != nil {
		return answers, a.HintAtWallet(err)
	}
	all = revoke.WithTargets(all, targets)
	p, err := revoke.OfCredentials(a, all, targets)
	if err != nil {
		return answers, err
	}
	p.Effect = "The sessions of a revoked credential end with it, on every device."
	if o.KeepSessions {
		p.Effect = "No session is ended. Grid may leave those of a revoked credential able to spend, and to refresh."
		p.Gone = nil
		p.Again = ""
	}
	p.Run = func() ([]auth.Entry, error) { return a.Revoke(ctx, all, targets, o.KeepSessions) }
	return answers, o.Revoker.Revoke(ctx, a, p)
}

// chooseTargets resolves every argument before any is acted on, or asks. nameable are
// the account's credentials, all, and those whose revoking was cut short.
func chooseTargets(
	ctx context.Context,
	u *ui.UI,
	all, nameable []grid.Credential,
	args []string,
) (targets []grid.Credential, answers ask.Answers, err error) {
	if len(args) > 0 {
		targets, err = resolve.Credentials(nameable, args)
		return targets, nil, err
	}
	owners := resolve.Where(nameable, func(c grid.Credential) bool { return c.AdminReference == "" })
	if len(owners) < 2 {
		return nil, nil, auth.ErrLastCredential
	}
	label := func(c grid.Credential) string {
		if !resolve.Has(all, c.ID) {
			return view.CredentialLabel(c) + ", revoked, but its sessions may go on"
		}
		return view.CredentialLabel(c)
	}
	targets, err = ui.SelectMany(ctx, u, "Revoke which credentials?", owners, label)
	for _, c := range targets {
		answers.Add(resolve.ShortName(c, nameable))
	}
	return targets, answers, err
}
