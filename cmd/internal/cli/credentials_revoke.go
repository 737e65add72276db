package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func (a *app) revokeCredentialsCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "revoke [CREDENTIAL...]",
		Short: "Revoke credentials, and with them their sessions",
		Long: `Revoke credentials, which also ends their sessions on every device.

Grid takes the signature of a different credential's session, so log in with one
that will remain. The last credential of an account cannot be revoked.`,
		Example: `  gridauth credentials revoke "Lost iPhone" --reason TICKET-4821
  gridauth credentials revoke passkey oauth --dry-run`,
		ValidArgsFunction: a.live(a.credentialChoices(anyCredential())),
		RunE:              a.action(func(ctx context.Context, args []string) error { return a.revokeCredentials(ctx, args, dryRun) }),
	}
	addDryRunFlag(cmd, &dryRun)
	return cmd
}

func (a *app) revokeCredentials(ctx context.Context, args []string, dryRun bool) error {
	a.check = "credentials list"
	if len(args) == 0 && !a.ui.Interactive() {
		return input.Errorf("name a credential to revoke").WithHint("see them with: " + a.suggest("credentials list"))
	}
	all, err := a.listCredentials(ctx)
	if err != nil {
		return err
	}
	targets, err := a.credentialTargets(ctx, all, args)
	if err != nil {
		return err
	}
	remaining, err := auth.Remaining(all, targets)
	if err != nil {
		return err
	}
	r := revocation{noun: "credential", without: targets, labels: map[string]string{}}
	for _, c := range targets {
		r.ids, r.labels[c.ID] = append(r.ids, c.ID), describe(c)
	}
	r.effect = "The sessions of a revoked credential end with it, on every device."
	for _, c := range remaining {
		r.remaining = append(r.remaining, describe(c))
	}
	if len(remaining) == 1 {
		r.remaining[0] += " (with no backup credential)"
	}
	r.run = func() ([]auth.Revocation, error) { return a.account.RevokeCredentials(ctx, all, targets) }
	return a.revoke(ctx, r, dryRun)
}

// credentialTargets resolves every argument before any is acted on.
func (a *app) credentialTargets(ctx context.Context, all []grid.Credential, args []string) (targets []grid.Credential, err error) {
	if len(args) == 0 {
		if len(all) == 1 {
			return nil, auth.ErrLastCredential
		}
		targets, err = ui.SelectMany(ctx, a.ui, "Revoke which credentials?", all, credentialLabel)
		for _, c := range targets {
			a.picked = append(a.picked, shortName(c, all))
		}
	}
	for _, arg := range args {
		c, err := matchCredential(all, arg, anyCredential())
		if err != nil {
			return nil, err
		}
		if !hasCredential(targets, c.ID) {
			targets = append(targets, c)
		}
	}
	return targets, err
}

func hasCredential(credentials []grid.Credential, id string) bool {
	return slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.ID == id })
}
