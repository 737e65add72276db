package passkey

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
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

// A performer carries out a ceremony. It passes the PublicKeyCredential to
// accept, with the origin that it must name, if that is known.
type performer func(ctx context.Context, c ceremony, accept func(credential []byte, origin string) error) error

func create(ctx context.Context, r Registration, rpID string, perform performer) (grid.Attestation, error) {
	options := protocol.PublicKeyCredentialCreationOptions{
		RelyingParty: protocol.RelyingPartyEntity{ID: rpID, CredentialEntity: protocol.CredentialEntity{Name: "Grid Global Account"}},
		User: protocol.UserEntity{
			// An authenticator overwrites a passkey whose user handle recurs.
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
	var attestation grid.Attestation
	c := ceremony{protocol.CreateCeremony, r.AccountID, r.Nickname, r.Challenge, encoded}
	err = perform(ctx, c, func(credential []byte, origin string) error {
		a, err := c.parse(credential, origin)
		attestation = a.attestation()
		return err
	})
	return attestation, err
}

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
	var assertion grid.Assertion
	c := ceremony{protocol.AssertCeremony, l.AccountID, l.Nickname, l.Challenge, encoded}
	err = perform(ctx, c, func(credential []byte, origin string) error {
		a, err := c.parse(credential, origin)
		if err == nil && !bytes.Equal(a.RawID, allowed[0].CredentialID) {
			return errors.New("the authenticator answered with another passkey")
		}
		assertion = a.assertion()
		return err
	})
	return assertion, err
}

func descriptors(ids ...string) []protocol.CredentialDescriptor {
	var list []protocol.CredentialDescriptor
	for _, id := range ids {
		if raw, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(id, "=")); err == nil && len(raw) > 0 {
			list = append(list, protocol.CredentialDescriptor{Type: protocol.PublicKeyCredentialType, CredentialID: raw})
		}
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
	var data clientData
	r, creating := a.Response, c.kind == protocol.CreateCeremony
	problem := ""
	switch {
	case len(a.RawID) == 0:
		problem = "has no id"
	case json.Unmarshal(r.ClientDataJSON, &data) != nil:
		problem = "has no readable response.clientDataJSON"
	case data.Type != c.kind:
		problem = fmt.Sprintf("is of type %q, not %s", data.Type, c.kind)
	case !bytes.Equal(data.Challenge, c.challenge):
		problem = "is for another challenge"
	case data.Origin != cmp.Or(origin, data.Origin):
		problem = fmt.Sprintf("is for the origin %q, not %s", data.Origin, origin)
	case creating && len(r.AttestationObject) == 0:
		problem = "has no response.attestationObject"
	case !creating && (len(r.AuthenticatorData) == 0 || len(r.Signature) == 0):
		problem = "lacks response.authenticatorData or response.signature"
	default:
		return a, nil
	}
	return a, errors.New("the authenticator's answer " + problem)
}

func (a answer) attestation() grid.Attestation {
	// Browsers know transports that Grid would refuse.
	transports := slices.DeleteFunc(a.Response.Transports, func(t string) bool {
		return !slices.Contains([]string{"usb", "nfc", "ble", "internal", "hybrid"}, t)
	})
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
