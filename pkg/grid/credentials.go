package grid

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"time"
)

//nolint:gosec // Routes, not secrets.
const (
	credentialsPath = "/auth/credentials"
	adminsPath      = "/auth/admin-credentials"
)

// A CredentialType is a way to log in. Grid may return types beyond the constants.
type CredentialType string

// The credential types that gridauth can add and log in with.
const (
	EmailOTP  CredentialType = "EMAIL_OTP"
	SMSOTP    CredentialType = "SMS_OTP"
	OAuth     CredentialType = "OAUTH"
	Passkey   CredentialType = "PASSKEY"
	EVMWallet CredentialType = "EVM_WALLET"
)

// IsOTP reports whether t logs in with a one-time code.
func (t CredentialType) IsOTP() bool { return t == EmailOTP || t == SMSOTP }

// A Credential is Grid's AuthMethod. Its JSON form keeps fields that are not listed here.
type Credential struct {
	ID        string         `json:"id"`
	AccountID string         `json:"accountId"`
	Type      CredentialType `json:"type"`
	// Nickname is only a label. It is not unique, and is no evidence of an address.
	Nickname string `json:"nickname"`
	// AdminReference is the platform's name for the administrator whose credential
	// this is. The owner's have none.
	AdminReference string `json:"adminReference,omitempty"`
	// Status is empty where Grid gives none. See [Credential.Active].
	Status string `json:"status,omitempty"`
	// PasskeyID is a passkey's WebAuthn credential id, in base64url.
	PasskeyID string    `json:"credentialId,omitempty"`
	CreatedAt time.Time `json:"createdAt,omitzero"`
	UpdatedAt time.Time `json:"updatedAt,omitzero"`
	// OTPTarget is the envelope that the code just sent must be sealed to. Only
	// adding or challenging an OTP credential gives one, and only in the newer
	// protocol. It is left out of the JSON form.
	OTPTarget string `json:"otpEncryptionTargetBundle,omitempty"`

	all members
}

type plainCredential Credential

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (c *Credential) UnmarshalJSON(data []byte) error {
	err := decode(data, (*plainCredential)(c), &c.all)
	delete(c.all, "otpEncryptionTargetBundle")
	return err
}

// MarshalJSON implements [encoding/json.Marshaler].
func (c Credential) MarshalJSON() ([]byte, error) {
	c.OTPTarget = ""
	return encode(plainCredential(c), c.all)
}

// Active reports whether c can log in. One that cannot is the replacement of an
// OTP credential whose contact is being changed.
func (c Credential) Active() bool { return c.Status == "" || c.Status == "ACTIVE" }

// Owners reports whether c is a way for the account's owner to log in: it is
// active, and not an administrator's.
func (c Credential) Owners() bool { return c.Active() && c.AdminReference == "" }

func (c Credential) missing() string {
	return cmp.Or(lacks("id", c.ID == ""), lacks("type", c.Type == ""))
}

// Credentials lists an account's credentials. For an unknown account, and for
// one with no wallet yet, Grid returns an empty list.
func (c *Client) Credentials(ctx context.Context, accountID string) ([]Credential, error) {
	l, err := call[list[Credential]](ctx, c, onAccount(credentialsPath, accountID), nil)
	return l.Data, err
}

func onAccount(path, accountID string) Request {
	return Request{Method: http.MethodGet, Path: path + "?accountId=" + url.QueryEscape(accountID)}
}

// A NewCredential describes a credential to add. An OTP credential needs only
// its type and account: it uses the customer's email address or phone number.
type NewCredential struct {
	Type      CredentialType `json:"type"`
	AccountID string         `json:"accountId"`

	// Contact, for a type of OTP credential that the account has already, is
	// where the codes of its replacement will go. See [Client.VerifyReplacement].
	Contact

	// AdminReference makes it an administrator's, whose email credential needs Contact.
	AdminReference string `json:"adminReference,omitempty"`
	// Nickname is optional, except for a passkey.
	Nickname string `json:"nickname,omitempty"`

	OIDCToken string `json:"oidcToken,omitempty"`

	// Address is that of the owner's EVM wallet, and PublicKey that of an administrator's.
	Address   string `json:"address,omitempty"`
	PublicKey string `json:"publicKey,omitempty"`

	// Challenge is the caller's WebAuthn registration challenge, in base64url.
	Challenge   string       `json:"challenge,omitempty"`
	Attestation *Attestation `json:"attestation,omitempty"`
}

// An Attestation is a new passkey. Its binary fields are in base64url.
type Attestation struct {
	CredentialID      string   `json:"credentialId"`
	ClientDataJSON    string   `json:"clientDataJson"`
	AttestationObject string   `json:"attestationObject"`
	Transports        []string `json:"transports,omitempty"`
}

// AddCredential adds a credential. A session of the owner must sign, unless it
// is the account's first. Adding an OTP credential sends its first code.
//
// An EVM wallet of the owner's first answers a [Challenge] of its own. An
// administrator's credential takes two stamps, by any session.
func (c *Client) AddCredential(ctx context.Context, credential NewCredential, sign Signer) (Credential, error) {
	req := Request{Method: http.MethodPost, Path: credentialsPath}
	if credential.AdminReference != "" {
		req.Path = adminsPath
		req.preparesOnly = true
		req.feature = "administrators"
	} else if credential.Type == EVMWallet {
		req.preparesOnly = true
		req.ownership = true
	}
	return callWith[Credential](ctx, c, req, credential, sign)
}

// RenameCredential changes a credential's nickname, which takes no stamp. Grid
// answers for an unknown credential as for an unknown route, so both are [ErrUnsupported].
func (c *Client) RenameCredential(ctx context.Context, id, nickname string) (Credential, error) {
	type update struct {
		Nickname string `json:"nickname"`
	}
	req := Request{Method: http.MethodPatch, Path: route(credentialsPath, id), feature: "renaming a credential"}
	return callWith[Credential](ctx, c, req, update{nickname}, nil)
}

// RemoveAdmin revokes every credential of an administrator. Any session of the account may sign.
func (c *Client) RemoveAdmin(ctx context.Context, accountID, reference string, sign Signer) error {
	return c.remove(ctx, onAccount(route(adminsPath, reference), accountID).Path, sign)
}

// RevokeCredential revokes a credential. A session of another credential must
// sign. The sessions that it opened may go on.
func (c *Client) RevokeCredential(ctx context.Context, id string, sign Signer) error {
	return c.remove(ctx, route(credentialsPath, id), sign)
}
