package emulator

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"
)

// An Account is a customer together with their one Global Account.
type modelAccount struct {
	ID string `json:"id"`
	// Serial orders the accounts that were created in the same second.
	Serial   int           `json:"serial,omitempty"`
	Customer modelCustomer `json:"customer"`
	Private  bool          `json:"private"`
	// Balance is in millionths of a USDB.
	Balance   int64     `json:"balance,omitempty"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`

	Credentials []*modelCredential `json:"credentials"`
	// Replacements are the new OTP credentials of contact changes that are not finished.
	Replacements  []*modelCredential   `json:"replacements,omitempty"`
	Sessions      []*modelSession      `json:"sessions,omitempty"`
	DelegatedKeys []*modelDelegatedKey `json:"delegatedKeys,omitempty"`
	BankAccounts  []*modelBankAccount  `json:"bankAccounts,omitempty"`
	Quotes        []*modelQuote        `json:"quotes,omitempty"`
	Replays       []*modelReplay       `json:"replays,omitempty"`
	Inbox         []modelMessage       `json:"inbox,omitempty"`
}

// A Replay is the stored reply to a request that had an Idempotency-Key.
type modelReplay struct {
	Key string `json:"key"`
	// Binding identifies the request, as in a [Challenge].
	Binding string          `json:"binding"`
	Status  int             `json:"status"`
	Body    json.RawMessage `json:"body"`
	// Code and Reason are those of a refusal, for the request log.
	Code   string `json:"code,omitempty"`
	Reason string `json:"reason,omitempty"`
}

// NewAccount opens a customer's account, which has no wallet yet.
func modelNewAccount(id string, customer modelCustomer, now time.Time) *modelAccount {
	if customer.UMAAddress == "" {
		customer.UMAAddress = "$" + strings.TrimPrefix(customer.ID, "Customer:") + "@uma.example"
	}
	customer.CreatedAt = now
	customer.UpdatedAt = now
	return &modelAccount{ID: id, Customer: customer, CreatedAt: now, UpdatedAt: now}
}

// Provision creates the wallet, with a credential for the customer's email address.
func (a *modelAccount) Provision(credentialID string) {
	credential := &modelCredential{modelAuthMethod: modelAuthMethod{Type: modelEmailOTP, Nickname: a.Customer.Email}}
	a.AddCredential(credential, credentialID, a.CreatedAt)
}

// AddCredential gives a credential its id and its times, and adds it to the account.
func (a *modelAccount) AddCredential(credential *modelCredential, id string, now time.Time) {
	credential.ID = id
	credential.AccountID = a.ID
	credential.CreatedAt = now
	credential.UpdatedAt = now
	a.Credentials = append(a.Credentials, credential)
}

// HasWallet reports whether the wallet has been made. It is made with the first
// credential, and the last one cannot be revoked.
func (a *modelAccount) HasWallet() bool {
	return len(a.Credentials) > 0
}

// OrganizationID returns the wallet's id at Turnkey, which payloads name.
func (a *modelAccount) OrganizationID() string {
	return "org_" + strings.TrimPrefix(a.ID, "InternalAccount:")
}

// Credential returns the credential with this id, or nil.
func (a *modelAccount) Credential(id string) *modelCredential {
	return find(a.Credentials, func(c *modelCredential) bool { return c.ID == id })
}

// OwnersCredential returns the first credential of a type that is not an administrator's, or nil.
func (a *modelAccount) OwnersCredential(credentialType string) *modelCredential {
	return find(a.Credentials, func(c *modelCredential) bool { return c.Type == credentialType && c.IsOwners() })
}

// Replacement returns the replacement credential with this id, or nil.
func (a *modelAccount) Replacement(id string) *modelCredential {
	return find(a.Replacements, func(c *modelCredential) bool { return c.ID == id })
}

// Session returns the session with this id, or nil. It may have expired.
func (a *modelAccount) Session(id string) *modelSession {
	return find(a.Sessions, func(s *modelSession) bool { return s.ID == id })
}

// DelegatedKey returns the delegated key with this id, or nil.
func (a *modelAccount) DelegatedKey(id string) *modelDelegatedKey {
	return find(a.DelegatedKeys, func(k *modelDelegatedKey) bool { return k.ID == id })
}

// Quote returns the quote with this id, or nil.
func (a *modelAccount) Quote(id string) *modelQuote {
	return find(a.Quotes, func(q *modelQuote) bool { return q.ID == id })
}

// QuoteOfTransaction returns the quote that has this transaction id, or nil.
func (a *modelAccount) QuoteOfTransaction(id string) *modelQuote {
	return find(a.Quotes, func(q *modelQuote) bool { return q.TransactionID() == id })
}

// find returns the first item that matches, or nil.
func find[T any](items []*T, match func(*T) bool) *T {
	for _, item := range items {
		if match(item) {
			return item
		}
	}
	return nil
}

// ContactOf returns where an OTP credential's codes go.
func (a *modelAccount) ContactOf(credential *modelCredential) string {
	if credential.Contact != "" {
		return credential.Contact
	}
	return a.Customer.Contact(credential.Type)
}

// GetsCodesAt reports whether any credential of the account sends its codes to contact.
func (a *modelAccount) GetsCodesAt(contact string) bool {
	return slices.ContainsFunc(a.Credentials, func(c *modelCredential) bool {
		return c.IsOTP() && strings.EqualFold(a.ContactOf(c), contact)
	})
}

// HasIdentity reports whether an OAuth credential of the account has this identity.
func (a *modelAccount) HasIdentity(identity modelIdentity) bool {
	return slices.ContainsFunc(a.Credentials, func(c *modelCredential) bool {
		return c.Identity != nil && c.Identity.Equal(identity)
	})
}

// HasEVMAddress reports whether an EVM wallet of the account has this checksummed address.
func (a *modelAccount) HasEVMAddress(address string) bool {
	return slices.ContainsFunc(a.Credentials, func(c *modelCredential) bool { return c.Address == address })
}

// DropReplacement forgets the unfinished contact change for a type of credential, if there is one.
func (a *modelAccount) DropReplacement(credentialType string) {
	a.Replacements = slices.DeleteFunc(a.Replacements, func(c *modelCredential) bool { return c.Type == credentialType })
}

// EndSessions removes the sessions that match.
func (a *modelAccount) EndSessions(match func(*modelSession) bool) {
	a.Sessions = slices.DeleteFunc(a.Sessions, match)
}

// Validate checks an account that was read from a file.
func (a *modelAccount) Validate() error {
	incomplete := a == nil ||
		slices.ContainsFunc(a.Credentials, (*modelCredential).incomplete) ||
		slices.ContainsFunc(a.Replacements, (*modelCredential).incomplete) ||
		slices.Contains(a.Sessions, nil) ||
		slices.Contains(a.DelegatedKeys, nil) ||
		slices.Contains(a.BankAccounts, nil) ||
		slices.Contains(a.Quotes, nil) ||
		slices.Contains(a.Replays, nil)
	if incomplete {
		return errors.New("an account is incomplete")
	}
	return nil
}
