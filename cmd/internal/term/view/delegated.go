package view

import "gridauth/pkg/grid"

// DelegatedKey names a delegated key with its date and short id, to tell it from others of the same name.
func DelegatedKey(k grid.DelegatedKey) string {
	return k.Nickname + Mark("added", k.CreatedAt, k.ID)
}

// KeyStops is the warning before a delegated key is revoked.
const KeyStops = "The card or agent that spends with a revoked key stops working, until it is given a new one."
