// Package history is "gridauth history".
package history

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
)

type options struct {
	UI      *ui.UI
	Flags   *connection.Flags
	Machine command.OpenMachine
	Account command.OpenAccount

	Limit int
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Flags: f.Connection.Flags(), Machine: f.Connection.Machine, Account: f.Connection.Account}
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Show the signed actions made from this machine",
		Long: `Show this machine's record of logins and signed actions, oldest first, in every
environment. --account or --customer narrows it to one account.`,
		Example: `  gridauth history --limit 5
  gridauth history --jq '.[] | select(.reason == "TICKET-4821")'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), o) },
	}
	cmd.Flags().IntVar(&o.Limit, "limit", 0, "show only the last `N`")
	return cmd
}

func run(ctx context.Context, o *options) error {
	if o.Limit < 0 {
		return input.Errorf("--limit cannot be negative")
	}
	entries, err := read(ctx, o)
	if err != nil {
		return err
	}
	if o.Limit > 0 {
		entries = entries[max(0, len(entries)-o.Limit):]
	}
	return ui.PrintList(ctx, o.UI, entries, func() { show(o.UI, entries) })
}

func read(ctx context.Context, o *options) ([]history.Entry, error) {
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
		o.UI.Warn(fmt.Sprintf("%s: skipped %s, torn or from a newer version; the first is line %d", path, view.Count(len(skipped), "line"), skipped[0]))
	}
	only := m.Settings.Account
	if o.Flags.Given(connection.KeyCustomer) {
		a, err := o.Account(ctx)
		if err != nil {
			return nil, err
		}
		only = a.ID()
	}
	return slices.DeleteFunc(entries, func(e history.Entry) bool { return o.Flags.NamesAccount() && e.AccountID != only }), nil
}

// show has too much to say for a table on a terminal, where each entry is a paragraph.
func show(u *ui.UI, entries []history.Entry) {
	t := ui.Table{Empty: "Nothing has been signed from this machine."}
	for i, e := range entries {
		requests := strings.TrimSpace(strings.Join(append(e.EarlierRequestIDs, e.RequestID), " "))
		if !u.OutIsTerminal() {
			t.Rows = append(t.Rows, []string{view.When(u, e.Time), e.User, e.Environment, e.AccountID, e.Name, e.Target, e.SessionID, requests, string(e.Outcome), e.Reason})
			continue
		}
		if t.Empty = ""; i > 0 {
			u.Linef("")
		}
		u.Facts(slices.DeleteFunc([]ui.Fact{
			{Label: "Action", Value: e.Name + ": " + string(e.Outcome)},
			{Label: "When", Value: e.Time.Local().Format("2006-01-02 15:04:05 MST") + ", by " + e.User + ", in " + e.Environment},
			{Label: "Account", Value: e.AccountID},
			{Label: "Target", Value: e.Target},
			{Label: "Session", Value: e.SessionID},
			{Label: "Request", Value: requests},
			{Label: "Reason", Value: e.Reason},
		}, func(f ui.Fact) bool { return f.Value == "" }))
	}
	u.Table(t)
}
