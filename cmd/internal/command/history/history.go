// Package history is "gridauth history".
package history

import (
	"cmp"
	"context"
	"fmt"
	"slices"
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
	if o.Limit > 0 {
		entries = entries[max(0, len(entries)-o.Limit):]
	}
	return ui.PrintList(ctx, o.UI, entries, func() { o.UI.Table(table(o, entries)) })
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
	only := cmp.Or(m.Settings.Account, m.Settings.ShortAccount)
	if o.Flags.Given(env.KeyCustomer) {
		a, err := o.Account(ctx)
		if err != nil {
			return nil, err
		}
		only = a.ID()
	}
	return slices.DeleteFunc(entries, func(e history.Entry) bool {
		return o.Flags.NamesAccount() && !resolve.IsID(e.AccountID, only) ||
			o.Flags.Given(env.KeyReason) && !strings.EqualFold(input.Trim(e.Reason), input.Trim(o.Flags.Reason))
	}), nil
}

// table has everything for a script. On a terminal an action has a line for what
// was done and one for whom, and its request ids are left to --json.
func table(o *options, entries []history.Entry) ui.Table {
	t := ui.Table{Headings: []string{"WHEN", "ACTION", "TARGET", "OUTCOME", "FOR"}, Whole: []int{4}, Empty: "Nothing has been signed from this machine."}
	if o.Flags.NamesAccount() || o.Flags.Given(env.KeyReason) {
		t.Empty = "No action in the history matches."
	}
	customers := map[string]string{} // for the entries that name none
	for _, e := range entries {
		customers[e.AccountID] = cmp.Or(e.Customer, customers[e.AccountID])
	}
	for _, e := range entries {
		when := view.When(o.UI, e.Time)
		if !o.UI.OutIsTerminal() {
			requests := strings.TrimSpace(strings.Join(append(e.EarlierRequestIDs, e.RequestID), " "))
			t.Rows = append(t.Rows, []string{
				when, e.User, e.Environment, e.AccountID, e.Name, e.Target, e.SessionID, requests, string(e.Outcome), e.Reason,
				e.Customer, e.TargetType, e.TargetNickname,
			})
			continue
		}
		target := cmp.Or(strings.TrimSpace(e.TargetType+" "+e.TargetNickname), e.Target)
		if _, _, isID := input.Split(e.Target); isID {
			target = strings.TrimSpace(view.Tag(e.Target) + " " + cmp.Or(e.TargetNickname, e.TargetType))
		}
		whom := []string{e.Reason, cmp.Or(e.Customer, customers[e.AccountID], "account") + " (" + view.Tag(e.AccountID) + ")", e.Environment}
		t.Rows = append(t.Rows, []string{when, e.Name, target, string(e.Outcome), strings.TrimPrefix(strings.Join(whom, "; "), "; ")})
	}
	return t
}
