// Package auth runs the flows of a Grid Global Account from start to finish:
// logging in, adding and revoking credentials, refreshing and ending sessions,
// and every other action that needs a stamp.
//
// An [Account] makes the keys, keeps them in a keystore, and picks the session
// that signs. Three rules hold throughout:
//
//   - A key is stored before Grid hears of it, and is deleted only when its
//     successor is stored or its session is over.
//   - A payload is read before it is stamped. One that cannot be shown to be what
//     was asked for is [ErrUnexpectedPayload], and nothing is sent.
//   - An effect is looked for, not assumed. Every change ends as done, not done
//     or unknown, and the account's [Ledger] says which. Not done takes proof.
//
// Any number of processes can work on one account at once: they take turns. An
// Account itself is not safe for concurrent use.
//
// It does not ask a person anything, read the environment or judge a customer: a
// caller supplies codes, tokens and signatures. It never returns a session's key.
//
// The names that the examples show keep working in later releases. Others may
// change. What this package and its siblings store stays readable.
package auth

import (
	"cmp"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// An Account is one Global Account, as seen from this machine.
type Account struct {
	config   Config
	client   *grid.Client
	store    *session.Store
	ledger   *Ledger
	generate func() (*walletkey.PrivateKey, error)
	// authorized is the signer that a confirmation showed. The action that
	// follows takes its key from here, so that the keystore is asked once.
	authorized *signer
	// recordRead is set once the record has told what it knows of the customer.
	recordRead bool
	// wallet has this account's id, and then those of the wallet's other accounts
	// that it has met. walletKnown is set once there is no need to look for more.
	wallet      []string
	walletKnown bool
	// gaveUpOnSiblings is set once a search for them has failed, since one is enough.
	gaveUpOnSiblings bool
}

// New returns an Account. It sends and opens nothing.
func New(config Config) *Account {
	config.KeyMode = cmp.Or(config.KeyMode, Auto)
	if config.Notify == nil {
		config.Notify = func(string) {}
	}
	if config.Record == nil {
		config.Record = func(Action) error { return nil }
	}
	c := config.Client
	store := session.NewStore(config.Dir, c.BaseURL(), c.ClientID(), config.Keys, config.Notify)
	a := &Account{
		config:      config,
		client:      c,
		store:       store,
		generate:    walletkey.Generate,
		ledger:      cmp.Or(config.Ledger, new(Ledger)),
		wallet:      []string{config.AccountID},
		walletKnown: len(config.WalletAccountIDs) > 0,
	}
	for _, id := range config.WalletAccountIDs {
		a.addToWallet(id)
	}
	return a
}

// ID returns the account's id.
func (a *Account) ID() string { return a.config.AccountID }

// Ledger returns the record of the account's changes.
func (a *Account) Ledger() *Ledger { return a.ledger }

func (a *Account) errUnknownAccount() error { return UnknownAccount(a.ID()) }
