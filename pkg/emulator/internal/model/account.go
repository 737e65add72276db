package model

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"
)

// An Account is a customer together with their one wallet.
type Account struct {
	// CurrencyAccount is the wallet's account in USDB. OtherAccounts are those in the platform's other currencies.
	CurrencyAccount
	OtherAccounts []*CurrencyAccount `json:"otherAccounts,omitempty"`
	// Serial orders the accounts that were created in the same second.
	Serial   int      `json:"serial,omitempty"`
	Customer Customer `json:"customer"`
	// Unopened keeps the accounts out of every list, until the customer's consent and verification are on file.
	Unopened bool `json:"unopened,omitempty"`

	Credentials []*Credential `json:"credentials"`
	// Replacements are the new OTP credentials of contact changes that are not finished.
	Replacements  []*Credential   `json:"replacements,omitempty"`
	Sessions      []*Session      `json:"sessions,omitempty"`
	DelegatedKeys []*DelegatedKey `json:"delegatedKeys,omitempty"`
	BankAccounts  []*BankAccount  `json:"bankAccounts,omitempty"`
	Cards         []*Card         `json:"cards,omitempty"`
	Agents        []*Agent        `json:"agents,omitempty"`
	Inbox         []Message       `json:"inbox,omitempty"`

	// Before version 4 an account held these. The store moves them to its ledger.
	OldQuotes  []*Quote  `json:"quotes,omitempty"`
	OldReplays []*Replay `json:"replays,omitempty"`
}

// A Replay is the stored reply to a request that had an Idempotency-Key.
type Replay struct {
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
func NewAccount(id string, customer Customer, now time.Time) *Account {
	if customer.UMAAddress == "" {
		customer.UMAAddress = "$" + strings.TrimPrefix(customer.ID, "Customer:") + "@uma.example"
	}
	customer.CreatedAt = now
	customer.UpdatedAt = now
	return &Account{CurrencyAccount: CurrencyAccount{ID: id, CreatedAt: now, UpdatedAt: now}, Customer: customer}
}

// Provision creates the wallet, with a credential for the customer's email address.
func (a *Account) Provision(credentialID string) {
	credential := &Credential{AuthMethod: AuthMethod{Type: EmailOTP, Nickname: a.Customer.Email}}
	a.AddCredential(credential, credentialID, a.CreatedAt)
}

// AddCredential gives a credential its id and its times, and adds it to the wallet.
// Unless the credential names another, it is made on the account in USDB.
func (a *Account) AddCredential(credential *Credential, id string, now time.Time) {
	credential.ID = id
	credential.AccountID = cmp.Or(credential.AccountID, a.ID)
	credential.CreatedAt = now
	credential.UpdatedAt = now
	a.Credentials = append(a.Credentials, credential)
}

// HasWallet reports whether the wallet has been made. It is made with the first
// credential, and the last one cannot be revoked.
func (a *Account) HasWallet() bool {
	return len(a.Credentials) > 0
}

// OrganizationID returns the wallet's id at Turnkey, which payloads name.
func (a *Account) OrganizationID() string {
	return "org_" + strings.TrimPrefix(a.ID, "InternalAccount:")
}

// WalletID returns the id that the wallet has within its organization.
func (a *Account) WalletID() string {
	return "wallet_" + strings.TrimPrefix(a.ID, "InternalAccount:")
}

// Credential returns the credential with this id, or nil.
func (a *Account) Credential(id string) *Credential {
	return find(a.Credentials, func(c *Credential) bool { return c.ID == id })
}

// OwnersCredential returns the first credential of a type that is not an administrator's, or nil.
func (a *Account) OwnersCredential(credentialType string) *Credential {
	return find(a.Credentials, func(c *Credential) bool { return c.Type == credentialType && c.IsOwners() })
}

// Replacement returns the replacement credential with this id, or nil.
func (a *Account) Replacement(id string) *Credential {
	return find(a.Replacements, func(c *Credential) bool { return c.ID == id })
}

// Session returns the session with this id, or nil. It may have expired.
func (a *Account) Session(id string) *Session {
	return find(a.Sessions, func(s *Session) bool { return s.ID == id })
}

// DelegatedKey returns the delegated key with this id, or nil.
func (a *Account) DelegatedKey(id string) *DelegatedKey {
	return find(a.DelegatedKeys, func(k *DelegatedKey) bool { return k.ID == id })
}

// HasRivalOf reports whether another key is in use for the same card or agent, on the same account.
func (a *Account) HasRivalOf(key *DelegatedKey) bool {
	return slices.ContainsFunc(a.DelegatedKeys, func(other *DelegatedKey) bool {
		sameHolder := other.CardID == key.CardID && other.AgentID == key.AgentID
		return sameHolder && other.AccountID == key.AccountID && other.Revocable() && other.ID != key.ID
	})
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
func (a *Account) ContactOf(credential *Credential) string {
	if credential.Contact != "" {
		return credential.Contact
	}
	return a.Customer.Contact(credential.Type)
}

// GetsCodesAt reports whether any credential of the account sends its codes to contact.
func (a *Account) GetsCodesAt(contact string) bool {
	return slices.ContainsFunc(a.Credentials, func(c *Credential) bool {
		return c.IsOTP() && strings.EqualFold(a.ContactOf(c), contact)
	})
}

// HasIdentity reports whether an OAuth credential of the account has this identity.
func (a *Account) HasIdentity(identity Identity) bool {
	return slices.ContainsFunc(a.Credentials, func(c *Credential) bool {
		return c.Identity != nil && c.Identity.Equal(identity)
	})
}

// HasEVMAddress reports whether an EVM wallet of the account has this checksummed address.
func (a *Account) HasEVMAddress(address string) bool {
	return slices.ContainsFunc(a.Credentials, func(c *Credential) bool { return c.Address == address })
}

// DropReplacement forgets the unfinished contact change for a type of credential, if there is one.
func (a *Account) DropReplacement(credentialType string) {
	a.Replacements = slices.DeleteFunc(a.Replacements, func(c *Credential) bool { return c.Type == credentialType })
}

// EndSessions removes the sessions that match.
func (a *Account) EndSessions(match func(*Session) bool) {
	a.Sessions = slices.DeleteFunc(a.Sessions, match)
}

// Validate checks an account that was read from a file.
func (a *Account) Validate() error {
	incomplete := a == nil ||
		slices.ContainsFunc(a.Credentials, (*Credential).incomplete) ||
		slices.ContainsFunc(a.Replacements, (*Credential).incomplete) ||
		slices.Contains(a.OtherAccounts, nil) ||
		slices.Contains(a.Sessions, nil) ||
		slices.Contains(a.DelegatedKeys, nil) ||
		slices.Contains(a.BankAccounts, nil) ||
		slices.Contains(a.Cards, nil) ||
		slices.Contains(a.Agents, nil) ||
		slices.Contains(a.OldQuotes, nil) ||
		slices.Contains(a.OldReplays, nil)
	if incomplete {
		return errors.New("an account is incomplete")
	}
	return nil
}
