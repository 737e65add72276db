package wallet

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type exportOptions struct {
	UI      *ui.UI
	Confirm ask.Confirmer
	Account command.OpenAccount
	Path    account.Path

	Output string
	ToFile bool
}

func newExport(f *command.Factory) *cobra.Command {
	o := &exportOptions{
		UI:      f.UI,
		Confirm: f.Confirm,
		Account: f.Env.AccountToChange,
		Path:    f.Path(),
	}
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Reveal the wallet's recovery phrase",
		Long: `Reveal the wallet's recovery phrase. Whoever has it controls the money for good:
it cannot be revoked or changed. It goes to standard output or to a new file
that only you can read, and nowhere else. A terminal shows it until you press
Enter. A file that standard output is redirected to is first made private.`,
		Example: `  gridauth wallet export --output phrase.txt
  gridauth wallet export --yes | age --passphrase > phrase.age`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.ToFile = cmd.Flags().Changed("output") && o.Output != "-"
			return runExport(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVarP(&o.Output, "output", "o", "", "write the phrase to `FILE`, which must not exist")
	f.CompleteFlag(cmd, "output", complete.Files)
	return cmd
}

func runExport(ctx context.Context, o *exportOptions) error {
	output, err := input.Path(o.Output)
	if err != nil {
		return err
	}
	if err := o.Confirm.Possible("exporting the wallet"); err != nil {
		return err
	}
	destination := "standard output"
	if o.ToFile {
		destination = output
	}
	if err := checkDestination(o, output); err != nil {
		return err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	var phrase string
	err = o.Path.Run(ctx, a, account.Change{
		Confirm: func() error { return confirmExport(ctx, o, a, destination) },
		Do: func() (err error) {
			phrase, err = a.Export(ctx)
			return err
		},
	})
	if err != nil {
		return err
	}
	o.UI.Secrets.Add(phrase)
	if !o.ToFile {
		return showPhrase(ctx, o.UI, phrase)
	}
	if err := writePhrase(output, phrase); err != nil {
		return fmt.Errorf("the wallet was exported, but the phrase could not be written, and is discarded: %w", err)
	}
	return ui.Print(ctx, o.UI, fileResult{File: output}, func() {
		o.UI.Donef("Wrote the recovery phrase to %s", output)
	})
}

// checkDestination makes sure, before Grid is asked, that the phrase has somewhere private to go.
func checkDestination(o *exportOptions, output string) error {
	if o.ToFile {
		return checkNewFile(output)
	}
	if err := o.UI.ReadyForSecret(); err != nil {
		return input.Errorf("the phrase is not exported: %v", err).
			WithHint("write it to a new file with --output, or pipe it to another command")
	}
	return nil
}

func showPhrase(ctx context.Context, u *ui.UI, phrase string) error {
	return u.ShowSecret(ctx, "The wallet's recovery phrase:", func() error {
		return ui.Print(ctx, u, phraseResult{Mnemonic: phrase}, func() { u.Linef("%s", phrase) })
	})
}

// A phraseResult is the JSON of an export to standard output.
type phraseResult struct {
	Mnemonic string `json:"mnemonic"`
}

// A fileResult is the JSON of an export to a file.
type fileResult struct {
	File string `json:"file"`
}

// confirmExport asks for a word to be typed, so that nobody agrees out of habit.
func confirmExport(ctx context.Context, o *exportOptions, a *account.Account, destination string) error {
	if o.Confirm.Yes() {
		return nil
	}
	signer, err := a.Authorize(ctx)
	if err != nil {
		return err
	}
	const warning = "Anyone who sees the recovery phrase can take all the money in this wallet, now or later. " +
		"It cannot be revoked or changed."
	o.UI.Brief(append(a.Where(ctx),
		view.SignedBy(signer),
		ui.Fact{Label: "Phrase to", Value: destination},
		ui.Fact{Label: "Warning", Value: warning},
	))
	typed, err := o.UI.Text(ctx, `Type "export" to reveal it, or anything else to stop`, ask.Anything)
	if err != nil {
		return err
	}
	if !strings.EqualFold(typed, "export") {
		return ask.ErrDeclined
	}
	return nil
}
