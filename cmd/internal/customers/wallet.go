package customers

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A customer has one wallet, with an account for each currency. To whoever is
// looking for the customer, those accounts are one match.

// onePerWallet returns the account that stands for each wallet among accounts. It is
// the oldest that is not waiting, so that a new currency does not change which it is.
func onePerWallet(accounts []view.Account) []view.Account {
	var chosen []view.Account
	positions := map[string]int{}
	for _, account := range accounts {
		wallet := cmp.Or(account.Object.CustomerID, account.Object.ID)
		i, seen := positions[wallet]
		if !seen {
			positions[wallet] = len(chosen)
			chosen = append(chosen, account)
		} else if comesBefore(account.Object, chosen[i].Object) {
			chosen[i] = account
		}
	}
	return chosen
}

// StandsFor returns the account that --customer chooses, given a wallet's accounts in Grid's order.
func StandsFor(wallet []grid.Account) grid.Account {
	chosen := wallet[0]
	for _, account := range wallet {
		if comesBefore(account, chosen) {
			chosen = account
		}
	}
	return chosen
}

// StartingWith returns a wallet's accounts with first at the front.
func StartingWith(first grid.Account, wallet []grid.Account) []grid.Account {
	ordered := []grid.Account{first}
	for _, account := range wallet {
		if account.ID != first.ID {
			ordered = append(ordered, account)
		}
	}
	return ordered
}

// SavedWallet returns the accounts of a customer who was saved as the default.
// The first is the one that was saved with them, if accountID is not empty.
func (d Directory) SavedWallet(ctx context.Context, customerID, accountID string) ([]grid.Account, error) {
	wallet, err := d.fetchAccounts(ctx, customerID)
	if err != nil {
		return nil, err
	}
	hint := "save the default again: " + d.Scope.Suggest("accounts use CUSTOMER")
	if len(wallet) == 0 {
		err := fmt.Errorf("%w: Grid has no Global Account of the default customer, %s", auth.ErrUnknownAccount, customerID)
		return nil, failure.WithHint(err, hint)
	}
	if accountID == "" {
		return StartingWith(StandsFor(wallet), wallet), nil
	}
	i := slices.IndexFunc(wallet, func(account grid.Account) bool { return account.ID == accountID })
	if i < 0 {
		const message = "the default account, %s, is not one of the default customer's, %s"
		return nil, input.Errorf(message, accountID, customerID).WithHint(hint)
	}
	return StartingWith(wallet[i], wallet), nil
}

func comesBefore(a, other grid.Account) bool {
	if a.ProvisioningRequired() != other.ProvisioningRequired() {
		return other.ProvisioningRequired()
	}
	return a.CreatedAt().Before(other.CreatedAt())
}
