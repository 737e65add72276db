package accounts

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

type showOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
}

func newShow(f *command.Factory) *cobra.Command {
	o := &showOptions{UI: f.UI, Account: f.Env.Account}
	return &cobra.Command{
		Use:   "show",
		Short: "Show the customer and everything that can sign for them",
		Long: `Show the customer, and the credentials, administrators, sessions and delegated
keys of their whole wallet, with its balances and the last week's payments.

A "!" marks what deserves a look: something added, changed or paid in that week,
a blocked account, no backup credential, a session whose credential is gone, or
a currency that waits for "accounts provision".`,
		Example: `  gridauth accounts show --customer jane@example.com
  gridauth accounts show --jq .warnings`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runShow(cmd.Context(), o) },
	}
}

// showResult is the JSON result. Each list has the same form as in its own "list" command.
type showResult struct {
	AccountID   string            `json:"accountId"`
	Environment string            `json:"environment"`
	Customer    *signers.Customer `json:"customer"`
	Credentials []grid.Credential `json:"credentials"`
	Admins      []grid.Credential `json:"admins"`
	Sessions    []view.Session    `json:"sessions"`
	// DelegatedKeys is null if this Grid does not support delegated keys.
	DelegatedKeys []grid.DelegatedKey `json:"delegatedKeys"`
	Warnings      []signers.Warning   `json:"warnings"`
	// Accounts are all the wallet's, one for each currency.
	Accounts []grid.Account `json:"accounts"`
	// Payments are those of the last week.
	Payments   []examine.Payment `json:"payments"`
	NotChecked []examine.Gap     `json:"notChecked"`
}

func runShow(ctx context.Context, o *showOptions) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	s, err := examine.Account(ctx, a)
	if err = cmp.Or(err, s.Err(examine.Accounts)); err != nil {
		return err
	}
	a.WarnIfBehind(s.Active)
	// The lists start empty and not nil, so that they are [] in JSON and not null.
	result := showResult{
		AccountID:     a.ID(),
		Environment:   a.Settings.Environment(),
		Customer:      s.Owner(),
		Credentials:   []grid.Credential{},
		Admins:        []grid.Credential{},
		Sessions:      []view.Session{},
		DelegatedKeys: s.Keys,
		Warnings:      append(s.Warnings(), s.Waiting()...),
		Accounts:      s.Accounts,
		Payments:      s.Payments,
		NotChecked:    s.NotChecked(),
	}
	result.Sessions = append(result.Sessions, view.Sessions(s.Active, s.Held)...)
	for _, c := range s.Credentials {
		if c.AdminReference == "" {
			result.Credentials = append(result.Credentials, c)
		} else {
			result.Admins = append(result.Admins, c)
		}
	}
	return ui.Print(ctx, o.UI, result, func() {
		s.Print(o.UI, a)
		if len(s.Waiting()) > 0 {
			o.UI.Notef("To open what is waiting: %s", a.Scope.Suggest("accounts provision"))
		}
	})
}
