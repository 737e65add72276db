package view

import "gridauth/pkg/grid"

// DelegatedKey names a delegated key with its date and short id, to tell it from others of the same name.
func DelegatedKey(k grid.DelegatedKey) string {
	return k.Nickname + Mark("added", k.CreatedAt, k.ID)
}

// KeyLabel is [DelegatedKey] for a line that does not say what it is.
func KeyLabel(k grid.DelegatedKey) string { return "the delegated key " + DelegatedKey(k) }

// LinkedKeys labels the keys that Grid revokes along with those that were named.
const LinkedKeys = "Goes with it"

// KeyStops is the warning before a delegated key is revoked.
const KeyStops = "The card or agent that spends with a revoked key stops working, until it is given a new one."
