package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"time"
)

// ChallengeOTP sends a new code, which voids the last one.
func (c *Client) ChallengeOTP(ctx context.Context, id string) (Credential, error) {
	req := Request{Method: http.MethodPost, Path: route(credentialsPath, id, "challenge"), Body: []byte("{}")}
	return call[Credential](ctx, c, req, nil)
}

// A PasskeyChallenge begins a passkey login.
type PasskeyChallenge struct {
	// Challenge looks like hex, but its UTF-8 bytes are the WebAuthn challenge.
	Challenge string `json:"challenge"`
	// PayloadToSign, if Grid gives it, is what the passkey approves: Challenge is its SHA-256.
	PayloadToSign string `json:"payloadToSign"`
	PasskeyID     string `json:"credentialId"`
	RequestID     string `json:"requestId"`
	// ExpiresAt is by Grid's clock.
	ExpiresAt time.Time `json:"expiresAt"`
}

func (p PasskeyChallenge) missing() string {
	return cmp.Or(
		lacks("challenge", p.Challenge == ""),
		lacks("credentialId", p.PasskeyID == ""),
		lacks("requestId", !isToken(p.RequestID)),
	)
}

type clientKey struct {
	ClientPublicKey string `json:"clientPublicKey"`
}

// ChallengePasskey begins a passkey login that will give a session to clientPublicKey.
func (c *Client) ChallengePasskey(ctx context.Context, id, clientPublicKey string) (PasskeyChallenge, error) {
	req := Request{Method: http.MethodPost, Path: route(credentialsPath, id, "challenge"), preparesOnly: true}
	return callWith[PasskeyChallenge](ctx, c, req, clientKey{clientPublicKey}, nil)
}

// ChallengeWallet begins a login with an EVM wallet, which signs the payload, that
// will give a session to clientPublicKey.
func (c *Client) ChallengeWallet(ctx context.Context, id, clientPublicKey string) (Challenge, error) {
	req := Request{Method: http.MethodPost, Path: route(credentialsPath, id, "challenge"), preparesOnly: true}
	return callWith[Challenge](ctx, c, req, clientKey{clientPublicKey}, nil)
}

func (c Challenge) missing() string {
	return cmp.Or(lacks("payloadToSign", c.PayloadToSign == ""), lacks("requestId", !isToken(c.RequestID)))
}

// A Proof is what logs in with a credential: EncryptedOTPBundle; OTP or
// OIDCToken, with ClientPublicKey; or Assertion or an EVM wallet's Signature, with RequestID.
type Proof struct {
	Type               CredentialType `json:"type"`
	EncryptedOTPBundle string         `json:"encryptedOtpBundle,omitempty"`
	OTP                string         `json:"otp,omitempty"`
	OIDCToken          string         `json:"oidcToken,omitempty"`
	ClientPublicKey    string         `json:"clientPublicKey,omitempty"`
	Assertion          *Assertion     `json:"assertion,omitempty"`
	Signature          string         `json:"signature,omitempty"`
	RequestID          string         `json:"-"`
}

// An Assertion is a passkey's answer to a challenge. Its fields are in base64url.
type Assertion struct {
	CredentialID      string `json:"credentialId"`
	ClientDataJSON    string `json:"clientDataJson"`
	AuthenticatorData string `json:"authenticatorData"`
	Signature         string `json:"signature"`
	UserHandle        string `json:"userHandle,omitempty"`
}

// Verify logs in. Only a sealed OTP is challenged, and the key in its bundle must sign.
func (c *Client) Verify(ctx context.Context, id string, proof Proof, sign Signer) (Session, error) {
	req := Request{Method: http.MethodPost, Path: route(credentialsPath, id, "verify")}
	req.preparesOnly = proof.EncryptedOTPBundle != ""
	req.isLastingRefusal = refusesKeyForm
	if proof.RequestID != "" {
		req.Header = http.Header{"Request-Id": {proof.RequestID}}
	}
	return callWith[Session](ctx, c, req, proof, sign)
}

// refusesKeyForm reports that Grid wants the client's key compressed, or uncompressed. No code says so.
func refusesKeyForm(e *Error) bool { return strings.Contains(e.Message, "compressed") }

// VerifyReplacement gives Grid the code that was sent to a new contact. It opens
// no session, but lets [Client.SetContact] make that contact the customer's.
func (c *Client) VerifyReplacement(ctx context.Context, id string, proof Proof) error {
	body, err := json.Marshal(proof)
	if err != nil {
		return err
	}
	req := Request{Method: http.MethodPost, Path: route(credentialsPath, id, "verify"), Body: body, preparesOnly: true}
	return c.callEmpty(ctx, req, nil)
}
