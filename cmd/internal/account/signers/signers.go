// Package signers reads everything that can sign for an account, and shows it
// with what deserves a look.
package signers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Kind is a sort of signer.
type Kind string

// The kinds, in the order that they are shown.
const (
	Credential   Kind = "credential"
	Admin        Kind = "administrator" // one of an administrator's credentials
	Session      Kind = "session"
	DelegatedKey Kind = "delegatedKey"
)

// A Signer is one thing that can sign.
type Signer struct {
	Kind           Kind      `json:"kind"`
	ID             string    `json:"id"`
	Type           string    `json:"type,omitempty"`
	Nickname       string    `json:"nickname"`
	AdminReference string    `json:"adminReference,omitempty"`
	Since          time.Time `json:"createdAt,omitzero"`

	// note is what the sheet says of it, if it has no warning.
	note string
}

// Label names a signer so that it differs from any look-alike.
func (s Signer) Label() string {
	name := view.Credential(grid.Credential{Type: grid.CredentialType(s.Type), Nickname: s.Nickname, AdminReference: s.AdminReference})
	switch s.Kind {
	case Session:
		return "session of " + name + view.Mark("since", s.Since, s.ID)
	case DelegatedKey:
		name = "delegated key " + name
	case Admin:
		name = "administrator " + s.AdminReference + ": " + cmp.Or(s.Nickname, s.Type)
		if s.ID == s.AdminReference { // the history knows no more of one who is gone
			return name
		}
	case Credential:
	}
	return name + view.Mark("added", s.Since, s.ID)
}

// OfSession returns a session as a signer.
func OfSession(s grid.Session) Signer {
	return Signer{Kind: Session, ID: s.ID, Type: string(s.Type), Nickname: s.Nickname, AdminReference: s.AdminReference, Since: s.CreatedAt}
}

// A Snapshot is an account at one moment.
type Snapshot struct {
	// At is by Grid's clock.
	At time.Time
	// Customer has no id if Grid would not give it.
	Customer    grid.Customer
	Credentials []grid.Credential
	Active      []grid.Session
	Held        []session.Session
	// Keys are the delegated keys, the revoked ones too. It is nil on a Grid that has none to offer.
	Keys []grid.DelegatedKey
}

// Read looks at an account. It does without the customer, with a warning, but
// not without any list: a signer that is not shown would be taken for absent.
func Read(ctx context.Context, u *ui.UI, a *account.Account) (s Snapshot, err error) {
	if s.Credentials, err = a.Credentials(ctx); err != nil {
		return s, err
	}
	if s.Active, s.Held, err = a.Sessions(ctx); err != nil {
		return s, err
	}
	switch keys, err := a.Client.DelegatedKeys(ctx, a.ID()); {
	case err == nil:
		s.Keys = append([]grid.DelegatedKey{}, keys...)
	case !errors.Is(err, grid.ErrUnsupported):
		return s, err
	}
	if s.Customer, err = a.Customer(ctx); err != nil && ctx.Err() == nil {
		u.Warn("the customer could not be read: " + err.Error())
	}
	s.At = a.Client.Now().UTC().Truncate(time.Second)
	return s, ctx.Err()
}

// Signers returns all that can sign, by kind.
func (s Snapshot) Signers() (all []Signer) {
	var admins []Signer
	for _, c := range s.Credentials {
		signer := Signer{Credential, c.ID, string(c.Type), c.Nickname, c.AdminReference, c.CreatedAt, ""}
		if !c.Active() {
			signer.note = c.Status
		}
		if c.AdminReference == "" {
			all = append(all, signer)
		} else {
			signer.Kind = Admin
			admins = append(admins, signer)
		}
	}
	all = append(all, admins...)
	for _, v := range view.Sessions(s.Active, s.Held) {
		signer := OfSession(v.Object)
		if signer.note = view.TimeLeft(v.Object, s.At) + " left"; v.Extra.Held {
			signer.note += ", held here"
		}
		all = append(all, signer)
	}
	for _, k := range s.Keys {
		if !k.Revoked() {
			signer := Signer{Kind: DelegatedKey, ID: k.ID, Nickname: k.Nickname, Since: k.CreatedAt}
			if k.Status != "ACTIVE" {
				signer.note = k.Status
			}
			all = append(all, signer)
		}
	}
	return all
}

// Where returns those of all that fit.
func Where(all []Signer, fits func(Signer) bool) []Signer {
	return slices.DeleteFunc(append([]Signer{}, all...), func(s Signer) bool { return !fits(s) })
}

// Has reports whether one of all has this id.
func Has(all []Signer, id string) bool {
	return slices.ContainsFunc(all, func(s Signer) bool { return s.ID == id })
}

// A Warning is something that deserves a look.
type Warning struct {
	// Code is ADDED, CHANGED, CREDENTIAL_GONE, NO_BACKUP or NO_WALLET.
	Code string `json:"code"`
	// ID is that of a signer or of the customer, or is empty for the account as a whole.
	ID      string `json:"id,omitempty"`
	Message string `json:"message"`
}

// recent is how long a change deserves a look.
const recent = 7 * 24 * time.Hour

// Warnings returns what deserves a look.
func (s Snapshot) Warnings() []Warning {
	warnings := []Warning{}
	note := func(id string, created, updated time.Time) {
		ago := func(t time.Time) string { return view.Duration(s.At.Sub(t)) + " ago" }
		if !created.IsZero() && s.At.Sub(created) < recent {
			warnings = append(warnings, Warning{"ADDED", id, "added " + ago(created)})
		} else if updated.After(created) && s.At.Sub(updated) < recent {
			warnings = append(warnings, Warning{"CHANGED", id, "changed " + ago(updated)})
		}
	}
	for _, c := range s.Credentials {
		note(c.ID, c.CreatedAt, c.UpdatedAt)
	}
	for _, active := range s.Active {
		if auth.Stray(active, s.Held, s.Credentials) {
			warnings = append(warnings, Warning{"CREDENTIAL_GONE", active.ID, "credential gone"})
		}
	}
	for _, k := range s.Keys {
		if !k.Revoked() {
			note(k.ID, k.CreatedAt, k.UpdatedAt)
		}
	}
	if c := s.Customer; c.UpdatedAt().After(c.CreatedAt()) {
		note(c.ID, time.Time{}, c.UpdatedAt())
	}
	if len(s.Credentials) == 0 {
		warnings = append(warnings, Warning{Code: "NO_WALLET", Message: view.NoWallet})
	} else if view.Alone(s.Credentials) {
		warnings = append(warnings, Warning{Code: "NO_BACKUP", Message: view.NoBackup})
	}
	return warnings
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
	return &Customer{s.Customer.ID, view.Owned(grid.Account{}, s.Customer).Extra}
}
