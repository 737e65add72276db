package signers

import (
	"slices"
	"time"

	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Warning is something that deserves a look.
type Warning struct {
	// Code is for programs. docs/lost-device.md lists the codes.
	Code string `json:"code"`
	// ID is that of a signer or of the customer, or is empty for the account as a whole.
	ID      string `json:"id,omitempty"`
	Message string `json:"message"`
}

// Week is how long a change deserves a look, unless a snapshot says.
const Week = 7 * 24 * time.Hour

// Warnings returns what deserves a look.
func (s Snapshot) Warnings() []Warning {
	warnings := []Warning{}
	for _, c := range s.Credentials {
		warnings = append(warnings, s.ifRecent(c.ID, c.CreatedAt, c.UpdatedAt)...)
	}
	for _, active := range s.Active {
		if auth.OutlivesCredential(active, s.Held, s.Credentials) {
			warnings = append(warnings, Warning{Code: "CREDENTIAL_GONE", ID: active.ID, Message: "credential gone"})
		}
	}
	for _, k := range s.Keys {
		if !k.Revoked() {
			warnings = append(warnings, s.ifRecent(k.ID, k.CreatedAt, k.UpdatedAt)...)
		}
	}
	if CustomerChanged(s.Customer, s.Start()) {
		warnings = append(warnings, s.ifRecent(s.Customer.ID, time.Time{}, s.Customer.UpdatedAt())...)
	}

	switch {
	case len(s.Credentials) == 0:
		warnings = append(warnings, Warning{Code: "NO_WALLET", Message: view.NoWallet})
	case view.Alone(s.Credentials):
		warnings = append(warnings, Warning{Code: "NO_BACKUP", Message: view.NoBackup})
	}
	return warnings
}

// Waiting returns a warning for each currency whose account has not been opened yet.
func (s Snapshot) Waiting() []Warning {
	var warnings []Warning
	for _, account := range s.Accounts {
		if account.ProvisioningRequired() {
			message := Currency(account) + ` is waiting, and cannot be used until "accounts provision" opens it.`
			warnings = append(warnings, Warning{Code: "PROVISIONING_REQUIRED", Message: message})
		}
	}
	return warnings
}

// General returns a line for each of warnings that is about no one signer. customer may be nil.
func General(warnings []Warning, customer *Customer) []string {
	var lines []string
	for _, w := range warnings {
		switch {
		case w.ID == "":
			lines = append(lines, "! "+w.Message)
		case customer != nil && w.ID == customer.ID:
			lines = append(lines, "! The customer's details were "+w.Message+".")
		}
	}
	return lines
}

// CustomerChanged reports whether a customer's details have changed since a time. Grid
// does not say which, so it may be an address. A new customer has not changed.
func CustomerChanged(c grid.Customer, since time.Time) bool {
	return changedSince(c.CreatedAt(), c.UpdatedAt(), since)
}

// changedSince reports whether something has been updated since a time, other than by being created.
func changedSince(created, updated, since time.Time) bool {
	return updated.After(created) && !updated.Before(since)
}

// HasNewAddress reports whether a credential's codes go to an address that is
// recent, as far as Grid shows: both the credential and the customer have changed.
func (s Snapshot) HasNewAddress(credentialID string) bool {
	return slices.ContainsFunc(s.Credentials, func(c grid.Credential) bool {
		hasChanged := changedSince(c.CreatedAt, c.UpdatedAt, s.Start())
		isOwnersOTP := c.Type.IsOTP() && c.AdminReference == ""
		return c.ID == credentialID && isOwnersOTP && hasChanged && CustomerChanged(s.Customer, s.Start())
	})
}

// Start returns the time from which a change is recent.
func (s Snapshot) Start() time.Time {
	if s.Since.IsZero() {
		return s.At.Add(-Week)
	}
	return s.Since
}

// ifRecent returns one warning for something that was added or changed recently, and otherwise none.
func (s Snapshot) ifRecent(id string, created, updated time.Time) []Warning {
	sinceCreated := s.At.Sub(created)
	sinceUpdated := s.At.Sub(updated)
	switch {
	case !created.IsZero() && !created.Before(s.Start()):
		return []Warning{{Code: "ADDED", ID: id, Message: "added " + view.Duration(sinceCreated) + " ago"}}
	case changedSince(created, updated, s.Start()):
		return []Warning{{Code: "CHANGED", ID: id, Message: "changed " + view.Duration(sinceUpdated) + " ago"}}
	default:
		return nil
	}
}
