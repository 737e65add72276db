package wallet

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

type privacyOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path
}

func privacySettings() []ask.Choice {
	return []ask.Choice{
		ask.Option("on", "On: the wallet is private"),
		ask.Option("off", "Off: the wallet is not private"),
	}
}

func newPrivacy(f *command.Factory) *cobra.Command {
	o := &privacyOptions{UI: f.UI, Account: f.Env.AccountToChange, Path: f.Path()}
	return &cobra.Command{
		Use:   "privacy [on|off]",
		Short: "Turn wallet privacy on or off",
		Example: `  gridauth wallet privacy on
  gridauth wallet privacy off --customer c-1042`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(complete.Fixed(privacySettings()...)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runPrivacy(cmd.Context(), o, args)
		}),
	}
}

func runPrivacy(ctx context.Context, o *privacyOptions, args []string) (answers ask.Answers, err error) {
	setting, err := answers.Argument(ctx, o.UI, args, "Wallet privacy", privacySettings()...)
	if err != nil {
		return nil, err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return answers, err
	}
	var updated grid.Account
	err = o.Path.Run(ctx, a, account.Change{
		Question: "Turn wallet privacy " + setting + "?",
		Check:    "accounts list --json",
		Do: func() (err error) {
			updated, err = a.SetPrivacy(ctx, setting == "on")
			return err
		},
	})
	if err != nil {
		return answers, err
	}
	return answers, ui.Print(ctx, o.UI, updated, func() {
		o.UI.Donef("Wallet privacy is %s", setting)
	})
}
