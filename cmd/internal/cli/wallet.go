package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
)

func (a *app) walletCommand() *cobra.Command {
	var output string
	export := &cobra.Command{
		Use:   "export",
		Short: "Reveal the wallet's recovery phrase",
		Long: `Reveal the wallet's recovery phrase. Whoever has it controls the money for good:
it cannot be revoked or changed. It goes to standard output or to a new file
that only you can read, and nowhere else.`,
		Example: `  gridauth wallet export --output phrase.txt
  gridauth wallet export --yes | age --passphrase > phrase.age`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error { return a.export(ctx, output) }),
	}
	export.Flags().StringVarP(&output, "output", "o", "", "write the phrase to `FILE`, which must not exist")
	completeFlag(export, "output", files)

	settings := []choice{{"on", "On: the wallet is private"}, {"off", "Off: the wallet is not private"}}
	privacy := &cobra.Command{
		Use:   "privacy [on|off]",
		Short: "Turn wallet privacy on or off",
		Example: `  gridauth wallet privacy on
  gridauth wallet privacy off --customer c-1042`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(fixed(settings...)),
		RunE: a.action(func(ctx context.Context, args []string) error {
			setting, err := a.argument(ctx, args, "Wallet privacy", settings...)
			if err != nil {
				return err
			}
			a.check = "accounts list --json"
			return a.signing(ctx, func(account *auth.Account) error {
				updated, err := account.SetPrivacy(ctx, setting == "on")
				if err != nil {
					return err
				}
				return ui.Print(ctx, a.ui, updated, func() { a.ui.Donef("Wallet privacy is %s", setting) })
			})
		}),
	}
	return a.group("wallet", "Export the wallet, or set its privacy", export, privacy)
}

func (a *app) export(ctx context.Context, output string) (err error) {
	if err := a.needsYes("exporting the wallet"); err != nil {
		return err
	}
	var file *os.File
	destination := "standard output"
	if a.cmd.Flags().Changed("output") && output != "-" {
		// The file comes first, so that the phrase never exists with nowhere to go.
		file, err = os.OpenFile(output, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if errors.Is(err, fs.ErrExist) {
			return input.Errorf("%s already exists, and an export never overwrites", output).WithHint("name a new file")
		} else if err != nil {
			return input.Errorf("cannot create the file for the phrase: %v", err)
		}
		destination = output
		defer func() {
			if file != nil {
				_, _ = file.Close(), os.Remove(output)
			}
		}()
	}
	var phrase string
	err = a.signing(ctx, func(account *auth.Account) (err error) {
		if err = a.confirmExport(ctx, destination); err == nil {
			phrase, err = account.Export(ctx)
		}
		return err
	})
	if err != nil {
		return err
	}
	a.ui.Secrets.Add(phrase)
	if file == nil {
		return ui.Print(ctx, a.ui, struct {
			Mnemonic string `json:"mnemonic"`
		}{phrase}, func() { a.ui.Linef("%s", phrase) })
	}
	_, err = file.WriteString(phrase + "\n")
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return fmt.Errorf("the wallet was exported, but the phrase could not be written, and is discarded: %w", err)
	}
	file = nil
	return ui.Print(ctx, a.ui, struct {
		File string `json:"file"`
	}{output}, func() { a.ui.Donef("Wrote the recovery phrase to %s", output) })
}

// confirmExport asks for a word to be typed, which no reflex answers.
func (a *app) confirmExport(ctx context.Context, destination string) error {
	if a.flags.yes {
		return nil
	}
	signer, err := a.account.Authorize(ctx)
	if err != nil {
		return err
	}
	a.ui.Brief(append(a.where(), signedBy(signer), ui.Fact{Label: "Phrase to", Value: destination}, ui.Fact{
		Label: "Warning",
		Value: "Anyone who sees the recovery phrase can take all the money in this wallet, now or later. It cannot be revoked or changed.",
	}))
	typed, err := a.ui.Text(ctx, `Type "export" to reveal it, or anything else to stop`, trimmed)
	if err == nil && !strings.EqualFold(typed, "export") {
		return errDeclined
	}
	return err
}
