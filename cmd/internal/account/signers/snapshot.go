package signers

import (
	"slices"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Snapshot is a wallet at one moment. Each signer is in it once, however many accounts list it.
type Snapshot struct {
	// At is by Grid's clock.
	At time.Time
	// Since is when the time that is of interest began. If it is zero, that is a [Week] before At.
	Since time.Time
	// Accounts are the wallet's, one for each currency. It is nil if they were not
	// listed, and then the wallet may have signers that the snapshot lacks.
	Accounts []grid.Account
	// Customer has no id if Grid would not give it.
	Customer    grid.Customer
	Credentials []grid.Credential
	Active      []grid.Session
	// Held are the active sessions whose keys this machine has.
	Held []session.Session
	// Keys are the delegated keys, the revoked ones too. It is nil on a Grid that has none to offer.
	Keys []grid.DelegatedKey
}

// Signers returns all that can sign, by kind.
func (s Snapshot) Signers() []Signer {
	var credentials []Signer
	for _, c := range s.Credentials {
		credentials = append(credentials, ofCredential(c))
	}
	all := slices.Concat(OfKind(credentials, Credential), OfKind(credentials, Admin))
	for _, v := range view.Sessions(s.Active, s.Held) {
		signer := OfSession(v.Object)
		signer.note = view.TimeLeft(v.Object, s.At) + " left"
		if v.Extra.Held {
			signer.note += ", held here"
		}
		all = append(all, signer)
	}
	for _, k := range s.Keys {
		if !k.Revoked() {
			all = append(all, ofKey(k))
		}
	}
	return all
}

// AccountIDs returns the ids of the wallet's accounts.
func (s Snapshot) AccountIDs() []string {
	var ids []string
	for _, account := range s.Accounts {
		ids = append(ids, account.ID)
	}
	return ids
}

// Only returns the account as it would be if it had no signers but kept.
func (s Snapshot) Only(kept []Signer) Snapshot {
	isKept := IDs(kept)
	only := s
	only.Credentials = resolve.Where(s.Credentials, func(c grid.Credential) bool { return isKept[c.ID] })
	only.Active = resolve.Where(s.Active, func(active grid.Session) bool { return isKept[active.ID] })
	if s.Keys != nil {
		only.Keys = resolve.Where(s.Keys, func(k grid.DelegatedKey) bool { return isKept[k.ID] })
	}
	return only
}

// A Customer is whose an account is, without the rest of Grid's record of them.
type Customer struct {
	ID string `json:"id"`
	view.Owner
}

// Owner returns the customer, or nil if Grid would not give it.
func (s Snapshot) Owner() *Customer {
	if s.Customer.ID == "" {
		return nil
	}
	return &Customer{ID: s.Customer.ID, Owner: view.Owned(grid.Account{}, s.Customer).Extra}
}
