// Package doctor is "gridauth doctor".
package doctor

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type options struct {
	UI      *ui.UI
	Flags   *env.Flags
	Machine command.OpenMachine
	Grid    command.OpenGrid
	Account command.OpenAccount
	Scope   func() cmdline.Scope
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Machine: f.Env.Machine,
		Grid:    f.Env.Grid,
		Account: f.Env.Account,
		Scope:   f.Env.Scope,
	}
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings, keystore, files, API credentials and clock",
		Long: `Show where each setting came from, and check that the keystore works, that a
login can write its files, that Grid accepts the API credentials, and how far
this machine's clock is from Grid's. Count the sessions that this machine holds,
on every account, and warn of any under other API credentials, such as an old
client id. The exit code is that of the first failure.

If the file keystore has an age identity, doctor unlocks it, which may take a
touch. That also locks any key that is not locked yet.`,
		Example: `  gridauth doctor
  gridauth doctor --profile production --json`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), o) },
	}
}

func run(ctx context.Context, o *options) error {
	d, firstFailure := diagnose(ctx, o)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err := ui.Print(ctx, o.UI, d, func() { d.print(o.UI) }); err != nil {
		return err
	}
	return firstFailure
}

type diagnosis struct {
	Settings []setting `json:"settings"`
	Checks   []check   `json:"checks"`
}

type setting struct {
	Name   string `json:"name"`
	Value  string `json:"value"`
	Source string `json:"source"`
}

// The statuses of a check.
const (
	statusOK      = "ok"
	statusWarning = "warning"
	statusFailed  = "failed"
	statusSkipped = "skipped"
)

type check struct {
	Name   string `json:"name"`
	Status string `json:"status"`
	Detail string `json:"detail"`
	Fix    string `json:"fix,omitempty"`
}

func (d diagnosis) print(u *ui.UI) {
	if len(d.Settings) > 0 {
		u.Facts(d.settingFacts())
		u.Linef("")
	}
	u.Facts(d.checkFacts())
}

func (d diagnosis) settingFacts() []ui.Fact {
	var facts []ui.Fact
	for _, s := range d.Settings {
		facts = append(facts, ui.Fact{
			Label: s.Name,
			Value: s.Value + " (" + s.Source + ")",
			Alarm: s.Name == "environment" && s.Value == "production",
		})
	}
	return facts
}

func (d diagnosis) checkFacts() []ui.Fact {
	var facts []ui.Fact
	for _, c := range d.Checks {
		facts = append(facts, ui.Fact{Label: c.Name, Value: c.Status + ": " + c.Detail})
		if c.Fix != "" {
			lines := strings.Split("fix: "+c.Fix, "\n")
			facts = append(facts, view.List("", lines)...)
		}
	}
	return facts
}
