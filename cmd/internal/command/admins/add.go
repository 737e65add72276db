package admins

import (
	"context"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

type addOptions struct {
	UI      *ui.UI
	Path    account.Path
	Account command.OpenAccount
	Sources *credtype.Sources

	Nickname string
}

func newAdd(f *command.Factory) *cobra.Command {
	o := &addOptions{
		UI:      f.UI,
		Path:    f.Path(),
		Account: f.Env.AccountToChange,
		Sources: f.Sources(),
	}
	cmd := &cobra.Command{
		Use:   "add [REFERENCE] [email-otp|passkey|evm-wallet]",
		Short: "Add an administrator, who can then do all that the owner can",
		Long: `Add an administrator to a business's account, or give one another credential.
An administrator can spend from the wallet and export it, as the owner can.

REFERENCE is your platform's own name for them, any text of 1 to 255 characters.
A session of the owner, or of another administrator, signs twice.`,
		Example: `  gridauth admins add member-17 email-otp --email lee@example.com
  gridauth admins add member-17 passkey --nickname "Lee's laptop"
  gridauth admins add treasury evm-wallet --public-key "$key"`,
		Args: cobra.MaximumNArgs(2),
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return f.Live(complete.OnAccount(references))(cmd, args, prefix)
			}
			return complete.First(complete.Fixed(o.Sources.AdminTypes()...))(cmd, args[1:], prefix)
		},
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runAdd(cmd.Context(), o, args)
		}),
	}
	cmd.Flags().StringVar(&o.Nickname, "nickname", "", "the credential's `NAME` in lists")
	o.Sources.AddAdminFlags(cmd.Flags())
	return cmd
}

func runAdd(ctx context.Context, o *addOptions, args []string) (answers ask.Answers, err error) {
	var reference string
	if len(args) > 0 {
		reference, err = parseReference(args[0])
		args = args[1:]
	} else {
		const question = "Your platform's name for the administrator, such as a member id"
		reference, err = answers.Value(ctx, o.UI, "", "REFERENCE", question, parseReference)
	}
	if err != nil {
		return nil, err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return answers, err
	}
	admin, err := o.Sources.PrepareAdmin(ctx, a, args, o.Nickname, &answers)
	if err != nil {
		return answers, err
	}
	admin.Reference = reference

	facts := func() []ui.Fact {
		effect := ui.Fact{
			Label: "Effect",
			Value: "This hands over the wallet. The administrator can spend all its money, " +
				"export its recovery phrase, and add others, with no further approval.",
		}
		return slices.Concat(
			a.Where(ctx),
			view.List("Administrator", []string{reference}),
			admin.Facts,
			[]ui.Fact{effect},
		)
	}
	var added grid.Credential
	err = o.Path.Run(ctx, a, account.Change{
		// It is asked once, even if a login has to come between.
		Confirm: sync.OnceValue(func() error {
			const question = "Hand the wallet to this administrator too?"
			return o.Path.Confirmer.Ask(ctx, "adding an administrator", question, facts)
		}),
		Check: "admins list",
		Do: func() (err error) {
			added, err = a.AddAdmin(ctx, admin.NewAdmin)
			return err
		},
	})
	if err != nil {
		return answers, err
	}
	return answers, ui.Print(ctx, o.UI, added, func() {
		o.UI.Donef("Added %s", view.Credential(added))
		o.UI.Linef("  %s", added.ID)
		o.UI.Notef("They log in with: %s", a.Scope.Suggest("login", added.ID))
	})
}

// parseReference trims nothing, since Grid stores a reference as it is given.
func parseReference(s string) (string, error) {
	if strings.TrimSpace(s) == "" || utf8.RuneCountInString(s) > 255 || !utf8.ValidString(s) {
		return "", input.Errorf("an administrator's reference is text of 1 to 255 characters")
	}
	return s, input.CheckVisible("the administrator's reference", s)
}
