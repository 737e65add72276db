package view

import "gridauth/pkg/grid"

// DelegatedKey names a delegated key so that it differs from any look-alike.
func DelegatedKey(k grid.DelegatedKey) string { return k.Nickname + Mark("added", k.CreatedAt, k.ID) }

// KeyStops is the effect of revoking a delegated key.
const KeyStops = "The card or agent that spends with a revoked key stops working, until it is given a new one."
