package accounts

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

const nothingWaits = "No currency is waiting."

type provisionOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path

	DryRun bool
}

func newProvision(f *command.Factory) *cobra.Command {
	o := &provisionOptions{UI: f.UI, Account: f.Env.AccountToChange, Path: f.Path()}
	cmd := &cobra.Command{
		Use:   "provision",
		Short: "Open the wallet's accounts that are waiting",
		Long: `A wallet has an account for each currency. When your platform adds a currency on
a new network, that account waits until a session of the wallet signs for it.
This opens all that are waiting. Running it again changes nothing.`,
		Example: `  gridauth accounts provision --customer c-1042
  gridauth accounts provision --dry-run`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runProvision(cmd.Context(), o)
		},
	}
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "show what would be opened and who would sign; only read")
	return cmd
}

func runProvision(ctx context.Context, o *provisionOptions) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	if o.DryRun {
		return previewProvision(ctx, o.UI, a)
	}

	var result grid.Provisioning
	err = o.Path.Run(ctx, a, account.Change{
		Question: "Open the wallet's waiting accounts?",
		Check:    "accounts provision --dry-run",
		Do: func() (err error) {
			result, err = a.Provision(ctx)
			return err
		},
	})
	if e, ok := errors.AsType[*grid.Error](err); ok && e.Code == "DELEGATED_KEYS_REISSUE_REQUIRED" {
		return failure.WithHint(err, reissueHint(ctx, a, grid.Details(err)))
	}
	if err != nil {
		return err
	}
	return ui.Print(ctx, o.UI, result, func() {
		if len(result.AccountIDs) == 0 {
			o.UI.Linef(nothingWaits)
			return
		}
		o.UI.Donef("Opened %s", strings.Join(result.Currencies, ", "))
		for _, id := range result.AccountIDs {
			o.UI.Linef("  %s", id)
		}
	})
}

// A preview is what a dry run adds to the result in JSON.
type preview struct {
	DryRun           bool   `json:"dryRun"`
	SigningSessionID string `json:"signingSessionId,omitempty"`
}

// previewProvision prints what would be opened. If there is no session to sign, it says so last.
func previewProvision(ctx context.Context, u *ui.UI, a *account.Account) error {
	wallet, err := a.Wallet(ctx)
	if err != nil {
		return err
	}
	result := ui.With[grid.Provisioning, preview]{
		Object: grid.Provisioning{AccountIDs: []string{}, Currencies: []string{}, Accounts: wallet},
		Extra:  preview{DryRun: true},
	}
	var lines []string
	for _, waiting := range wallet {
		if waiting.ProvisioningRequired() {
			result.Object.AccountIDs = append(result.Object.AccountIDs, waiting.ID)
			result.Object.Currencies = append(result.Object.Currencies, waiting.Currency())
			lines = append(lines, waiting.Currency()+" "+waiting.ID)
		}
	}
	if len(lines) == 0 {
		return ui.Print(ctx, u, result, func() { u.Linef(nothingWaits) })
	}

	facts := view.List("Open", lines)
	signer, signerErr := a.Preview(ctx)
	if signerErr == nil {
		result.Extra.SigningSessionID = signer.Grid.ID
		facts = append(facts, view.SignedBy(signer))
	} else if !failure.NoSession(signerErr) {
		return signerErr
	}
	if err := ui.Print(ctx, u, result, func() { u.Facts(append(a.Where(ctx), facts...)) }); err != nil {
		return err
	}
	u.Notef("Dry run: nothing was opened.")
	return signerErr
}

// reissueHint names the delegated keys that stand in the way, and what they serve.
func reissueHint(ctx context.Context, a *account.Account, details json.RawMessage) string {
	var blocking struct {
		Keys   []string `json:"delegatedKeyIds"`
		Cards  []string `json:"cardIds"`
		Agents []string `json:"agentIds"`
	}
	_ = json.Unmarshal(details, &blocking) // whatever did decode is still worth showing

	// A key may be listed under any account of the wallet, and --customer covers them all.
	wholeWallet := a.Scope
	if id := a.CustomerID(); id != "" {
		wholeWallet.Account = []string{"--" + env.KeyCustomer, id}
	}
	if len(blocking.Keys) == 0 {
		return "Grid does not name the keys; to see them all: " + wholeWallet.Suggest("delegated-keys list")
	}

	nicknames := map[string]string{}
	keys, _ := a.DelegatedKeys(ctx) // without them, the ids will do
	for _, key := range keys {
		nicknames[key.ID] = key.Nickname
	}
	lines := []string{"these delegated keys must be made again first:"}
	for _, id := range blocking.Keys {
		lines = append(lines, strings.TrimRight("  "+id+" "+nicknames[id], " "))
	}
	if served := slices.Concat(blocking.Cards, blocking.Agents); len(served) > 0 {
		lines = append(lines, "these stop working until their key is made again:")
		for _, id := range served {
			lines = append(lines, "  "+id)
		}
	}
	lines = append(lines,
		"revoke the keys: "+wholeWallet.Suggest("delegated-keys revoke", blocking.Keys...),
		"make each again: "+a.Scope.Suggest("api POST /auth/delegated-keys --data @key.json"),
		"then: "+a.Scope.Suggest("accounts provision"),
	)
	for i, line := range lines {
		lines[i] = ui.Line(line)
	}
	return strings.Join(lines, "\n")
}
