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
	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type options struct {
	UI      *ui.UI
	Flags   *env.Flags
	Machine command.OpenMachine
	Account command.OpenAccount

	Limit int
	Since string
	// HasSince is true if --since was given, even with an empty value.
	HasSince bool
	CSV      bool
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Flags: f.Env.Flags(), Machine: f.Env.Machine, Account: f.Env.Account}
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
			return run(cmd.Context(), o)
		},
	}
	cmd.Flags().IntVar(&o.Limit, "limit", 0, "show only the last `N`")
	cmd.Flags().StringVar(&o.Since, "since", "", "show only those since `WHEN`: 90m, 2h, 3d, a date or a time")
	cmd.Flags().BoolVar(&o.CSV, "csv", false, "print CSV")
	f.CompleteFlag(cmd, "since", complete.Ages())
	return cmd
}

func run(ctx context.Context, o *options) error {
	switch {
	case o.Limit < 0:
		return input.Errorf("--limit cannot be negative")
	case o.CSV && o.UI.JSON():
		return input.Errorf("give only one of --csv and --json")
	}
	var since input.Since
	if o.HasSince {
		var err error
		since, err = input.ParseSince(o.Since, time.Local)
		if err != nil {
			return err
		}
		if err := since.CheckPast(time.Now(), "this machine's"); err != nil {
			return err
		}
	}

	entries, err := read(ctx, o, since)
	if err != nil {
		return err
	}
	total := len(entries)
	if o.Limit > 0 && total > o.Limit {
		entries = entries[total-o.Limit:]
	}
	return ui.PrintList(ctx, o.UI, entries, func() {
		if o.CSV {
			o.UI.CSV(csvTable(entries))
			return
		}
		if !o.UI.OutIsTerminal() {
			o.UI.Table(pipedTable(entries, emptyNotice(o)))
			return
		}
		o.UI.Table(terminalTable(o.UI, entries, emptyNotice(o)))
		if len(entries) < total {
			o.UI.Notef("These are the last %d of %d.", len(entries), total)
		}
	})
}

func emptyNotice(o *options) string {
	if o.Flags.NamesAccount() || o.Flags.Given(env.KeyReason) || o.HasSince {
		return "No action in the history matches."
	}
	return "Nothing has been signed from this machine."
}

// read returns the entries that the flags select.
func read(ctx context.Context, o *options, since input.Since) ([]history.Entry, error) {
	m, err := o.Machine(ctx)
	if err != nil {
		return nil, err
	}
	path := m.Settings.Dirs.History()
	entries, skipped, err := history.Read(path)
	if err != nil {
		return nil, err
	}
	if len(skipped) > 0 {
		o.UI.Warn(fmt.Sprintf("%s: skipped %s, incomplete or from a newer version; the first is line %d",
			path, view.Count(len(skipped), "line"), skipped[0]))
	}

	accountIDs := []string{cmp.Or(m.Settings.Account, m.Settings.ShortAccount)}
	if o.Flags.Given(env.KeyCustomer) {
		accountIDs, err = accountsOfCustomer(ctx, o)
		if err != nil {
			return nil, err
		}
	}
	reason := input.Trim(o.Flags.Reason)
	start := since.Start(time.Now())
	var selected []history.Entry
	for _, e := range entries {
		isOfEntry := func(id string) bool { return resolve.IsID(e.AccountID, id) }
		if o.Flags.NamesAccount() && !slices.ContainsFunc(accountIDs, isOfEntry) {
			continue
		}
		if o.Flags.Given(env.KeyReason) && !strings.EqualFold(input.Trim(e.Reason), reason) {
			continue
		}
		// An age counts back from this machine's clock, which may be ahead of Grid's.
		isRecentHere := since.IsAge() && !e.MachineTime.Before(start)
		if e.Time.Before(start) && !isRecentHere {
			continue
		}
		selected = append(selected, e)
	}
	return selected, nil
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
