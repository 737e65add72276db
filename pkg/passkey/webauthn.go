package passkey

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncose"

	"gridauth/pkg/grid"
)

const ceremonyMillis = 300_000

// A ceremony is one exchange in WebAuthn's standard JSON: options go to a
// browser or a command, and a PublicKeyCredential comes back.
type ceremony struct {
	kind      protocol.CeremonyType
	accountID string
	nickname  string
	challenge []byte
	options   json.RawMessage
}

// A performer carries out a ceremony, and passes the result to accept.
type performer func(ctx context.Context, c ceremony, accept acceptFunc) error

// An acceptFunc checks and keeps a PublicKeyCredential. origin is the one that
// the credential must name, or empty if that is not known.
type acceptFunc func(credential []byte, origin string) error

// create runs the ceremony that makes a passkey.
func create(ctx context.Context, r Registration, rpID string, perform performer) (grid.Attestation, error) {
	options := protocol.PublicKeyCredentialCreationOptions{
		RelyingParty: protocol.RelyingPartyEntity{
			ID:               rpID,
			CredentialEntity: protocol.CredentialEntity{Name: "Grid Global Account"},
		},
		User: protocol.UserEntity{
			// This is random, because an authenticator overwrites a passkey with the same user id.
			ID:               protocol.URLEncodedBase64(random(32)),
			DisplayName:      r.Nickname,
			CredentialEntity: protocol.CredentialEntity{Name: r.Nickname + " (" + r.AccountID + ")"},
		},
		Challenge: r.Challenge,
		Parameters: []protocol.CredentialParameter{
			{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgES256},
			{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgRS256},
		},
		Timeout:               ceremonyMillis,
		CredentialExcludeList: descriptors(r.Exclude...),
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey:      protocol.ResidentKeyRequirementPreferred,
			UserVerification: protocol.VerificationPreferred,
		},
		Attestation: protocol.PreferNoAttestation,
	}
	encoded, err := json.Marshal(options)
	if err != nil {
		return grid.Attestation{}, err
	}
	c := ceremony{
		kind:      protocol.CreateCeremony,
		accountID: r.AccountID,
		nickname:  r.Nickname,
		challenge: r.Challenge,
		options:   encoded,
	}
	var attestation grid.Attestation
	err = perform(ctx, c, func(credential []byte, origin string) error {
		a, err := c.parse(credential, origin)
		if err != nil {
			return err
		}
		attestation = a.attestation()
		return nil
	})
	return attestation, err
}

// get runs the ceremony that logs in with a passkey.
func get(ctx context.Context, l Login, rpID string, perform performer) (grid.Assertion, error) {
	allowed := descriptors(l.PasskeyID)
	if len(allowed) == 0 {
		return grid.Assertion{}, errors.New("the passkey's credentialId is not base64url")
	}
	encoded, err := json.Marshal(protocol.PublicKeyCredentialRequestOptions{
		Challenge:          l.Challenge,
		Timeout:            ceremonyMillis,
		RelyingPartyID:     rpID,
		AllowedCredentials: allowed,
		UserVerification:   protocol.VerificationPreferred,
	})
	if err != nil {
		return grid.Assertion{}, err
	}
	c := ceremony{
		kind:      protocol.AssertCeremony,
		accountID: l.AccountID,
		nickname:  l.Nickname,
		challenge: l.Challenge,
		options:   encoded,
	}
	var assertion grid.Assertion
	err = perform(ctx, c, func(credential []byte, origin string) error {
		a, err := c.parse(credential, origin)
		if err != nil {
			return err
		}
		if !bytes.Equal(a.RawID, allowed[0].CredentialID) {
			return errors.New("the authenticator answered with another passkey")
		}
		assertion = a.assertion()
		return nil
	})
	return assertion, err
}

