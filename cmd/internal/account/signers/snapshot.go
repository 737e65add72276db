package signers

import (
	"slices"
	"time"

	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Snapshot is an account at one moment.
type Snapshot struct {
	// At is by Grid's clock.
	At time.Time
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
