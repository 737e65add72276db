package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridauth/cmd/internal/term/view"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/grid"
)

// provision opens the accounts that are waiting, and sees that they wait no more.
func (t *test) provision(ctx context.Context) (string, error) {
	waiting, err := t.waitingCurrencies(ctx)
	if err != nil {
		return "", err
	}
	if len(waiting) == 0 {
		return "", skip("no currency is waiting")
	}
	err = t.signedChange(ctx, t.here, func() error {
		_, err := t.here.Provision(ctx)
		return err
	})
	if errors.Is(err, grid.ErrUnsupported) {
		return "", notOffered(nil)
	}
	if err != nil {
		return "", err
	}
	opened, err := testcustomer.WaitFor(ctx, listLag, func() (bool, error) {
		left, err := t.waitingCurrencies(ctx)
		return err == nil && len(left) == 0, err
	})
	if err == nil && !opened {
		return "", errors.New("Grid said that they are open, but lists an account that is still waiting")
	}
	return "opened " + strings.Join(waiting, ", "), err
}

func (t *test) waitingCurrencies(ctx context.Context) ([]string, error) {
	accounts, err := t.here.Wallet(ctx)
	var waiting []string
	for _, listed := range accounts {
		if listed.ProvisioningRequired() {
			waiting = append(waiting, listed.Currency())
		}
	}
	return waiting, err
}

// export decrypts the recovery phrase, counts its words, and forgets it.
func (t *test) export(ctx context.Context) (string, error) {
	var phrase string
	err := t.signedChange(ctx, t.here, func() (err error) {
		phrase, err = t.here.Export(ctx)
		return err
	})
	if err != nil {
		return "", err
	}
	t.ui.Secrets.Add(phrase)
	words := len(strings.Fields(phrase))
	if !slices.Contains([]int{12, 15, 18, 21, 24}, words) {
		return "", fmt.Errorf("the export decrypts to %s, which is no recovery phrase", view.Count(words, "word"))
	}
	return fmt.Sprintf("it decrypts to %d words, not shown", words), nil
}

func (t *test) setPrivacy(ctx context.Context) (string, error) {
	var updated grid.Account
	err := t.signedChange(ctx, t.here, func() (err error) {
		updated, err = t.here.SetPrivacy(ctx, true)
		return err
	})
	// A 404 to any later request is about the session, and not the route.
	if err != nil && len(t.watcher.statuses) == 1 && t.watcher.routeWasAbsent(err) {
		return "", notOffered(refusalIn(err))
	}
	if updated.Private == nil {
		return "Grid accepts it, but does not show the setting", err
	}
	return "it is on", err
}

// listDelegatedKeys only lists them. Making one takes a card or an agent, so none can be revoked.
func (t *test) listDelegatedKeys(ctx context.Context) (string, error) {
	keys, err := t.here.DelegatedKeys(ctx)
	if errors.Is(err, grid.ErrUnsupported) {
		return "", notOffered(nil)
	}
	if len(keys) > 0 {
		return "", fmt.Errorf("Grid lists %s for a new account", view.Count(len(keys), "delegated key"))
	}
	return "a new account has none", err
}
