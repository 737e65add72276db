package emulator

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"
)

// An account is a customer together with its one Global Account.
type account struct {
	ID string `json:"id"`
	// Serial orders the accounts that were created in the same second.
	Serial    int       `json:"serial,omitempty"`
	Customer  customer  `json:"customer"`
	Private   bool      `json:"private"`
	Balance   int64     `json:"balance,omitempty"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`

	Credentials []*credential `json:"credentials"`
	// Replacements are the OTP credentials of contact changes that have not landed.
	Replacements  []*credential      `json:"replacements,omitempty"`
	Sessions      []*session         `json:"sessions,omitempty"`
	DelegatedKeys rare[delegatedKey] `json:"delegatedKeys,omitempty"`
	BankAccounts  rare[bankAccount]  `json:"bankAccounts,omitempty"`
	Quotes        rare[quote]        `json:"quotes,omitempty"`
	Replays       rare[replay]       `json:"replays,omitempty"`
	Inbox         []message          `json:"inbox,omitempty"`
}

// A rare is a list that most accounts leave empty. Because it encodes itself,
// encoding/json does not analyse T until there is one, in any process.
type rare[T any] []*T

func (r rare[T]) MarshalJSON() ([]byte, error) { return json.Marshal([]*T(r)) }

const (
	emailOTP  = "EMAIL_OTP"
	smsOTP    = "SMS_OTP"
	oauth     = "OAUTH"
	passkey   = "PASSKEY"
	evmWallet = "EVM_WALLET"
)

// An authMethod is a credential as Grid shows it.
type authMethod struct {
	ID             string    `json:"id"`
	AccountID      string    `json:"accountId"`
	Type           string    `json:"type"`
	PasskeyID      string    `json:"credentialId,omitempty"`
	Nickname       string    `json:"nickname"`
	AdminReference string    `json:"adminReference,omitempty"`
	CreatedAt      time.Time `json:"createdAt"`
	UpdatedAt      time.Time `json:"updatedAt"`
}

type credential struct {
	authMethod
	Code     *code       `json:"code,omitempty"`
	Identity *identity   `json:"identity,omitempty"`
	Passkey  *passkeyKey `json:"passkey,omitempty"`
	// Address is an EVM wallet's, with its checksum.
	Address string `json:"address,omitempty"`
	// Contact is where an administrator's or a replacement's codes go. The
	// owner's go to the customer.
	Contact string `json:"contact,omitempty"`
	// VerifiedAt is when a replacement's code was given.
	VerifiedAt time.Time `json:"verifiedAt,omitzero"`
	// Failures and Challenges are the times of recent ones, for the rate limits.
	Failures   []time.Time `json:"failures,omitempty"`
	Challenges []time.Time `json:"challenges,omitempty"`
}

func (c *credential) isOTP() bool { return c.Type == emailOTP || c.Type == smsOTP }

// An authSession is a session as Grid shows it: under its credential's type and nickname.
type authSession struct {
	authMethod
	ExpiresAt time.Time `json:"expiresAt"`
}

type session struct {
	authSession
	AuthMethodID string `json:"authMethodId"`
	PublicKey    string `json:"publicKey"` // compressed
}

// newAccount opens a customer's account, as yet with no wallet.
func newAccount(id string, c customer, now time.Time) *account {
	if c.UMAAddress == "" {
		c.UMAAddress = "$" + strings.TrimPrefix(c.ID, "Customer:") + "@uma.example"
	}
	c.CreatedAt, c.UpdatedAt = now, now
	return &account{ID: id, Customer: c, CreatedAt: now, UpdatedAt: now}
}

// provision creates the wallet, with a credential for the customer's email address.
func (a *account) provision(credentialID string) {
	a.enrol(&credential{authMethod: authMethod{Type: emailOTP, Nickname: a.Customer.Email}}, credentialID, a.CreatedAt)
}

func (a *account) enrol(c *credential, id string, now time.Time) {
	c.ID, c.AccountID, c.CreatedAt, c.UpdatedAt = id, a.ID, now, now
	a.Credentials = append(a.Credentials, c)
}

// hasWallet is false until the first credential, since the last cannot be revoked.
func (a *account) hasWallet() bool { return len(a.Credentials) > 0 }

// ownersCredential returns the first credential of a type that is not an administrator's.
func (a *account) ownersCredential(t string) *credential {
	return find(a.Credentials, func(c *credential) bool { return c.Type == t && c.AdminReference == "" })
}

// contactOf returns where an OTP credential's codes go.
func (a *account) contactOf(c *credential) string {
	if c.Contact != "" {
		return c.Contact
	}
	return *a.Customer.contact(c.Type)
}

func (a *account) organizationID() string {
	return "org_" + strings.TrimPrefix(a.ID, "InternalAccount:")
}

// The keys that are not ids.
func platformKey(platformID string) string { return "platform " + platformID }
func umaKey(address string) string         { return "uma " + strings.ToLower(address) }
func loginKey(contact string) string       { return "login " + strings.ToLower(contact) }
func inboxKey(to string) string            { return "inbox " + strings.ToLower(to) }
func fundingKey(sourceID string) string    { return "funding " + sourceID }

// hasBankAccounts is a key of every account that has one.
const hasBankAccounts = "bank accounts"

// keys returns all that the account can be looked up by: its id, the id of
// each thing in it, and the values that requests search for.
func (a *account) keys() []string {
	keys := append(make([]string, 0, 8), a.ID, a.Customer.ID, platformKey(a.Customer.PlatformID), umaKey(a.Customer.UMAAddress))
	for _, c := range a.Credentials {
		if keys = append(keys, c.ID); c.isOTP() && c.AdminReference == "" {
			keys = append(keys, loginKey(a.contactOf(c)))
		}
	}
	for _, c := range a.Replacements {
		keys = append(keys, c.ID)
	}
	for _, h := range a.Sessions {
		keys = append(keys, h.ID)
	}
	for _, k := range a.DelegatedKeys {
		keys = append(keys, k.ID, fundingKey(k.FundingSourceID))
	}
	for _, b := range a.BankAccounts {
		keys = append(keys, b.ID, hasBankAccounts)
	}
	for _, q := range a.Quotes {
		keys = append(keys, q.ID, q.transactionID())
	}
	for _, r := range a.Replays {
		keys = append(keys, r.Key)
	}
	for i, m := range a.Inbox {
		if i == 0 || m.To != a.Inbox[i-1].To {
			keys = append(keys, inboxKey(m.To), inboxKey(""))
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// validate checks an account that was read from a file.
func (a *account) validate() error {
	incomplete := func(c *credential) bool {
		return c == nil || c.Type == oauth && c.Identity == nil || c.Type == passkey && c.Passkey == nil
	}
	if a == nil || slices.ContainsFunc(a.Credentials, incomplete) || slices.ContainsFunc(a.Replacements, incomplete) ||
		slices.Contains(a.Sessions, nil) || slices.Contains(a.DelegatedKeys, nil) ||
		slices.Contains(a.BankAccounts, nil) || slices.Contains(a.Quotes, nil) || slices.Contains(a.Replays, nil) {
		return errors.New("an account is incomplete")
	}
	return nil
}