// descriptors names passkeys as WebAuthn does. It leaves out an id that is not base64url.
func descriptors(ids ...string) []protocol.CredentialDescriptor {
	var list []protocol.CredentialDescriptor
	for _, id := range ids {
		raw, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(id, "="))
		if err != nil || len(raw) == 0 {
			continue
		}
		list = append(list, protocol.CredentialDescriptor{Type: protocol.PublicKeyCredentialType, CredentialID: raw})
	}
	return list
}

// An answer is a PublicKeyCredential from either kind of ceremony.
type answer struct {
	ID       protocol.URLEncodedBase64 `json:"id"`
	RawID    protocol.URLEncodedBase64 `json:"rawId"`
	Response struct {
		ClientDataJSON    protocol.URLEncodedBase64 `json:"clientDataJSON"`
		AttestationObject protocol.URLEncodedBase64 `json:"attestationObject"`
		Transports        []string                  `json:"transports"`
		AuthenticatorData protocol.URLEncodedBase64 `json:"authenticatorData"`
		Signature         protocol.URLEncodedBase64 `json:"signature"`
		UserHandle        protocol.URLEncodedBase64 `json:"userHandle"`
	} `json:"response"`
}

type clientData struct {
	Type      protocol.CeremonyType     `json:"type"`
	Challenge protocol.URLEncodedBase64 `json:"challenge"`
	Origin    string                    `json:"origin"`
}

// parse checks that a credential answers this ceremony, so that a mistake is
// named here and does not cost an attempt with Grid.
func (c ceremony) parse(credential []byte, origin string) (answer, error) {
	var a answer
	if err := json.Unmarshal(credential, &a); err != nil {
		return a, fmt.Errorf("the authenticator's answer is not PublicKeyCredential JSON: %w", err)
	}
	if len(a.RawID) == 0 {
		a.RawID = a.ID
	}
	if err := c.check(a, origin); err != nil {
		return a, fmt.Errorf("the authenticator's answer %w", err)
	}
	return a, nil
}

// check returns what is wrong with an answer, as the rest of a sentence about it.
func (c ceremony) check(a answer, origin string) error {
	if len(a.RawID) == 0 {
		return errors.New("has no id")
	}
	response := a.Response
	var data clientData
	if err := json.Unmarshal(response.ClientDataJSON, &data); err != nil {
		return errors.New("has no readable response.clientDataJSON")
	}
	creating := c.kind == protocol.CreateCeremony
	switch {
	case data.Type != c.kind:
		return fmt.Errorf("is of type %q, not %s", data.Type, c.kind)
	case !bytes.Equal(data.Challenge, c.challenge):
		return errors.New("is for another challenge")
	case origin != "" && data.Origin != origin:
		return fmt.Errorf("is for the origin %q, not %s", data.Origin, origin)
	case creating && len(response.AttestationObject) == 0:
		return errors.New("has no response.attestationObject")
	case !creating && (len(response.AuthenticatorData) == 0 || len(response.Signature) == 0):
		return errors.New("lacks response.authenticatorData or response.signature")
	}
	return nil
}

func (a answer) attestation() grid.Attestation {
	// Browsers know transports that Grid would refuse.
	var transports []string
	for _, transport := range a.Response.Transports {
		switch transport {
		case "usb", "nfc", "ble", "internal", "hybrid":
			transports = append(transports, transport)
		}
	}
	return grid.Attestation{
		CredentialID:      encode(a.RawID),
		ClientDataJSON:    encode(a.Response.ClientDataJSON),
		AttestationObject: encode(a.Response.AttestationObject),
		Transports:        transports,
	}
}

func (a answer) assertion() grid.Assertion {
	return grid.Assertion{
		CredentialID:      encode(a.RawID),
		ClientDataJSON:    encode(a.Response.ClientDataJSON),
		AuthenticatorData: encode(a.Response.AuthenticatorData),
		Signature:         encode(a.Response.Signature),
		UserHandle:        encode(a.Response.UserHandle),
	}
}

func encode(b []byte) string { return base64.RawURLEncoding.EncodeToString(b) }

func random(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b) // never fails
	return b
}
