// Package report is "gridauth report".
package report

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return &cobra.Command{
		Use:   "report FILE",
		Short: "Print a lockdown's saved report as text",
		Long: `Print the saved report of a lockdown as text, for the ticket. It needs no
settings, and asks Grid nothing. FILE may be -, for standard input.`,
		Example: `  gridauth report TICKET-4821.json
  gridauth report TICKET-4821.json --jq .outcome`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: complete.First(complete.Files),
		RunE: func(cmd *cobra.Command, args []string) error {
			return run(cmd.Context(), f.UI, args[0])
		},
	}
}

func run(ctx context.Context, u *ui.UI, path string) error {
	name, data, err := ask.File(ctx, u, path, "the report", lockdown.MaxReport)
	if err != nil {
		return err
	}
	report, err := lockdown.ParseReport(data)
	if err != nil {
		return input.Errorf("%s %v", name, err)
	}
	return ui.Print(ctx, u, report, func() {
		facts := report.Facts(report.Who())
		if report.Error != "" {
			facts = append(facts, ui.Fact{Label: "Stopped by", Value: report.Error})
		}
		u.Facts(facts)
	})
}
