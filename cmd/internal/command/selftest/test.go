package selftest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
)

// A test is one run: what its steps work with, and what they have made so far.
type test struct {
	ui       *ui.UI
	flags    *env.Flags
	settings config.Settings
	client   *grid.Client
	watcher  *watcher
	filter   *strangerFilter
	observed *observed
	scrubber scrubber
	person   person
	maker    *testcustomer.Maker

	// dir has all that the run stores.
	dir      string
	keys     *keystore.Store
	passkeys *passkey.Software
	wallets  *evm.Software

	results []result
	// notices are those that the flows have given during the current step.
	notices []string

	// customer has no id until it is known to exist.
	customer grid.Customer
	// customerInDoubt reports a request to create it whose outcome is unknown.
	customerInDoubt bool
	// noAdmins is why the customer can have no administrators, if it cannot.
	noAdmins string
	// wallet has the customer's accounts. The steps work on the first.
	wallet []grid.Account

	// here and elsewhere are the account as two devices see it. Each holds its own sessions.
	here      *account.Account
	elsewhere *account.Account
	// added are the credentials that steps have added, by kind.
	added map[kind]grid.Credential
	// opened are the latest sessions of each kind of credential.
	opened map[kind]grid.Session
	// everListed has the ids of the sessions that Grid has been seen to list.
	everListed map[string]bool
	// addresses are those of the EVM wallets, by credential id.
	addresses map[string]evm.Address
	// loginTried reports that Grid may have opened a session.
	loginTried bool
	// loginInDoubt reports a login or a refresh whose outcome is unknown.
	loginInDoubt bool
}

// newTest makes the temporary folder, which [test.deleteKeys] removes. It sends nothing.
func newTest(o *options, g *env.Grid, who person) (*test, error) {
	seen := newObserved(o.Version)
	c := g.ClientConfig
	w := &watcher{next: c.Transport, baseURL: g.Client.BaseURL(), observed: seen}
	filter := &strangerFilter{next: w}
	c.Transport = takingTurns(filter)
	client, err := grid.New(c)
	if err != nil {
		return nil, err
	}

	dir, err := os.MkdirTemp("", "gridauth-selftest-")
	if err != nil {
		return nil, fmt.Errorf("making a folder for the test's keys: %w", err)
	}
	keys := g.KeysIn(filepath.Join(dir, "keys"))
	owner := grid.Contact{Email: who.email("owner")}
	t := &test{
		ui:         o.UI,
		flags:      o.Flags,
		settings:   *g.Settings,
		client:     client,
		watcher:    w,
		filter:     filter,
		observed:   seen,
		scrubber:   newScrubber(&o.UI.Secrets, client, who.domain, dir),
		person:     who,
		maker:      &testcustomer.Maker{Client: client, PlatformID: who.platformID, Contact: owner},
		dir:        dir,
		keys:       keys,
		passkeys:   &passkey.Software{Dir: filepath.Join(dir, "passkeys"), Keys: keys},
		wallets:    &evm.Software{Dir: filepath.Join(dir, "wallets"), Keys: keys},
		added:      map[kind]grid.Credential{},
		opened:     map[kind]grid.Session{},
		everListed: map[string]bool{},
		addresses:  map[string]evm.Address{},
	}
	w.scrub = t.scrubber.scrub
	filter.isOurs = t.isInWallet
	return t, nil
}

// deleteKeys removes all that the run has stored.
func (t *test) deleteKeys() error {
	if err := os.RemoveAll(t.dir); err != nil {
		return fmt.Errorf("the test's keys are still in %s: %w", t.dir, err)
	}
	return nil
}

// newDevice opens the account with sessions and a history of its own, in the folder name.
func (t *test) newDevice(name string) *account.Account {
	settings := t.settings
	settings.Dirs.State = filepath.Join(t.dir, name)
	var accountIDs []string
	for _, listed := range t.wallet {
		accountIDs = append(accountIDs, listed.ID)
	}
	return account.Open(t.wallet[0], account.Config{
		WalletAccountIDs: accountIDs,
		UI:               ui.Silent(),
		Settings:         &settings,
		Client:           t.client,
		Keys:             t.keys,
		Passkeys:         t.passkeys,
		Wallets:          t.wallets,
		Timeout:          t.flags.Timeout,
		AllowActivities:  t.flags.AllowActivities,
		Notify:           t.notice,
	})
}

// change takes a change along the path of every command. The user has confirmed the whole test.
func change(ctx context.Context, device *account.Account, do func() error) error {
	path := account.Path{Confirmer: ask.Confirmer{UI: ui.Silent()}}
	return path.Run(ctx, device, account.Change{Do: do})
}

// signedChange is [change] for one that needs a session. If the device has none that
// will do, as when an earlier step has failed, it logs in and tries again.
func (t *test) signedChange(ctx context.Context, device *account.Account, do func() error) error {
	path := account.Path{Confirmer: ask.Confirmer{UI: ui.Silent()}, OfferLogin: t.logInAgain}
	return path.Run(ctx, device, account.Change{Do: do})
}

// listLag is how long one of Grid's lists gets to show a change.
const listLag = 3 * time.Second
