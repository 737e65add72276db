package emulator

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncose"

	"gridauth/pkg/internal/loopback"
)

type base64url = protocol.URLEncodedBase64

const sandboxAssertion = "sandbox-valid-passkey-signature"

// A passkeyKey is what verifies a passkey's assertions. Grid's requests do not
// name the relying party, so it is the one that the attestation was made for.
type passkeyKey struct {
	COSE    []byte `json:"cose"`
	RPID    string `json:"rpId"`
	Origin  string `json:"origin"`
	Counter uint32 `json:"counter"`
}

type attestation struct {
	CredentialID      base64url `json:"credentialId"`
	ClientDataJSON    base64url `json:"clientDataJson"`
	AttestationObject base64url `json:"attestationObject"`
	Transports        []string  `json:"transports,omitempty"`
}

// An assertion's fields are base64url, unless it is the sandbox's literal, which comes with any text.
type assertion struct {
	CredentialID      string `json:"credentialId"`
	ClientDataJSON    string `json:"clientDataJson"`
	AuthenticatorData string `json:"authenticatorData"`
	Signature         string `json:"signature"`
	UserHandle        string `json:"userHandle"`
}

type authenticator struct {
	Attestation *attestation `json:"attestation"`
	Name        string       `json:"authenticatorName"`
	Challenge   string       `json:"challenge"`
}

func publicKeyCredential(id base64url) protocol.PublicKeyCredential {
	return protocol.PublicKeyCredential{Credential: protocol.Credential{ID: id.String(), Type: "public-key"}, RawID: id}
}

func draftPasskey(a *account, body addRequest) (*draft, reply) {
	nickname := strings.TrimSpace(body.nickname())
	barred := func(r rune) bool { return !unicode.In(r, unicode.L, unicode.N) && !strings.ContainsRune(" ._-'()", r) }
	if nickname == "" || utf8.RuneCountInString(nickname) > 100 || strings.ContainsFunc(nickname, barred) {
		return nil, badField("nickname", "must be 1 to 100 letters, digits, spaces and . _ - ' ( )")
	}
	var bad fieldErrors
	bad.unless(body.Challenge != "", "challenge", "is required")
	bad.unless(body.Attestation != nil, "attestation", "is required")
	if bad != nil {
		return nil, bad.refusal()
	}
	key, err := body.Attestation.verify(body.Challenge)
	if err != nil {
		return nil, badField("attestation", "does not verify: "+explain(err))
	}
	id := body.Attestation.CredentialID.String()
	if slices.ContainsFunc(a.Credentials, func(c *credential) bool { return c.PasskeyID == id }) {
		return nil, alreadyExists(passkey, "this passkey is already a credential of the account")
	}
	c := credential{authMethod: authMethod{Nickname: nickname, PasskeyID: id}, Passkey: key}
	params := parameters{Authenticators: []authenticator{{body.Attestation, nickname, body.Challenge}}}
	return &draft{credential: c, payload: activity(a, "CREATE_AUTHENTICATORS_V2", params)}, reply{}
}

func (a *attestation) verify(challenge string) (*passkeyKey, error) {
	for _, t := range a.Transports {
		if !slices.Contains([]string{"usb", "nfc", "ble", "internal", "hybrid"}, t) {
			return nil, errors.New("it has an unknown transport")
		}
	}
	parsed, err := protocol.CredentialCreationResponse{
		PublicKeyCredential: publicKeyCredential(a.CredentialID),
		AttestationResponse: protocol.AuthenticatorAttestationResponse{
			AuthenticatorResponse: protocol.AuthenticatorResponse{ClientDataJSON: a.ClientDataJSON},
			AttestationObject:     a.AttestationObject,
		},
	}.Parse()
	if err != nil {
		return nil, err
	}
	data, origin := parsed.Response.AttestationObject.AuthData, parsed.Response.CollectedClientData.Origin
	rpID, err := relyingParty(origin, data.RPIDHash)
	if err != nil {
		return nil, err
	}
	algorithms := []protocol.CredentialParameter{
		{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgES256},
		{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgRS256},
	}
	_, err = parsed.Verify(strings.TrimRight(challenge, "="), rpID, []string{origin}, nil, nil, protocol.TopOriginExplicitVerificationMode,
		false, false, true, nil, algorithms, protocol.AttestationPolicy{}, protocol.SignaturePolicy{})
	return &passkeyKey{data.AttData.CredentialPublicKey, rpID, origin, data.Counter}, err
}

