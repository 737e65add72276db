package routes

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncose"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/internal/loopback"
)

// This file checks what an authenticator sends, with go-webauthn.

// What both ceremonies ask of an authenticator.
const (
	allowCrossOrigin    = false
	requireVerification = false
	requirePresence     = true
)

var errNotBase64URL = errors.New("has a field that is not base64url")

// An attestation is what an authenticator returns when it makes a passkey.
type attestation struct {
	CredentialID      protocol.URLEncodedBase64 `json:"credentialId"`
	ClientDataJSON    protocol.URLEncodedBase64 `json:"clientDataJson"`
	AttestationObject protocol.URLEncodedBase64 `json:"attestationObject"`
	Transports        []string                  `json:"transports,omitempty"`
}

// An assertion is what an authenticator returns for a login. Its fields are
// base64url, but are read as text: with sandboxAssertion they may be anything.
type assertion struct {
	CredentialID      string `json:"credentialId"`
	ClientDataJSON    string `json:"clientDataJson"`
	AuthenticatorData string `json:"authenticatorData"`
	Signature         string `json:"signature"`
	UserHandle        string `json:"userHandle"`
}

func publicKeyCredential(id protocol.URLEncodedBase64) protocol.PublicKeyCredential {
	return protocol.PublicKeyCredential{
		Credential: protocol.Credential{ID: id.String(), Type: "public-key"},
		RawID:      id,
	}
}

// verify checks an attestation, and returns the key of the new passkey.
func (a *attestation) verify(challenge string) (*model.PasskeyKey, error) {
	for _, transport := range a.Transports {
		if !slices.Contains([]string{"usb", "nfc", "ble", "internal", "hybrid"}, transport) {
			return nil, errors.New("it has an unknown transport")
		}
	}
	response := protocol.CredentialCreationResponse{
		PublicKeyCredential: publicKeyCredential(a.CredentialID),
		AttestationResponse: protocol.AuthenticatorAttestationResponse{
			AuthenticatorResponse: protocol.AuthenticatorResponse{ClientDataJSON: a.ClientDataJSON},
			AttestationObject:     a.AttestationObject,
		},
	}
	parsed, err := response.Parse()
	if err != nil {
		return nil, err
	}
	data := parsed.Response.AttestationObject.AuthData
	origin := parsed.Response.CollectedClientData.Origin
	rpID, err := relyingParty(origin, data.RPIDHash)
	if err != nil {
		return nil, err
	}
	algorithms := []protocol.CredentialParameter{
		{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgES256},
		{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgRS256},
	}
	_, err = parsed.Verify(
		strings.TrimRight(challenge, "="), rpID,
		[]string{origin}, nil, nil, protocol.TopOriginExplicitVerificationMode,
		allowCrossOrigin, requireVerification, requirePresence,
		nil, algorithms, protocol.AttestationPolicy{}, protocol.SignaturePolicy{},
	)
	if err != nil {
		return nil, err
	}
	return &model.PasskeyKey{
		COSE:    data.AttData.CredentialPublicKey,
		RPID:    rpID,
		Origin:  origin,
		Counter: data.Counter,
	}, nil
}

// relyingParty returns the domain that has this hash: the origin's host, or a domain above it.
func relyingParty(origin string, hash []byte) (string, error) {
	parsed, err := url.Parse(origin)
	if err != nil || !loopback.Secure(parsed) {
		return "", errors.New("its origin is not https, or http on loopback")
	}
	domain := parsed.Hostname()
	for domain != "" {
		domainHash := sha256.Sum256([]byte(domain))
		if bytes.Equal(domainHash[:], hash) {
			return domain, nil
		}
		_, domain, _ = strings.Cut(domain, ".")
	}
	return "", errors.New("its relying party is not the domain of its origin")
}

// verify checks an assertion, and returns its signature counter.
func (a *assertion) verify(credential *model.Credential, challenge string) (uint32, error) {
	key := credential.Passkey
	if key.COSE == nil {
		return 0, errors.New("a seeded passkey has no key, and logs in only with " + sandboxAssertion)
	}
	response, err := a.decode()
	if err != nil {
		return 0, err
	}
	if response.ID != credential.PasskeyID {
		return 0, errors.New("its credentialId is another passkey's")
	}
	parsed, err := response.Parse()
	if err != nil {
		return 0, err
	}

	origins := []string{key.Origin}
	// A page on localhost has a new port each time.
	if origin := parsed.Response.CollectedClientData.Origin; onLocalhost(key.Origin) && onLocalhost(origin) {
		origins = append(origins, origin)
	}
	const noAppID = ""
	err = parsed.Verify(
		base64.RawURLEncoding.EncodeToString([]byte(challenge)), key.RPID, noAppID,
		origins, nil, nil, protocol.TopOriginExplicitVerificationMode,
		allowCrossOrigin, requireVerification, requirePresence,
		key.COSE, protocol.SignaturePolicy{},
	)
	if err != nil {
		return 0, err
	}

	// WebAuthn §7.2: an authenticator without a counter always sends zero.
	counter := parsed.Response.AuthenticatorData.Counter
	if key.Counter != 0 && counter <= key.Counter {
		return 0, errors.New("its signature counter has not gone up")
	}
	return counter, nil
}

func (a *assertion) decode() (protocol.CredentialAssertionResponse, error) {
	id, idErr := decodeBase64URL(a.CredentialID)
	clientData, clientDataErr := decodeBase64URL(a.ClientDataJSON)
	data, dataErr := decodeBase64URL(a.AuthenticatorData)
	signature, signatureErr := decodeBase64URL(a.Signature)
	userHandle, userHandleErr := decodeBase64URL(a.UserHandle)
	if errors.Join(idErr, clientDataErr, dataErr, signatureErr, userHandleErr) != nil {
		return protocol.CredentialAssertionResponse{}, errNotBase64URL
	}
	return protocol.CredentialAssertionResponse{
		PublicKeyCredential: publicKeyCredential(id),
		AssertionResponse: protocol.AuthenticatorAssertionResponse{
			AuthenticatorResponse: protocol.AuthenticatorResponse{ClientDataJSON: clientData},
			AuthenticatorData:     data,
			Signature:             signature,
			UserHandle:            userHandle,
		},
	}, nil
}

func onLocalhost(origin string) bool {
	parsed, err := url.Parse(origin)
	return err == nil && parsed.Scheme == "http" && parsed.Hostname() == "localhost"
}

// describeWebAuthnError includes the details that the library leaves out of an error's text.
func describeWebAuthnError(err error) string {
	if detailed, ok := errors.AsType[*protocol.Error](err); ok {
		return strings.TrimSpace(detailed.Details + ". " + detailed.DevInfo)
	}
	return err.Error()
}
