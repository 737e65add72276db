package customers

import (
	"slices"

	"gridauth/cmd/internal/term/view"
)

// A customer has one wallet, with an account for each currency. To whoever is
// looking for the customer, those accounts are one match.

// sameWallet reports whether two accounts are one customer's.
func sameWallet(x, y view.Account) bool {
	return x.Object.ID == y.Object.ID || (x.Object.CustomerID != "" && x.Object.CustomerID == y.Object.CustomerID)
}

// onePerWallet returns the account that stands for each wallet among accounts. It is
// the oldest that is not waiting, so that a new currency does not change which it is.
func onePerWallet(accounts []view.Account) []view.Account {
	var chosen []view.Account
	for _, account := range accounts {
		i := slices.IndexFunc(chosen, func(other view.Account) bool { return sameWallet(account, other) })
		if i < 0 {
			chosen = append(chosen, account)
		} else if heldAccount(account.Object).comesBefore(heldAccount(chosen[i].Object)) {
			chosen[i] = account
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
