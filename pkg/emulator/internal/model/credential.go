package model

import (
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// The types of credential.
const (
	EmailOTP  = "EMAIL_OTP"
	SMSOTP    = "SMS_OTP"
	OAuth     = "OAUTH"
	Passkey   = "PASSKEY"
	EVMWallet = "EVM_WALLET"
)

// An AuthMethod is a credential as Grid shows it.
type AuthMethod struct {
	ID             string    `json:"id"`
	AccountID      string    `json:"accountId"`
	Type           string    `json:"type"`
	PasskeyID      string    `json:"credentialId,omitempty"`
	Nickname       string    `json:"nickname"`
	AdminReference string    `json:"adminReference,omitempty"`
	CreatedAt      time.Time `json:"createdAt"`
	UpdatedAt      time.Time `json:"updatedAt"`
}

// IsOwners reports whether it is the account owner's, and not an administrator's.
func (m *AuthMethod) IsOwners() bool {
	return m.AdminReference == ""
}

// A Credential is a way to log in, with what the emulator needs to check a login.
type Credential struct {
	AuthMethod
	// Code is the one-time code that was sent last, until it is used.
	Code     *Code       `json:"code,omitempty"`
	Identity *Identity   `json:"identity,omitempty"`
	Passkey  *PasskeyKey `json:"passkey,omitempty"`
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

// IsOTP reports whether the credential logs in with a one-time code.
func (c *Credential) IsOTP() bool {
	return c.Type == EmailOTP || c.Type == SMSOTP
}

// incomplete reports whether a stored credential lacks what its type needs.
func (c *Credential) incomplete() bool {
	switch {
	case c == nil:
		return true
	case c.Type == OAuth:
		return c.Identity == nil
	case c.Type == Passkey:
		return c.Passkey == nil
	default:
		return false
	}
}

// A PasskeyKey verifies a passkey's assertions. Grid's requests do not name the
// relying party, so it is the one that the attestation was made for.
type PasskeyKey struct {
	// COSE is the public key. A seeded passkey has none.
	COSE    []byte `json:"cose"`
	RPID    string `json:"rpId"`
	Origin  string `json:"origin"`
	Counter uint32 `json:"counter"`
}

// An Identity is the user whose ID tokens an OAuth credential accepts.
type Identity struct {
	Issuer   string   `json:"iss"`
	Subject  string   `json:"sub"`
	Audience Audience `json:"aud"`
}

// Equal reports whether two identities have the same claims.
func (i Identity) Equal(other Identity) bool {
	return i.Issuer == other.Issuer && i.Subject == other.Subject && slices.Equal(i.Audience, other.Audience)
}

// An Audience is the aud claim of an ID token.
type Audience []string

// UnmarshalJSON reads one string or a list of them.
func (a *Audience) UnmarshalJSON(data []byte) error {
	var one string
	if err := json.Unmarshal(data, &one); err == nil {
		*a = strings.Fields(one)
		return nil
	}
	return json.Unmarshal(data, (*[]string)(a))
}

// An AuthSession is a session as Grid shows it. It has its own id and times, and
// the type and nickname of its credential.
type AuthSession struct {
	AuthMethod
	ExpiresAt time.Time `json:"expiresAt"`
}

// A Session is a key that may stamp requests until it expires.
type Session struct {
	AuthSession
	// AuthMethodID is the id of the credential that opened it.
	AuthMethodID string `json:"authMethodId"`
	// PublicKey is compressed.
	PublicKey string `json:"publicKey"`
}

// NewSession returns a session of a credential that begins now.
func NewSession(id string, credential *Credential, publicKey string, now time.Time, life time.Duration) *Session {
	shown := credential.AuthMethod
	shown.ID = id
	shown.CreatedAt = now
	shown.UpdatedAt = now
	return &Session{
		AuthSession:  AuthSession{AuthMethod: shown, ExpiresAt: now.Add(life)},
		AuthMethodID: credential.ID,
		PublicKey:    publicKey,
	}
}

// A DelegatedKey is a key that Grid holds, to spend for a card or an agent.
type DelegatedKey struct {
	ID              string    `json:"id"`
	CardID          string    `json:"cardId,omitempty"`
	AgentID         string    `json:"agentId,omitempty"`
	FundingSourceID string    `json:"fundingSourceId,omitempty"`
	AccountID       string    `json:"accountId"`
	PublicKey       string    `json:"publicKey"`
	Nickname        string    `json:"nickname"`
	Status          string    `json:"status"`
	CreatedAt       time.Time `json:"createdAt"`
	UpdatedAt       time.Time `json:"updatedAt"`
}

// FundingSourceOf returns the id of a card's funding source. It is empty if there is no card.
func FundingSourceOf(cardID string) string {
	if cardID == "" {
		return ""
	}
	return "CardFundingSource:" + strings.TrimPrefix(cardID, "Card:")
}

// Revocable reports whether Grid would revoke the key: it is active, or is an agent's pending one.
func (k *DelegatedKey) Revocable() bool {
	return k.Status == "ACTIVE" || (k.Status == "PENDING" && k.AgentID != "")
}