// relyingParty returns the domain with this hash among those that origin may claim.
func relyingParty(origin string, hash []byte) (string, error) {
	u, err := url.Parse(origin)
	if err != nil || !loopback.Secure(u) {
		return "", errors.New("its origin is not https, or http on loopback")
	}
	for domain := u.Hostname(); domain != ""; _, domain, _ = strings.Cut(domain, ".") {
		if sum := sha256.Sum256([]byte(domain)); bytes.Equal(sum[:], hash) {
			return domain, nil
		}
	}
	return "", errors.New("its relying party is not the domain of its origin")
}

func explain(err error) string {
	if e, ok := errors.AsType[*protocol.Error](err); ok {
		return strings.TrimSpace(e.Details + ". " + e.DevInfo)
	}
	return err.Error()
}

// passkeyChallenge returns hex whose own bytes, undecoded, are the WebAuthn
// challenge. Under December2026 it is the hash of a payload.
func (x *exchange) passkeyChallenge(a *account, p *pending) (challenge, payload string) {
	if x.december() {
		payload = stampLogin(a, p.Memo)(p)
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(cmp.Or(payload, p.ID+p.Memo)))), payload
}

func (x *exchange) challengePasskey(a *account, c *credential) reply {
	p, refusal := x.issueLogin(c)
	if p == nil {
		return refusal
	}
	challenge, payload := x.passkeyChallenge(a, p)
	return respond(http.StatusOK, loginChallenge{c.authMethod, challenge, payload, p.ID, p.expiresAt()})
}

func (x *exchange) verifyPasskey(a *account, c *credential, proof *assertion) reply {
	if proof == nil {
		return badField("assertion", "is required")
	}
	if x.retry == nil {
		return missingRequestID("a passkey login needs its challenge's Request-Id")
	}
	challenge, _ := x.passkeyChallenge(a, x.retry)
	counter := c.Passkey.Counter
	if proof.Signature != sandboxAssertion {
		var err error
		if counter, err = proof.verify(c, challenge); errors.Is(err, errNotBase64URL) {
			return badField("assertion", err.Error())
		} else if err != nil {
			return unauthorized("the assertion does not verify: " + explain(err))
		}
	} else if !x.HostedSandbox {
		return unauthorized(onlyHosted(sandboxAssertion))
	}
	if processing, ok := x.settle(); !ok {
		return processing
	}
	c.Passkey.Counter = counter
	return x.finishLogin(a, c)
}

var errNotBase64URL = errors.New("has a field that is not base64url")

func (a *assertion) verify(c *credential, challenge string) (counter uint32, err error) {
	if c.Passkey.COSE == nil {
		return 0, errors.New("a seeded passkey has no key, and logs in only with " + sandboxAssertion)
	}
	var malformed error
	decoded := func(field string) base64url {
		b, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(field, "="))
		malformed = cmp.Or(malformed, err)
		return b
	}
	response := protocol.CredentialAssertionResponse{
		PublicKeyCredential: publicKeyCredential(decoded(a.CredentialID)),
		AssertionResponse: protocol.AuthenticatorAssertionResponse{
			AuthenticatorResponse: protocol.AuthenticatorResponse{ClientDataJSON: decoded(a.ClientDataJSON)},
			AuthenticatorData:     decoded(a.AuthenticatorData), Signature: decoded(a.Signature), UserHandle: decoded(a.UserHandle),
		},
	}
	if malformed != nil {
		return 0, errNotBase64URL
	}
	if response.ID != c.PasskeyID {
		return 0, errors.New("its credentialId is another passkey's")
	}
	parsed, err := response.Parse()
	if err != nil {
		return 0, err
	}
	key, origins := c.Passkey, []string{c.Passkey.Origin}
	// A page on localhost has a new port each time.
	if origin := parsed.Response.CollectedClientData.Origin; onLocalhost(key.Origin) && onLocalhost(origin) {
		origins = append(origins, origin)
	}
	err = parsed.Verify(base64.RawURLEncoding.EncodeToString([]byte(challenge)), key.RPID, "", origins, nil, nil,
		protocol.TopOriginExplicitVerificationMode, false, false, true, key.COSE, protocol.SignaturePolicy{})
	if err != nil {
		return 0, err
	}
	// WebAuthn §7.2: an authenticator without a counter always sends zero.
	counter = parsed.Response.AuthenticatorData.Counter
	if counter <= key.Counter && key.Counter != 0 {
		return 0, errors.New("its signature counter has not gone up")
	}
	return counter, nil
}

func onLocalhost(origin string) bool {
	u, err := url.Parse(origin)
	return err == nil && u.Scheme == "http" && u.Hostname() == "localhost"
}
