// Package account is one customer's wallet, as a command works on it.
//
// An [Account] runs the flows of package auth, and adds what a person needs:
// it names the customer, asks before it signs a payload that it cannot check, and
// writes the history. Every command that changes something follows the [Path].
package account

import (
	"time"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
)

// Config is what an [Account] works with.
type Config struct {
	UI        *ui.UI
	Settings  *config.Settings
	Client    *grid.Client
	Directory customers.Directory

	Keys     *keystore.Store
	Passkeys *passkey.Software
	Wallets  *evm.Software

	// Scope has the flags that lead another command to this account.
	Scope cmdline.Scope
	// WalletAccountIDs, if they are known, are all the accounts of its wallet.
	WalletAccountIDs []string
	// MustConfirm reports a production account that only a saved default has named.
	// The first change to such an account must be confirmed, and then MustConfirm becomes false.
	MustConfirm bool
	// Reason goes into the history with each action.
	Reason string
	// Timeout is the value of --timeout.
	Timeout time.Duration
	// AllowActivities are the values of --allow-activity.
	AllowActivities []string
	// SharedLedger, if set, is the command's ledger. Otherwise the account has its own.
	SharedLedger *auth.Ledger
	// Notify, if set, is given the notices of the flows, in place of the UI.
	Notify func(message string)
}

// An Account is one Global Account.
type Account struct {
	*auth.Account
	Config

	// owner is the account's customer, once that has been looked for.
	// It has no id if it was not found.
	owner *grid.Customer
	// unmentioned says why a brief look did not find the customer, if one has failed.
	unmentioned error
}

// Open returns an account that Grid has listed. It sends nothing.
func Open(found grid.Account, c Config) *Account {
	a := &Account{Config: c}
	a.openFlows(found)
	return a
}

func (a *Account) openFlows(found grid.Account) {
	c := a.Config
	flows := auth.Config{
		Client:           c.Client,
		AccountID:        found.ID,
		CustomerID:       found.CustomerID,
		WalletAccountIDs: c.WalletAccountIDs,
		Keys:             c.Keys,
		Dir:              c.Settings.Dirs.Sessions(),
		Sandbox:          c.Settings.Sandbox,
		EmulatorSigner:   c.Settings.EmulatorSigner,
		KeyMode:          c.Settings.KeyMode,
		Passkeys:         c.Passkeys,
		Wallets:          c.Wallets,
		AllowActivities:  c.AllowActivities,
		Ledger:           c.SharedLedger,
		Record:           a.record,
		Notify:           c.UI.Warn,
	}
	if c.Notify != nil {
		flows.Notify = c.Notify
	}
	if c.UI.Interactive() {
		flows.ConfirmUnknown = a.confirmUnknown
	}
	a.Account = auth.New(flows)
}
