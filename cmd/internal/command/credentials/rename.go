package credentials

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

type renameOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path
}

func newRename(f *command.Factory) *cobra.Command {
	o := &renameOptions{UI: f.UI, Account: f.Env.AccountToChange, Path: f.Path()}
	return &cobra.Command{
		Use:   "rename [CREDENTIAL] [NICKNAME]",
		Short: "Change a credential's nickname",
		Long: `Change a credential's nickname, which needs no session. It is only a label:
codes go where they went before. It has 1 to 100 characters, with no < or >.`,
		Example: `  gridauth credentials rename passkey "Work laptop"
  gridauth credentials rename 0e1239 "Old iPhone"`,
		Args:              cobra.MaximumNArgs(2),
		ValidArgsFunction: complete.First(f.Live(complete.Credentials(resolve.Any()))),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRename(cmd.Context(), o, args)
		}),
	}
}

func runRename(ctx context.Context, o *renameOptions, args []string) (answers ask.Answers, err error) {
	if len(args) < 2 && !o.UI.Interactive() {
		return nil, input.Errorf("CREDENTIAL and NICKNAME are needed")
	}
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return nil, err
	}
	var c grid.Credential
	if len(args) > 0 {
		c, err = resolve.Credential(all, args[0], resolve.Any())
		if err != nil {
			return nil, a.HintAtWallet(err)
		}
	} else {
		c, err = resolve.OneOf(ctx, o.UI, "Rename which credential?", all)
		if err != nil {
			return nil, err
		}
		answers.Add(resolve.ShortName(c, all))
	}
	var nickname string
	if len(args) == 2 {
		nickname, err = parseNickname(args[1])
	} else {
		nickname, err = answers.Value(ctx, o.UI, "", "NICKNAME", "New nickname for "+view.Credential(c), parseNickname)
	}
	if err != nil {
		return answers, err
	}
	var renamed grid.Credential
	err = o.Path.Run(ctx, a, account.Change{
		Question: "Rename " + view.Credential(c) + " to " + nickname + "?",
		Check:    "credentials list",
		Do: func() (err error) {
			renamed, err = a.Rename(ctx, c, nickname)
			return err
		},
	})
	if err != nil {
		return answers, err
	}
	return answers, ui.Print(ctx, o.UI, renamed, func() {
		o.UI.Donef("Renamed %s to %s", view.Credential(c), renamed.Nickname)
		o.UI.Linef("  %s", renamed.ID)
	})
}

func parseNickname(s string) (string, error) {
	nickname, err := auth.CleanNickname(s)
	if err != nil {
		return "", input.Errorf("%v", err)
	}
	return nickname, nil
}
