package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
)

// AddPasskey makes a passkey with authenticator and adds it. The nickname and
// the session are checked before the ceremony. A software key is destroyed if
// the add surely failed, and kept if it may have worked. The user is told to delete any other.
func (a *Account) AddPasskey(
	ctx context.Context, nickname string, authenticator passkey.Authenticator,
) (grid.Credential, error) {
	return a.addPasskey(ctx, grid.NewCredential{Type: grid.Passkey, Nickname: nickname}, authenticator)
}

func (a *Account) addPasskey(
	ctx context.Context, c grid.NewCredential, authenticator passkey.Authenticator,
) (added grid.Credential, err error) {
	c.Nickname, err = passkey.CleanNickname(c.Nickname)
	if err != nil {
		return added, err
	}
	n, err := a.prepareAdd(ctx, c)
	if err != nil {
		return added, err
	}
	r := passkey.Registration{AccountID: a.ID(), Nickname: c.Nickname, Challenge: make([]byte, 32)}
	_, _ = rand.Read(r.Challenge) // never fails
	for _, c := range n.before {
		if c.PasskeyID != "" {
			r.Exclude = append(r.Exclude, c.PasskeyID)
		}
	}
	attestation, err := authenticator.Create(ctx, r)
	if err != nil {
		return added, err
	}
	n.Challenge = base64.RawURLEncoding.EncodeToString(r.Challenge)
	n.Attestation = &attestation
	n.expect = payload.AddPasskey(attestation)
	n.ours = func(c grid.Credential) bool { return payload.SameBase64(c.PasskeyID, attestation.CredentialID) }
	n.destroyKey = func(ctx context.Context) error {
		if software, ok := authenticator.(*passkey.Software); ok {
			return software.Forget(ctx, attestation.CredentialID)
		}
		a.config.Notify(fmt.Sprintf("the passkey %q that was just made was not added; "+
			"delete it from your device or password manager before you make another", c.Nickname))
		return nil
	}
	added, _, err = a.add(ctx, n)
	if err == nil && added.PasskeyID == "" {
		added.PasskeyID = attestation.CredentialID
	}
	return added, err
}

// LoginPasskey logs in with a passkey, starting over once if Grid's challenge
// expires before it is answered.
func (a *Account) LoginPasskey(
	ctx context.Context, c grid.Credential, authenticator passkey.Authenticator,
) (session.Session, error) {
	var challenge grid.PasskeyChallenge
	// A software passkey's counters must reach Grid in order.
	_, isSoftware := authenticator.(*passkey.Software)
	return a.loginByChallenge(ctx, c, responder{
		holdLock: isSoftware,
		ask: func(publicKey string) (_ grid.Challenge, err error) {
			challenge, err = a.client.ChallengePasskey(ctx, c.ID, publicKey)
			if err != nil {
				return grid.Challenge{}, err
			}
			return grid.Challenge{
				PayloadToSign: challenge.PayloadToSign,
				RequestID:     challenge.RequestID,
				ExpiresAt:     challenge.ExpiresAt,
			}, standsForPayload(challenge)
		},
		answer: func(grid.Challenge) (grid.Proof, error) {
			assertion, err := authenticator.Get(ctx, passkey.Login{
				AccountID: a.ID(),
				Nickname:  c.Nickname,
				Challenge: []byte(challenge.Challenge),
				PasskeyID: challenge.PasskeyID,
			})
			return grid.Proof{Type: grid.Passkey, Assertion: &assertion}, err
		},
	})
}

// standsForPayload checks that what a passkey will sign is the hash of the
// payload that came with it, if one did.
func standsForPayload(c grid.PasskeyChallenge) error {
	if c.PayloadToSign != "" && fmt.Sprintf("%x", sha256.Sum256([]byte(c.PayloadToSign))) != c.Challenge {
		return fmt.Errorf("%w: the passkey's challenge is not the hash of Grid's payload", ErrUnexpectedPayload)
	}
	return nil
}
