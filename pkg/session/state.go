// Package session records the sessions and unfinished logins that this machine
// holds on an account.
//
// The record is one versioned file for each account, scoped by base URL and
// client id. It has nothing secret: each key is in a keystore, and the record
// names it. Its times are by Grid's clock, except where noted.
//
// Most programs use package auth, which keeps the record for them.
//
// It asks Grid nothing, so a session in a record may be over. It is for
// gridauth's own use, and its names may change in any release.
package session

import (
	"errors"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

// A Session is a session whose key this machine holds.
type Session struct {
	Grid grid.Session `json:"session"`
	// CredentialID is the credential that logged in. No reply from Grid names it.
	CredentialID string `json:"authMethodId"`
	// Key is zero for a sandbox session that signs with the sandbox's literal.
	Key keystore.Ref `json:"key,omitzero"`
	// Replaces lists the sessions that were refreshed into this one. Their keys
	// are destroyed, but Grid may still count them as active.
	Replaces []string `json:"replaces,omitempty"`
}

// An OTP is a code that has been sent and not yet accepted.
type OTP struct {
	Credential grid.Credential `json:"credential"`
	// Target is the envelope to seal the code to; empty if it goes plain.
	Target string    `json:"target,omitempty"`
	SentAt time.Time `json:"sentAt"`
}

// A ContactChange is a new email address or phone number, to which a code has been sent.
type ContactChange struct {
	CustomerID string       `json:"customerId"`
	Contact    grid.Contact `json:"contact"`
	// OTP is the code of the credential that will replace the present one.
	OTP OTP `json:"otp"`
}

// A PendingKey is a key that was stored and then given to Grid for a new session.
// It stays in the record until the answer is known, so that a lost reply or a
// crash does not lose the key to a session that Grid did open.
type PendingKey struct {
	Key          keystore.Ref        `json:"key"`
	CredentialID string              `json:"authMethodId"`
	Type         grid.CredentialType `json:"type"`
	Replaces     []string            `json:"replaces,omitempty"`
	// AccountID is that of the credential, which may be another of the wallet's
	// accounts. Grid may list the session only there.
	AccountID string `json:"accountId,omitempty"`
	// At is by this machine's clock: Grid's may not be known yet.
	At time.Time `json:"at"`
	// NotOurs lists the sessions that the key has been shown not to belong to.
	NotOurs []string `json:"notOurs,omitempty"`
}

// A Nonce is a key that waits for an ID token to be issued for it.
type Nonce struct {
	Key keystore.Ref `json:"key"`
	// PublicKey is spelled as it will be sent, since the nonce is its hash.
	PublicKey string    `json:"publicKey"`
	At        time.Time `json:"at"`
}

// A Payment is what this machine knows of its tries to execute a quote. It
// decides the Idempotency-Key of the next try.
type Payment struct {
	QuoteID string `json:"quoteId"`
	// Refusals counts the tries that Grid surely refused.
	Refusals int `json:"refusals,omitempty"`
	// Sent reports a try that Grid was not seen to refuse. It has paid, or may yet.
	Sent bool `json:"sent,omitempty"`
	// At is when the last try began.
	At time.Time `json:"at"`
	// ActionID is that try's action in the history, and SessionID is the session that signed it.
	ActionID  string `json:"actionId,omitempty"`
	SessionID string `json:"sessionId,omitempty"`
	// PaidStatus and TransactionID are the quote's, once it has been seen to be paid.
	PaidStatus    string `json:"paidStatus,omitempty"`
	TransactionID string `json:"transactionId,omitempty"`
}

// InDoubt reports a try that has not been seen to pay, or to fail.
func (p Payment) InDoubt() bool { return p.Sent && p.PaidStatus == "" }

// A Job is an unfinished revocation or change of contact. The old way in may be gone,
// but its sessions have not been seen to end. It has one of Credential and OldContact.
type Job struct {
	// Credential is the one that was revoked.
	Credential *grid.Credential `json:"credential,omitempty"`
	// OldContact is the type of the credential whose address was changed.
	OldContact grid.CredentialType `json:"oldContact,omitempty"`
	// NewContact is the address that was to take its place.
	NewContact grid.Contact `json:"newContact,omitzero"`
	At         time.Time    `json:"at"`
}

// Is reports whether two jobs are about the same way in.
func (j Job) Is(other Job) bool {
	if j.Credential != nil && other.Credential != nil {
		return j.Credential.ID == other.Credential.ID
	}
	return j.OldContact != "" && j.OldContact == other.OldContact && j.NewContact == other.NewContact
}

// A KeyForm is the form of session key that a Grid has been seen to give.
type KeyForm string

// The forms of session key.
const (
	ClientHeld KeyForm = "client-held"
	Sealed     KeyForm = "sealed"
)

// State is the record of one account.
type State struct {
	// AccountID says whose record this is, since its file's name is a hash.
	AccountID string `json:"accountId,omitempty"`
	// Sessions are in the order that they were opened.
	Sessions    []Session    `json:"sessions,omitempty"`
	OTPs        []OTP        `json:"otps,omitempty"`
	PendingKeys []PendingKey `json:"offers,omitempty"`
	Nonces      []Nonce      `json:"nonces,omitempty"`
	// ContactChange is the change of contact that is under way, if any.
	ContactChange *ContactChange `json:"contactChange,omitempty"`
	// Payments are the quotes that this machine has tried to execute lately.
	Payments []Payment `json:"payments,omitempty"`
	// Jobs are the revocations and changes of contact that were cut short, or are under way.
	Jobs []Job `json:"jobs,omitempty"`
	// CustomerID is kept once it is known, since finding it can take reading every account.
	CustomerID string `json:"customerId,omitempty"`
	// Discarded lists keys that nothing needs, until they are surely deleted.
	Discarded []keystore.Ref `json:"discarded,omitempty"`
	// KeyForm is the best form that this Grid takes; empty until one is seen.
	KeyForm KeyForm `json:"keyForm,omitempty"`
	// ClockOffset is how far ahead Grid's clock was at the last write.
	ClockOffset time.Duration `json:"clockOffsetNanos,omitempty"`
}

// Live returns the sessions that have not expired, by Grid's clock as the record last saw it.
func (s *State) Live() []Session {
	now := time.Now().Add(s.ClockOffset)
	return slices.DeleteFunc(slices.Clone(s.Sessions), func(h Session) bool { return !now.Before(h.Grid.ExpiresAt) })
}

// Validate reports a record that gridauth cannot have written.
func (s *State) Validate() error {
	if slices.ContainsFunc(s.Sessions, func(h Session) bool { return h.Grid.ID == "" || h.CredentialID == "" }) {
		return errors.New("a session has no id or no credential")
	}
	if slices.ContainsFunc(append(s.keys(), s.Discarded...), func(r keystore.Ref) bool { return !r.Valid() }) {
		return errors.New("a key's name is malformed")
	}
	return nil
}

// keys returns every key that the record needs.
func (s *State) keys() []keystore.Ref {
	var refs []keystore.Ref
	for _, h := range s.Sessions {
		if h.Key != (keystore.Ref{}) {
			refs = append(refs, h.Key)
		}
	}
	for _, o := range s.PendingKeys {
		refs = append(refs, o.Key)
	}
	for _, n := range s.Nonces {
		refs = append(refs, n.Key)
	}
	return refs
}
