package command

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

// CSVFlags are the flags of a command that can print CSV.
type CSVFlags struct {
	Plain bool
	Excel bool
}

// AddTo gives cmd the flags.
func (c *CSVFlags) AddTo(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.Plain, "csv", false, "print CSV")
	cmd.Flags().BoolVar(&c.Excel, "excel", false, "print CSV with a byte-order mark, so that Excel shows accents")
}

// Wanted reports whether to print CSV.
func (c CSVFlags) Wanted() bool {
	return c.Plain || c.Excel
}

// Configure tells u which form of CSV to print. It is an error if u prints JSON.
func (c CSVFlags) Configure(u *ui.UI) error {
	switch {
	case c.Excel && u.JSON():
		return input.Errorf("give only one of --excel and --json")
	case c.Plain && u.JSON():
		return input.Errorf("give only one of --csv and --json")
	}
	u.MarkCSV(c.Excel)
	return nil
}
