// Package quote is "gridauth quote".
package quote

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("quote quotes", "Send the money of a quote", newExecute(f))
}

type executeOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Confirm ask.Confirmer
	Grid    command.OpenGrid
	Account command.OpenAccount
	// SetAccount makes an account the one that the command is about.
	SetAccount func(*account.Account)
	Path       account.Path
}

func newExecute(f *command.Factory) *cobra.Command {
	o := &executeOptions{
		UI:         f.UI,
		Flags:      f.Env.Flags(),
		Confirm:    f.Confirm,
		Grid:       f.Env.Grid,
		Account:    f.Env.AccountToChange,
		SetAccount: f.Env.SetAccount,
		Path:       f.Path(),
	}
	return &cobra.Command{
		Use:   "execute [QUOTE]",
		Short: "Show a quote, sign it and send its money",
		Long: `Show what a quote pays and to whom, and once that is confirmed, stamp it with a
session of its source account and execute it. A payment cannot be undone.

Running it again never pays twice. To make a quote, use "api POST /quotes".`,
		Example: `  gridauth quote execute Quote:019542f5-b3e7-1d02-0000-000000000006
  gridauth quote execute "$quote" --yes --jq .transactionId`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runExecute(cmd.Context(), o, args)
		}),
	}
}

func runExecute(ctx context.Context, o *executeOptions, args []string) (answers ask.Answers, err error) {
	parseID := func(s string) (string, error) {
		return input.ID(input.Quote, s)
	}
	id, err := answers.Value(ctx, o.UI, strings.Join(args, ""), "QUOTE", "The quote's id", parseID)
	if err != nil {
		return nil, err
	}
	// The hint of a quote that cannot be executed may need the check too.
	check := "api GET /quotes/" + id + " --jq .status"
	err = execute(ctx, o, id, check)
	return answers, failure.CheckWith(err, check)
}

func execute(ctx context.Context, o *executeOptions, id, check string) error {
	a, q, err := read(ctx, o, id)
	if err != nil {
		return err
	}
	if err := a.CheckQuote(ctx, q); err != nil {
		return err
	}
	if err := nameEarlierPayments(ctx, a, q.ID); err != nil {
		return err
	}
	var executed grid.Quote
	err = o.Path.Run(ctx, a, account.Change{
		Confirm: func() error { return confirm(ctx, o, a, q) },
		Check:   check,
		Do: func() (err error) {
			executed, err = a.ExecuteQuote(ctx, q)
			return err
		},
	})
	if auth.OutcomeOf(err) == auth.Unknown {
		hint := "the outcome is unknown, and the money may have gone; to check: " + a.Scope.Suggest(check) +
			"\nrunning the same command again never pays twice"
		return failure.WithHint(err, hint)
	}
	if executed.ID == "" {
		return err
	}
	// Grid's reply goes into the JSON even if it comes with an error.
	printErr := ui.Print(ctx, o.UI, executed, func() {
		if err == nil {
			printSent(o.UI, q, executed)
		}
	})
	return cmp.Or(err, printErr)
}

func printSent(u *ui.UI, q, executed grid.Quote) {
	u.Donef("Sent %s to %s", view.Amount(q.SendingAmount, q.SendingCurrency), destination(q))
	if fee := networkFee(cmp.Or(executed.NetworkFee, q.NetworkFee)); fee != "" {
		u.Linef("  with a network fee of up to %s on top", fee)
	}
	u.Linef("  %s, %s", cmp.Or(executed.TransactionID, executed.ID), executed.Status)
}

// networkFee is the most that the wallet pays on top of what is sent. It is empty if that is nothing.
func networkFee(fee *grid.Amount) string {
	if fee == nil || fee.Amount == 0 {
		return ""
	}
	return view.Amount(fee.Amount, fee.Currency)
}

// expiry says when a quote runs out. now is by Grid's clock.
func expiry(q grid.Quote, now time.Time) string {
	if q.ExpiresAt.IsZero() {
		return "Grid does not say when"
	}
	at := "at " + q.ExpiresAt.Local().Format("15:04:05 MST")
	left := q.ExpiresAt.Sub(now)
	if left < time.Second {
		return "now, " + at
	}
	return "in " + view.Duration(left) + ", " + at
}

// read returns a quote with the account that it spends from, whatever the default account is.
func read(ctx context.Context, o *executeOptions, id string) (*account.Account, grid.Quote, error) {
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, grid.Quote{}, err
	}
	q, err := g.Client.Quote(ctx, id)
	if err != nil {
		return nil, q, err
	}
	if q.Source.AccountID == "" {
		return nil, q, fmt.Errorf("the quote's source is no Global Account, so %w", auth.ErrQuoteState)
	}
	source := g.Open(grid.Account{ID: q.Source.AccountID, CustomerID: q.SourceCustomerID()})
	if o.Flags.NamesAccount() {
		named, err := o.Account(ctx)
		if err != nil || named.ID() == source.ID() {
			return named, q, err
		}
		if err := checkSameWallet(ctx, source, named.ID()); err != nil {
			return nil, q, err
		}
	}
	o.SetAccount(source)
	return source, q, nil
}

// checkSameWallet refuses a quote whose source is not in the wallet that the command line names.
func checkSameWallet(ctx context.Context, source *account.Account, namedID string) error {
	wallet, err := source.Wallet(ctx)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(wallet, func(other grid.Account) bool { return other.ID == namedID }) {
		return input.Errorf("the quote spends from %s, not from %s", source.ID(), namedID)
	}
	return nil
}

func destination(q grid.Quote) string {
	return cmp.Or(q.Destination.UMAAddress, q.Destination.AccountID, "a destination that Grid does not name")
}

func confirm(ctx context.Context, o *executeOptions, a *account.Account, q grid.Quote) error {
	if o.Confirm.Yes() {
		return nil
	}
	signer, err := a.Authorize(ctx)
	if err != nil {
		return err
	}
	// A script that forgot --yes is shown what it would have paid.
	amount := view.Amount(q.SendingAmount, q.SendingCurrency)
	question := "Send " + amount
	facts := append(a.Where(ctx),
		ui.Fact{Label: "Send", Value: amount},
		ui.Fact{Label: "Fee", Value: view.Amount(q.Fees, q.SendingCurrency) + ", included"},
	)
	if fee := networkFee(q.NetworkFee); fee != "" {
		facts = append(facts, ui.Fact{Label: "Network fee", Value: "up to " + fee + ", on top"})
		question += ", and up to " + fee + " on top"
	}
	o.UI.Brief(append(facts,
		ui.Fact{Label: "They get", Value: view.Amount(q.ReceivingAmount, q.ReceivingCurrency)},
		ui.Fact{Label: "To", Value: destination(q)},
		ui.Fact{Label: "Expires", Value: expiry(q, a.Client.Now())},
		view.SignedBy(signer),
	))
	return o.Confirm.Ask(ctx, "sending money", question+"? It cannot be undone.", nil)
}
