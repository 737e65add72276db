// Package model has the data of the emulator, and the rules that need no request.
//
// An emulator is one [Platform], and many of [Account] and [Transaction]. The
// platform has the settings, the clock, the open challenges and the faults. An
// account has a customer and what is theirs: credentials, sessions, cards and so on.
//
// The JSON of these types is the stored format, so a tag must never change.
// What is stored has no private key, code, token or recovery phrase: the
// emulator derives those when it needs them.
package model

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"
)

// A Platform is all that an emulator knows besides its accounts.
type Platform struct {
	Settings
	// OtherCurrencies are those besides USDB, in the order that they were added.
	OtherCurrencies []string `json:"otherCurrencies,omitempty"`
	// ClockOffset is how far the emulator's clock is ahead of the real one.
	ClockOffset time.Duration `json:"clockOffsetNanos"`
	// ChangedConfig is zero until PATCH /config. Read it through [Platform.WalletConfig].
	ChangedConfig WalletConfig `json:"walletConfig,omitzero"`
	// Challenges are those that await an answer, by request id.
	Challenges map[string]*Challenge `json:"requests"`
	Faults     []*Fault              `json:"faults,omitempty"`
	// Replays are the stored refusals that belong to no account.
	Replays []*Replay `json:"replays,omitempty"`
	// Processing has the time of the first copy of each request that was answered with PROCESSING.
	Processing map[string]time.Time `json:"settling,omitempty"`
	// AccountCount and MessageCount are how many accounts and codes there have been.
	AccountCount int `json:"serials,omitempty"`
	MessageCount int `json:"messages,omitempty"`
	// TransactionCount is how many transactions there have been.
	TransactionCount int `json:"transactions,omitempty"`
	// NextDue is when the first transaction on the store's schedule is due. It is zero if there is none.
	NextDue time.Time `json:"nextDue,omitzero"`
	// LatestRecipients has the account id of each of the last few codes.
	LatestRecipients []string `json:"latestRecipients,omitempty"`
}

// Validate checks a platform that was read from a file.
func (p *Platform) Validate() error {
	if !p.Protocol.Known() || p.Challenges == nil || slices.Contains(p.Faults, nil) {
		return errors.New("it has no protocol or no requests, or a fault is null")
	}
	if slices.Contains(p.Replays, nil) {
		return errors.New("a stored reply is null")
	}
	for _, challenge := range p.Challenges {
		if challenge == nil {
			return errors.New("a request is null")
		}
	}
	return nil
}

// Grid's defaults for a [WalletConfig].
const (
	defaultCodeLife    = 5 * time.Minute
	defaultSessionLife = 15 * time.Minute
)

// The values of walletProvisioning, which says when a customer's wallet is made.
const (
	AtCustomerCreate  = "AT_CUSTOMER_CREATE"
	AtFirstCredential = "AT_FIRST_CREDENTIAL" //nolint:gosec // A setting, not a secret.
)

// The values of networkFees, which says who pays a quote's network fee.
const (
	GridPays     = "GRID_PAYS"
	CustomerPays = "CUSTOMER_PAYS"
)

// A WalletConfig is the platform's embeddedWalletConfig.
type WalletConfig struct {
	AppName        string `json:"appName,omitempty"`
	CodeLength     int    `json:"otpLength"`
	Alphanumeric   bool   `json:"alphanumeric"`
	CodeSeconds    int    `json:"expirationSeconds"`
	SessionSeconds int    `json:"sessionLifetime"`
	Provisioning   string `json:"walletProvisioning"`
	// NetworkFees is only in December2026.
	NetworkFees string `json:"networkFees,omitempty"`

	// These say how an email looks. The emulator sends none, so it only stores them.
	From     string `json:"sendFromEmailAddress,omitempty"`
	FromName string `json:"sendFromEmailSenderName,omitempty"`
	ReplyTo  string `json:"replyToEmailAddress,omitempty"`
	LogoURL  string `json:"logoUrl,omitempty"`
}

// CodeLife is how long a one-time code is good for.
func (c WalletConfig) CodeLife() time.Duration {
	return time.Duration(c.CodeSeconds) * time.Second
}

// SessionLife is how long a new session lasts.
func (c WalletConfig) SessionLife() time.Duration {
	return time.Duration(c.SessionSeconds) * time.Second
}

// WalletConfig returns the configuration in force: Grid's defaults, until it is changed.
func (p *Platform) WalletConfig() WalletConfig {
	defaults := WalletConfig{
		CodeLength:     len(sandboxCode),
		CodeSeconds:    int(defaultCodeLife.Seconds()),
		SessionSeconds: int(defaultSessionLife.Seconds()),
		Provisioning:   AtCustomerCreate,
	}
	config := cmp.Or(p.ChangedConfig, defaults)
	if p.December() {
		config.NetworkFees = cmp.Or(config.NetworkFees, GridPays)
	}
	return config
}

// ChallengeLife is how long a client has to answer a challenge.
const ChallengeLife = 5 * time.Minute

// A Challenge is a request id that awaits its answer. Its payload is not stored,
// since that may hold a token. The answer has what is needed to build it again.
type Challenge struct {
	ID       string    `json:"id"`
	IssuedAt time.Time `json:"issuedAt"`
	// Binding identifies the one request that may answer.
	Binding string `json:"binding"`
	// Memo is a value that the route needs again when the answer comes, such as
	// a login's public key or a delegated key's id.
	Memo string `json:"memo,omitempty"`
	// Unstamped is set if the answer is an EVM wallet's signature, not a stamp.
	Unstamped bool `json:"unstamped,omitempty"`
	// SessionSeconds is the life of a session when the challenge was issued. A login's payload states it.
	SessionSeconds int `json:"sessionSeconds,omitempty"`
	// Irregular is set if the payload is spelled as no JSON library would spell it.
	Irregular bool `json:"irregular,omitempty"`
	// Reply is set once a provisioning is done. Its challenge is kept, since a repeat gets the same reply.
	Reply json.RawMessage `json:"reply,omitempty"`
}

// UUID returns the request id without its prefix.
func (c *Challenge) UUID() string {
	return strings.TrimPrefix(c.ID, "Request:")
}

// ExpiresAt returns the time from which an answer is too late.
func (c *Challenge) ExpiresAt() time.Time {
	return c.IssuedAt.Add(ChallengeLife)
}
