package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
)

func (a *app) historyCommand() *cobra.Command {
	var limit int
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Show the signed actions made from this machine",
		Long: `Show this machine's record of logins and signed actions, oldest first, in every
environment. --account or --customer narrows it to one account.`,
		Example: `  gridauth history --limit 5
  gridauth history --jq '.[] | select(.reason == "TICKET-4821")'`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			if limit < 0 {
				return input.Errorf("--limit cannot be negative")
			}
			entries, err := a.readHistory(ctx)
			if err != nil {
				return err
			}
			if limit > 0 {
				entries = entries[max(0, len(entries)-limit):]
			}
			return ui.PrintList(ctx, a.ui, entries, func() { a.printHistory(entries) })
		}),
	}
	cmd.Flags().IntVar(&limit, "limit", 0, "show only the last `N`")
	return cmd
}

func (a *app) readHistory(ctx context.Context) ([]history.Entry, error) {
	if err := a.load(ctx); err != nil {
		return nil, err
	}
	path := a.settings.Dirs.History()
	entries, skipped, err := history.Read(path)
	if err != nil {
		return nil, err
	}
	if len(skipped) > 0 {
		a.ui.Warn(fmt.Sprintf("%s: skipped %s, torn or from a newer version; the first is line %d", path, count(len(skipped), "line"), skipped[0]))
	}
	only := a.settings.Account
	if a.given("customer") {
		account, err := a.open(ctx)
		if err != nil {
			return nil, err
		}
		only = account.ID()
	} else if !a.given(config.KeyAccount) {
		return entries, nil
	}
	return slices.DeleteFunc(entries, func(e history.Entry) bool { return e.AccountID != only }), nil
}

// printHistory has too much to say for a table on a terminal, where each entry is a paragraph.
func (a *app) printHistory(entries []history.Entry) {
	t := ui.Table{Empty: "Nothing has been signed from this machine."}
	for i, e := range entries {
		requests := strings.TrimSpace(strings.Join(append(e.EarlierRequestIDs, e.RequestID), " "))
		if !a.ui.OutIsTerminal() {
			t.Rows = append(t.Rows, []string{a.when(e.Time), e.User, e.Environment, e.AccountID, e.Name, e.Target, e.SessionID, requests, string(e.Outcome), e.Reason})
			continue
		}
		if t.Empty = ""; i > 0 {
			a.ui.Linef("")
		}
		a.ui.Facts(slices.DeleteFunc([]ui.Fact{
			{Label: "Action", Value: e.Name + ": " + string(e.Outcome)},
			{Label: "When", Value: e.Time.Local().Format("2006-01-02 15:04:05 MST") + ", by " + e.User + ", in " + e.Environment},
			{Label: "Account", Value: e.AccountID},
			{Label: "Target", Value: e.Target},
			{Label: "Session", Value: e.SessionID},
			{Label: "Request", Value: requests},
			{Label: "Reason", Value: e.Reason},
		}, func(f ui.Fact) bool { return f.Value == "" }))
	}
	a.ui.Table(t)
}
