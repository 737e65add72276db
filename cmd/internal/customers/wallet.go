package customers

import (
	"cmp"

	"gridauth/cmd/internal/term/view"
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
		} else if heldAccount(account.Object).comesBefore(heldAccount(chosen[i].Object)) {
			chosen[i] = account
		}
	}
	return chosen
}

// StandsFor returns the account that --customer chooses, given a wallet's accounts in Grid's order.
func StandsFor(wallet []grid.Account) grid.Account {
	chosen := wallet[0]
	for _, account := range wallet {
		if heldAccount(account).comesBefore(heldAccount(chosen)) {
			chosen = account
		}
	}
	return chosen
}

func (a HeldAccount) comesBefore(other HeldAccount) bool {
	if a.Waiting != other.Waiting {
		return other.Waiting
	}
	return a.created.Before(other.created)
}
