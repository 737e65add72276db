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

// A platform is all that an emulator knows besides its accounts. What is stored
// has no private key, code, token or phrase: those are derived when needed.
type platform struct {
	settings
	ClockOffset time.Duration       `json:"clockOffsetNanos"`
	Wallets     walletConfig        `json:"walletConfig,omitzero"`
	Requests    map[string]*pending `json:"requests"`
	Faults      rare[fault]         `json:"faults,omitempty"`
	// Replays are the stored refusals that belong to no account.
	Replays rare[replay] `json:"replays,omitempty"`
	// Settling has when each request that was told PROCESSING first came, by its fingerprint.
	Settling map[string]time.Time `json:"settling,omitempty"`
	// Serials and Messages count the accounts and the codes that there have been.
	Serials  int `json:"serials,omitempty"`
	Messages int `json:"messages,omitempty"`
}

// settings are the parts of a [Config] that last until a reset.
type settings struct {
	Protocol       Protocol   `json:"protocol"`
	ErrorShape     ErrorShape `json:"errorShape"`
	KeepRefreshed  bool       `json:"keepRefreshed"`
	HostedSandbox  bool       `json:"hostedSandbox"`
	RequireConsent bool       `json:"requireConsent,omitempty"`
	RandomCodes    bool       `json:"randomCodes,omitempty"`
	ChallengeLimit int        `json:"challengeLimit,omitempty"`
}

func (s settings) december() bool { return s.Protocol == December2026 }

func (p *platform) validate() error {
	if !slices.Contains(protocols(), p.Protocol) || p.Requests == nil || slices.Contains(p.Faults, nil) {
		return errors.New("it has no protocol or no requests, or a fault is null")
	}
	if slices.Contains(p.Replays, nil) {
		return errors.New("a stored reply is null")
	}
	for _, r := range p.Requests {
		if r == nil {
			return errors.New("a request is null")
		}
	}
	return nil
}

// A state is the emulator as one request sees it. The request changes the
// accounts that it finds here in place, and save hands them back to the store.
type state struct {
	*platform
	store store
	// origin is a function, since on disk it may be a long seed that few requests need.
	origin func() origin
	// opened has each account that was found or added, with the keys that it had then.
	opened map[*account][]string
}

func newState(p *platform, accounts store, from func() origin) *state {
	return &state{p, accounts, from, map[*account][]string{}}
}

// lookUp returns the accounts that had this among their [account.keys] when the request began.
func (s *state) lookUp(key string) []*account {
	accounts := s.store.lookUp(key)
	for _, a := range accounts {
		if _, ok := s.opened[a]; !ok {
			s.opened[a] = a.keys()
		}
	}
	return accounts
}

// owner returns the account that has this key. For an unknown key it returns
// an empty account, in which nothing is found.
func (s *state) owner(key string) *account {
	if accounts := s.lookUp(key); len(accounts) > 0 {
		return accounts[0]
	}
	return &account{}
}

func (s *state) add(a *account) {
	a.Serial = s.Serials
	s.Serials++
	s.opened[a] = nil
}

func (s *state) save() {
	for a, before := range s.opened {
		s.store.save(a, before)
	}
	clear(s.opened)
}

func (s *state) account(id string) *account {
	if a := s.owner(id); a.ID == id && id != "" {
		return a
	}
	return nil
}

func (s *state) accountOf(customerID string) *account {
	if a := s.owner(customerID); a.Customer.ID == customerID && customerID != "" {
		return a
	}
	return nil
}

func (s *state) credential(id string) (*account, *credential) {
	a := s.owner(id)
	return a, find(a.Credentials, func(c *credential) bool { return c.ID == id })
}

// find returns the first item that matches, or nil.
func find[T any](items []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return items[i]
	}
	return nil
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
