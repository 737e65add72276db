// Package lockdown is "gridauth lockdown".
package lockdown

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/credtype"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

type options struct {
	UI      *ui.UI
	Account command.OpenAccount
	Proof   *credtype.Sources
	Confirm ask.Confirmer

	LoginWith, Report string
	DryRun            bool
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Account: f.Env.AccountToChange, Proof: f.Proof(), Confirm: f.Confirm}
	cmd := &cobra.Command{
		Use:   "lockdown [CREDENTIAL...]",
		Short: "Shut a lost or stolen device out of the account",
		Long: `Revoke what a lost device could sign with, end every session, look at the
account again, and print a report for the ticket. A terminal guides you.

CREDENTIAL may also be an administrator's reference, or a delegated key. With
none, and no terminal, only the sessions end.

Grid wants a session of a credential that remains. Unless this machine holds
one, the customer logs in, by default by email. The address is shown first.

It can be run again after any interruption. It is exit 1 if something that can
sign has appeared meanwhile, and is still there.`,
		Example: `  gridauth lockdown --customer jane@example.com
  gridauth lockdown "Lost iPhone" --dry-run
  gridauth lockdown "Lost iPhone" --otp 123456 --reason TICKET-4821 --yes`,
		ValidArgsFunction: f.Live(complete.OnAccount(completions)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			answers, err := run(cmd.Context(), o, args)
			return answers, failure.CheckWith(err, "accounts show")
		}),
	}
	cmd.Flags().StringVar(&o.LoginWith, "login-with", "", "the `CREDENTIAL` that the customer logs in with (default: their email)")
	cmd.Flags().StringVar(&o.Report, "report", "", "save the report as JSON in `FILE`, also after a failure")
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "show what would be revoked and who would sign; only read")
	command.AddProofFlags(cmd, o.Proof)
	complete.Flag(cmd, "login-with", f.Live(complete.Credentials(o.Proof.Logins())))
	complete.Flag(cmd, "report", complete.Files)
	return cmd
}

// completions offers the ids of all that can be named.
func completions(ctx context.Context, a *account.Account) (choices []ask.Choice) {
	var s signers.Snapshot
	s.Credentials, _ = a.Client.Credentials(ctx, a.ID())
	s.Keys, _ = a.Client.DelegatedKeys(ctx, a.ID())
	for _, x := range s.Signers() {
		choices = append(choices, ask.Option(x.ID, x.Label()))
	}
	return choices
}

// A lockdown is one run of the command, on one account.
type lockdown struct {
	*options
	account *account.Account
	// flagsFor is the type of credential that the flags of a login are for, if they say.
	flagsFor grid.CredentialType
	answers  ask.Answers
	report   *report
	file     reportFile
	// seen is the account at the last look.
	seen signers.Snapshot
}

func run(ctx context.Context, o *options, args []string) (ask.Answers, error) {
	flagsFor, err := o.Proof.Check(ctx)
	if err != nil {
		return nil, err
	}
	file, err := openReport(o.Report)
	if err != nil {
		return nil, err
	}
	l := &lockdown{options: o, flagsFor: flagsFor, report: newReport(), file: file}
	if l.account, err = o.Account(ctx); err == nil {
		l.report.AccountID, l.report.Environment = l.account.ID(), l.account.Settings.Environment()
		if err := file.begin(l.report, o.DryRun); err != nil {
			return nil, err
		}
		l.account.Reason = cmp.Or(l.account.Reason, l.report.Reason)
		l.report.Reason = o.UI.Secrets.Text(l.account.Reason)
		err = l.steps(ctx, args)
	}
	l.report.close(o.UI, err)
	var printErr error
	if l.report.begun && !o.DryRun {
		printErr = ui.Print(context.WithoutCancel(ctx), o.UI, l.report, func() {
			if o.UI.Interactive() {
				o.UI.Tell("")
			}
			o.UI.Facts(l.report.facts(l.seen.Who(l.account)))
		})
	}
	saveErr := file.save(l.report)
	if saveErr != nil && err != nil {
		o.UI.Warn(saveErr.Error())
	}
	return l.answers, cmp.Or(err, saveErr, printErr)
}

func (l *lockdown) steps(ctx context.Context, args []string) (err error) {
	if err := l.look(ctx); err != nil {
		return err
	}
	if l.account.Reason == "" && l.UI.Interactive() && !l.DryRun && !l.Confirm.Yes() {
		if l.account.Reason, err = l.UI.Text(ctx, "The ticket or reason, for the record; it may be empty", env.ParseReason); err != nil {
			return err
		} else if l.account.Reason != "" {
			l.answers.Add("--"+env.KeyReason, l.account.Reason)
		}
		l.report.Reason = l.UI.Secrets.Text(l.account.Reason)
	}
	if l.UI.Interactive() {
		l.seen.Brief(l.UI, l.account)
	}
	targets, err := l.choose(ctx, args)
	if err != nil {
		return err
	}
	p, err := l.plan(ctx, targets)
	if err != nil {
		return err
	} else if l.DryRun {
		return l.rehearse(ctx, p)
	}
	// The plan has its own login, so the path offers none.
	path := account.Path{Confirmer: l.Confirm}
	return path.Run(ctx, l.account, account.Change{
		Confirm: func() error { return l.confirm(ctx, p) },
		Do: func() error {
			// A run that follows a kill needs this first look, to tell what has appeared since.
			if err := l.file.save(l.report); err != nil {
				l.UI.Warn(err.Error())
			}
			return l.carryOut(ctx, p)
		},
	})
}

// look reads the account, and keeps the report in step with it.
func (l *lockdown) look(ctx context.Context) error {
	seen, err := signers.Read(ctx, l.UI, l.account)
	if err != nil {
		return err
	}
	if seen.Keys == nil && l.seen.Keys != nil { // a proxy's 404 looks like a Grid without them
		return errors.New("Grid no longer lists the delegated keys")
	}
	var unread error
	if seen.Customer.ID == "" && l.seen.Customer.ID != "" {
		seen.Customer, unread = l.seen.Customer, errors.New("the customer could not be read again, so their address may have changed")
	}
	l.seen = seen
	l.report.see(seen)
	return unread
}

// credentials returns the credentials among targets.
func (l *lockdown) credentials(targets []signers.Signer) []grid.Credential {
	return resolve.Filter{Fits: func(c grid.Credential) bool { return signers.Has(targets, c.ID) }}.Apply(l.seen.Credentials)
}
