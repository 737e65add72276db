package credentials

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/match"
	"gridauth/cmd/internal/revocation"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

type revokeOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Suggest command.Suggest
	Revoker revocation.Revoker
}

func newRevoke(f *command.Factory) *cobra.Command {
	o := &revokeOptions{UI: f.UI, Account: f.Connection.Account, Suggest: f.Connection.Suggest, Revoker: f.Revoker()}
	cmd := &cobra.Command{
		Use:   "revoke [CREDENTIAL...]",
		Short: "Revoke credentials, and with them their sessions",
		Long: `Revoke credentials, which also ends their sessions on every device.

Grid takes the signature of a different credential's session, so log in with one
that will remain. The last credential of an account cannot be revoked.`,
		Example: `  gridauth credentials revoke "Lost iPhone" --reason TICKET-4821
  gridauth credentials revoke passkey oauth --dry-run`,
		ValidArgsFunction: f.Live(complete.Credentials(match.Any())),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			answers, err := runRevoke(cmd.Context(), o, args)
			return answers, failure.CheckWith(err, "credentials list")
		}),
	}
	o.Revoker.AddFlag(cmd.Flags())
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
	targets, answers, err := chooseTargets(ctx, o.UI, all, args)
	if err != nil {
		return answers, err
	}
	remaining, err := auth.Remaining(all, targets)
	if err != nil {
		return answers, err
	}
	p := revocation.Plan{Noun: "credential", Without: targets, Labels: map[string]string{}}
	for _, c := range targets {
		p.IDs, p.Labels[c.ID] = append(p.IDs, c.ID), view.Credential(c)
	}
	p.Effect = "The sessions of a revoked credential end with it, on every device."
	for _, c := range remaining {
		p.Remaining = append(p.Remaining, view.Credential(c))
	}
	if len(remaining) == 1 {
		p.Remaining[0] += " (with no backup credential)"
	}
	p.Run = func() ([]auth.Revocation, error) { return a.RevokeCredentials(ctx, all, targets) }
	return answers, o.Revoker.Revoke(ctx, a, p)
}

// chooseTargets resolves every argument before any is acted on, or asks.
func chooseTargets(ctx context.Context, u *ui.UI, all []grid.Credential, args []string) (targets []grid.Credential, answers ask.Answers, err error) {
	if len(args) > 0 {
		targets, err = match.Credentials(all, args)
		return targets, nil, err
	}
	if len(all) == 1 {
		return nil, nil, auth.ErrLastCredential
	}
	targets, err = ui.SelectMany(ctx, u, "Revoke which credentials?", all, view.CredentialLabel)
	for _, c := range targets {
		answers.Add(match.ShortName(c, all))
	}
	return targets, answers, err
}
