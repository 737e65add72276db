// Package history is "gridauth history".
package history

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type options struct {
	UI    *ui.UI
	Flags *env.Flags
	// Machine needs no profile, since the history is of every Grid.
	Machine func() (*env.Machine, error)
	Account command.OpenAccount

	Limit int
	Since string
	// HasSince is true if --since was given, even with an empty value.
	HasSince bool
	Until    string
	HasUntil bool
	CSV      command.CSVFlags
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Flags: f.Env.Flags(), Machine: f.Env.WithoutProfile, Account: f.Env.Account}
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Show the signed actions made from this machine",
		Long: `Show this machine's record of logins and signed actions, oldest first, in every
environment. --account or --customer narrows it to one account or customer, and
--reason to the actions with that reason. Their variables do not.`,
		Example: `  gridauth history --limit 5
  gridauth history --reason TICKET-4821 --json
  gridauth history --since 3d --csv > history.csv`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.HasSince = cmd.Flags().Changed("since")
			o.HasUntil = cmd.Flags().Changed("until")
			return run(cmd.Context(), o)
		},
	}
	cmd.Flags().IntVar(&o.Limit, "limit", 0, "show only the last `N`")
	cmd.Flags().StringVar(&o.Since, "since", "", "show only those since `WHEN`: 90m, 2h, 3d, a date or a time")
	cmd.Flags().StringVar(&o.Until, "until", "", "show only those before `WHEN`; a date means its start")
	o.CSV.AddTo(cmd)
	f.CompleteFlag(cmd, "until", complete.Ages())
	f.CompleteFlag(cmd, "since", complete.Ages())
	return cmd
}

func run(ctx context.Context, o *options) error {
	if o.Limit < 0 {
		return input.Errorf("--limit cannot be negative")
	}
	if err := o.CSV.Configure(o.UI); err != nil {
		return err
	}
	times, err := parseSpan(o, time.Now())
	if err != nil {
		return err
	}

	selected, err := read(ctx, o, times)
	if err != nil {
		return err
	}
	entries := selected.Entries
	return ui.PrintList(ctx, o.UI, entries, func() {
		if o.CSV.Wanted() {
			o.UI.CSV(csvTable(entries))
			return
		}
		if !o.UI.OutIsTerminal() {
			o.UI.Table(pipedTable(entries, emptyNotice(o)))
			return
		}
		o.UI.Table(terminalTable(o.UI, entries, emptyNotice(o)))
		if len(entries) < selected.Matches {
			o.UI.Notef("These are the last %d of %d.", len(entries), selected.Matches)
		}
	})
}

func emptyNotice(o *options) string {
	if o.Flags.NamesAccount() || o.Flags.Given(env.KeyReason) || o.HasSince || o.HasUntil {
		return "No action in the history matches."
	}
	return "Nothing has been signed from this machine."
}

// read returns the entries that the flags select.
func read(ctx context.Context, o *options, times span) (history.Selection, error) {
	m, err := o.Machine()
	if err != nil {
		return history.Selection{}, err
	}
	accountIDs := []string{cmp.Or(m.Settings.Account, m.Settings.ShortAccount)}
	if o.Flags.Given(env.KeyCustomer) {
		accountIDs, err = accountsOfCustomer(ctx, o)
		if err != nil {
			return history.Selection{}, err
		}
	}

	path := m.Settings.Dirs.History()
	selected, err := history.Read(path, history.Query{Match: matcher(o, accountIDs, times), Last: o.Limit})
	if selected.Skipped > 0 {
		o.UI.Warn(fmt.Sprintf("%s: skipped %s, incomplete or from a newer version; the first is line %d",
			path, view.Count(selected.Skipped, "line"), selected.FirstSkipped))
	}
	return selected, err
}

// matcher returns the test of whether the flags select an entry.
func matcher(o *options, accountIDs []string, times span) func(history.Entry) bool {
	byAccount := o.Flags.NamesAccount()
	byReason := o.Flags.Given(env.KeyReason)
	reason := input.Trim(o.Flags.Reason)
	return func(e history.Entry) bool {
		isOfEntry := func(id string) bool { return resolve.IsID(e.AccountID, id) }
		if byAccount && !slices.ContainsFunc(accountIDs, isOfEntry) {
			return false
		}
		if byReason && !strings.EqualFold(input.Trim(e.Reason), reason) {
			return false
		}
		return times.has(e)
	}
}

// accountsOfCustomer returns the ids of all the accounts of the customer whom --customer names.
func accountsOfCustomer(ctx context.Context, o *options) ([]string, error) {
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	wallet, err := a.Wallet(ctx)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, account := range wallet {
		ids = append(ids, account.ID)
	}
	return ids, nil
}
