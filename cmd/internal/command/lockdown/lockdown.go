// Package lockdown is "gridauth lockdown". It asks, sends, saves and prints.
// The decisions are made in package account/lockdown.
package lockdown

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

type options struct {
	UI      *ui.UI
	Account command.OpenAccount
	Sources *credtype.Sources
	Confirm ask.Confirmer

	LoginWith string
	Keep      []string
	Report    string
	Freeze    bool
	NoLogin   bool
	DryRun    bool
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Account: f.Env.AccountToChange, Sources: f.Sources(), Confirm: f.Confirm}
	cmd := &cobra.Command{
		Use:   "lockdown [CREDENTIAL...]",
		Short: "Shut a lost or stolen device out of the account",
		Long: `Revoke what a lost device could sign with, end every session of the wallet, look
again, and print a report for the ticket. A terminal guides you. CREDENTIAL may
also be an administrator or a delegated key; with none, only the sessions end.

Unless this machine holds a session of a credential that remains, the customer
logs in, by default by email. Each signer that is new this week must be revoked
or kept, or it is exit 1. Run it again, and it goes on where it stopped.`,
		Example: `  gridauth lockdown --customer jane@example.com
  gridauth lockdown "Lost iPhone" --dry-run
  gridauth lockdown "Lost iPhone" --otp 123456 --reason TICKET-4821 --yes`,
		ValidArgsFunction: f.Live(complete.OnAccount(completions)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			answers, err := runLockdown(cmd.Context(), o, args)
			return answers, failure.CheckWith(err, "accounts show")
		}),
	}
	cmd.Flags().StringVar(&o.LoginWith, "login-with", "",
		"the `CREDENTIAL` that the customer logs in with (default: their email)")
	cmd.Flags().StringArrayVar(&o.Keep, "keep", nil,
		"keep the new signer or address `NAME`; may be repeated")
	cmd.Flags().BoolVar(&o.Freeze, "freeze", false, "first freeze the wallet's cards and pause its agents")
	cmd.Flags().BoolVar(&o.NoLogin, "no-login", false,
		"send no code: only freeze, and revoke named keys")
	cmd.Flags().StringVar(&o.Report, "report", "", "also save the report as JSON in `FILE`, as the work goes")
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "show what would be revoked and who would sign; only read")
	f.AddSourceFlags(cmd, o.Sources)
	f.CompleteFlag(cmd, "login-with", f.Live(complete.Credentials(o.Sources.Logins())))
	f.CompleteFlag(cmd, "keep", f.Live(complete.OnAccount(completions)))
	f.CompleteFlag(cmd, "report", complete.Files)
	return cmd
}

// completions offers the id, nickname and administrator's reference of all that can be named.
func completions(ctx context.Context, a *account.Account) []ask.Choice {
	// A list that cannot be read only leaves Tab with less to offer.
	var s signers.Snapshot
	s.Credentials, _ = a.Credentials(ctx)
	s.Keys, _ = a.DelegatedKeys(ctx)
	s.At = a.Client.Now()
	ages := s.Ages()
	var choices []ask.Choice
	for _, x := range s.Signers() {
		// A nickname or a reference is offered only if it names nothing else.
		namesIt := func(ref string) bool {
			found, err := lockdown.Find(s, nil, ref)
			namesItAlone := err == nil && len(found.Signers) == 1 && found.Signers[0].ID == x.ID
			return namesItAlone && lockdown.CheckNotCustomer(s, ref) == nil
		}
		if name, ok := resolve.ByNickname(x.Nickname, x.ID, namesIt); ok {
			choices = append(choices, ask.Choice{Value: name, About: ages[x.ID], Of: x.ID})
		}
		if x.AdminReference != "" {
			if _, err := lockdown.Find(s, nil, x.AdminReference); err == nil {
				choices = append(choices, ask.Option(x.AdminReference, "administrator"))
			}
		}
		choices = append(choices, ask.Option(x.ID, x.Label()))
	}
	return choices
}
