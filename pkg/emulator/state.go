package emulator

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"gridauth/pkg/walletkey"
)

// state is everything that an emulator knows, and the format of its file. It
// has no private key, token or phrase: those are derived when needed.
type state struct {
	Protocol      Protocol      `json:"protocol"`
	ErrorShape    ErrorShape    `json:"errorShape"`
	KeepRefreshed bool          `json:"keepRefreshed"`
	HostedSandbox bool          `json:"hostedSandbox"`
	ClockOffset   time.Duration `json:"clockOffsetNanos"`

	Accounts []*account          `json:"accounts"`
	Requests map[string]*pending `json:"requests"`

	// owners maps the id of each account, and of each thing in one, to the account.
	owners map[string]*account
}

// An account is a customer together with its one Global Account.
type account struct {
	ID        string    `json:"id"`
	Customer  customer  `json:"customer"`
	Private   bool      `json:"private"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`

	Credentials   []*credential   `json:"credentials"`
	Sessions      []*session      `json:"sessions,omitempty"`
	DelegatedKeys []*delegatedKey `json:"delegatedKeys,omitempty"`
	Quotes        []*quote        `json:"quotes,omitempty"`
}

const (
	emailOTP = "EMAIL_OTP"
	smsOTP   = "SMS_OTP"
	oauth    = "OAUTH"
	passkey  = "PASSKEY"
)

// An authMethod is a credential as Grid shows it.
type authMethod struct {
	ID        string    `json:"id"`
	AccountID string    `json:"accountId"`
	Type      string    `json:"type"`
	PasskeyID string    `json:"credentialId,omitempty"`
	Nickname  string    `json:"nickname"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
}

type credential struct {
	authMethod
	Code     *code       `json:"code,omitempty"`
	Identity *identity   `json:"identity,omitempty"`
	Passkey  *passkeyKey `json:"passkey,omitempty"`
	// Failures are the times of recent failed logins, for the rate limit.
	Failures []time.Time `json:"failures,omitempty"`
}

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

// newState seeds accounts whose ids and times are always the same, so that
// reading an emulator needs no state to be stored.
func newState(config Config) *state {
	s := &state{
		Protocol: config.Protocol, ErrorShape: config.ErrorShape, KeepRefreshed: config.KeepRefreshed, HostedSandbox: config.HostedSandbox,
		Requests: map[string]*pending{}, owners: map[string]*account{},
	}
	created := time.Date(2026, time.January, 5, 9, 0, 0, 0, time.UTC)
	for i := range config.Accounts {
		id := func(kind string) string {
			return kind + ":" + uuid.NewSHA1(uuid.NameSpaceOID, fmt.Append(nil, kind, i)).String()
		}
		accountID, name := id("InternalAccount"), fmt.Sprint("customer", i+1)
		if i == 0 {
			accountID, name = AccountID, "dev"
		}
		c := customer{ID: id("Customer"), Type: individual, PlatformID: name, Email: name + "@example.com"}
		if config.Protocol != May2026 {
			c.Phone = fmt.Sprint("+1555", 1_234_567+i)
		}
		s.provision(accountID, id("AuthMethod"), c, created)
	}
	return s
}

// provision creates a customer's account, with the email credential that every account starts with.
func (s *state) provision(accountID, credentialID string, c customer, now time.Time) *account {
	c.UMAAddress, c.CreatedAt, c.UpdatedAt = "$"+c.ID[len("Customer:"):]+"@uma.example", now, now
	a := &account{ID: accountID, Customer: c, CreatedAt: now, UpdatedAt: now}
	a.Credentials = []*credential{{authMethod: authMethod{
		ID: credentialID, AccountID: accountID, Type: emailOTP, Nickname: c.Email, CreatedAt: now, UpdatedAt: now,
	}}}
	s.Accounts = append(s.Accounts, a)
	s.index(a)
	return a
}

func (s *state) index(a *account) {
	s.owners[a.ID], s.owners[a.Customer.ID] = a, a
	for _, c := range a.Credentials {
		s.owners[c.ID] = a
	}
	for _, h := range a.Sessions {
		s.owners[h.ID] = a
	}
	for _, k := range a.DelegatedKeys {
		s.owners[k.ID] = a
	}
	for _, q := range a.Quotes {
		s.owners[q.ID] = a
	}
}

// Validate checks a state that was read from a file, and indexes it.
func (s *state) Validate() error {
	if s.Protocol != May2026 && s.Protocol != August2026 || s.Requests == nil {
		return errors.New("it has no protocol or no requests")
	}
	for _, p := range s.Requests {
		if p == nil {
			return errors.New("a request is null")
		}
	}
	s.owners = map[string]*account{}
	for _, a := range s.Accounts {
		if a == nil || slices.ContainsFunc(a.Credentials, incomplete) ||
			slices.Contains(a.Sessions, nil) || slices.Contains(a.DelegatedKeys, nil) || slices.Contains(a.Quotes, nil) {
			return errors.New("an account is incomplete")
		}
		s.index(a)
	}
	return nil
}

func incomplete(c *credential) bool {
	return c == nil || c.Type == oauth && c.Identity == nil || c.Type == passkey && c.Passkey == nil
}

// find returns the first item that matches, or nil.
func find[T any](items []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return items[i]
	}
	return nil
}

func (s *state) account(id string) *account {
	if a := s.owners[id]; a != nil && a.ID == id {
		return a
	}
	return nil
}

func (s *state) credential(id string) (*account, *credential) {
	a := s.owners[id]
	if a == nil {
		return nil, nil
	}
	return a, find(a.Credentials, func(c *credential) bool { return c.ID == id })
}

func (a *account) credentialOfType(t string) *credential {
	return find(a.Credentials, func(c *credential) bool { return c.Type == t })
}

func newID(kind string) string { return kind + ":" + uuid.NewString() }

// deriveKey returns the emulator's own key for a purpose.
func deriveKey(purpose string) *walletkey.PrivateKey {
	for seed := sha256.Sum256([]byte("gridauth emulator " + purpose)); ; seed = sha256.Sum256(seed[:]) {
		if key, err := walletkey.ParsePrivateKey(fmt.Sprintf("%x", seed)); err == nil {
			return key
		}
	}
}
