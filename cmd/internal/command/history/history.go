// Package history is "gridauth history".
package history

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/resolve"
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
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Flags: f.Env.Flags(), Machine: f.Env.Machine, Account: f.Env.Account}
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Show the signed actions made from this machine",
		Long: `Show this machine's record of logins and signed actions, oldest first, in every
environment. --account or --customer narrows it to one account, and --reason to
the actions with that reason. Their variables do not.`,
		Example: `  gridauth history --limit 5
  gridauth history --reason TICKET-4821 --json`,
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
	if o.Limit > 0 && len(entries) > o.Limit {
		entries = entries[len(entries)-o.Limit:]
	}
	return ui.PrintList(ctx, o.UI, entries, func() { o.UI.Table(table(o, entries)) })
}

// read returns the entries that the flags select.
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
		o.UI.Warn(fmt.Sprintf("%s: skipped %s, incomplete or from a newer version; the first is line %d",
			path, view.Count(len(skipped), "line"), skipped[0]))
	}

	accountID := cmp.Or(m.Settings.Account, m.Settings.ShortAccount)
	if o.Flags.Given(env.KeyCustomer) {
		a, err := o.Account(ctx)
		if err != nil {
			return nil, err
		}
		accountID = a.ID()
	}
	reason := input.Trim(o.Flags.Reason)
	var selected []history.Entry
	for _, e := range entries {
		if o.Flags.NamesAccount() && !resolve.IsID(e.AccountID, accountID) {
			continue
		}
		if o.Flags.Given(env.KeyReason) && !strings.EqualFold(input.Trim(e.Reason), reason) {
			continue
		}
		selected = append(selected, e)
	}
	return selected, nil
}

// table lists entries. Piped, it has every field. On a terminal it has the main ones.
func table(o *options, entries []history.Entry) ui.Table {
	t := ui.Table{
		Headings: []string{"WHEN", "ACTION", "TARGET", "OUTCOME", "FOR"},
		Whole:    []int{4},
		Empty:    "Nothing has been signed from this machine.",
	}
	if o.Flags.NamesAccount() || o.Flags.Given(env.KeyReason) {
		t.Empty = "No action in the history matches."
	}
	customers := customersByAccount(entries)
	for _, e := range entries {
		if o.UI.OutIsTerminal() {
			t.Rows = append(t.Rows, terminalRow(o.UI, e, customers))
		} else {
			t.Rows = append(t.Rows, pipedRow(o.UI, e))
		}
	}
	return t
}

// customersByAccount returns the latest name that the entries have for each account's customer.
func customersByAccount(entries []history.Entry) map[string]string {
	customers := map[string]string{}
	for _, e := range entries {
		if e.Customer != "" {
			customers[e.AccountID] = e.Customer
		}
	}
	return customers
}

// pipedRow returns the columns that scripts read. A new column goes last.
func pipedRow(u *ui.UI, e history.Entry) []string {
	requestIDs := strings.Join(e.EarlierRequestIDs, " ") + " " + e.RequestID
	return []string{
		view.When(u, e.Time),
		e.User,
		e.Environment,
		e.AccountID,
		e.Name,
		e.Target,
		e.SessionID,
		strings.TrimSpace(requestIDs),
		string(e.Outcome),
		e.Reason,
		e.Customer,
		e.TargetType,
		e.TargetNickname,
	}
}

// terminalRow says what was done, and for whom. If e names no customer, it takes the name from customers.
func terminalRow(u *ui.UI, e history.Entry, customers map[string]string) []string {
	customer := cmp.Or(e.Customer, customers[e.AccountID], "account")
	forWhom := fmt.Sprintf("%s (%s); %s", customer, view.Tag(e.AccountID), e.Environment)
	if e.Reason != "" {
		forWhom = e.Reason + "; " + forWhom
	}
	return []string{view.When(u, e.Time), e.Name, describeTarget(e), string(e.Outcome), forWhom}
}

// describeTarget names what an action was done to, with its id shortened.
func describeTarget(e history.Entry) string {
	if _, _, isID := input.Split(e.Target); isID {
		return strings.TrimSpace(view.Tag(e.Target) + " " + cmp.Or(e.TargetNickname, e.TargetType))
	}
	name := strings.TrimSpace(e.TargetType + " " + e.TargetNickname)
	return cmp.Or(name, e.Target)
}
