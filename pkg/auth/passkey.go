package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"

	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// AddPasskey makes a passkey with authenticator and adds it. The nickname and
// the session are checked before the ceremony. A software key is destroyed if
// the add surely failed, and kept if it may have worked.
func (a *Account) AddPasskey(ctx context.Context, nickname string, authenticator passkey.Authenticator) (grid.Credential, error) {
	nickname, err := passkey.CleanNickname(nickname)
	if err != nil {
		return grid.Credential{}, err
	}
	before, err := a.prepareAdd(ctx)
	if err != nil {
		return grid.Credential{}, err
	}
	r := passkey.Registration{AccountID: a.ID(), Nickname: nickname, Challenge: make([]byte, 32)}
	_, _ = rand.Read(r.Challenge) // never fails
	for _, c := range before {
		if c.PasskeyID != "" {
			r.Exclude = append(r.Exclude, c.PasskeyID)
		}
	}
	attestation, err := authenticator.Create(ctx, r)
	if err != nil {
		return grid.Credential{}, err
	}
	n := grid.NewCredential{
		Type: grid.Passkey, Nickname: nickname, Challenge: base64.RawURLEncoding.EncodeToString(r.Challenge), Attestation: &attestation,
	}
	ours := func(c grid.Credential) bool { return strings.TrimRight(c.PasskeyID, "=") == attestation.CredentialID }
	c, _, err := a.add(ctx, addition{n, before, toAddPasskey.about(newPasskey("parameters.authenticators", attestation)...), ours})
	if software, ok := authenticator.(*passkey.Software); ok && err != nil && definite(err) {
		a.tidy(software.Forget(context.WithoutCancel(ctx), attestation.CredentialID))
	}
	if err == nil && c.PasskeyID == "" {
		c.PasskeyID = attestation.CredentialID
	}
	return c, err
}

// LoginPasskey logs in with a passkey, starting over once if Grid's challenge
// expires before it is answered.
func (a *Account) LoginPasskey(ctx context.Context, c grid.Credential, authenticator passkey.Authenticator) (session.Session, error) {
	held, challenge, err := a.loginPasskey(ctx, c, authenticator)
	if challenge.RequestID != "" && a.client.Expired(err, challenge.ExpiresAt) {
		a.config.Notify("the passkey challenge expired; starting over")
		held, _, err = a.loginPasskey(ctx, c, authenticator)
	}
	return held, err
}

func (a *Account) loginPasskey(ctx context.Context, c grid.Credential, authenticator passkey.Authenticator) (held session.Session, challenge grid.PasskeyChallenge, err error) {
	// A software passkey's counters must reach Grid in order, so its whole
	// login takes its turn. A ceremony with a person in it holds no lock.
	var l *session.Locked
	defer func() {
		if l != nil {
			l.Unlock()
		}
	}()
	if _, software := authenticator.(*passkey.Software); software {
		l, err = a.lockForLogin(ctx)
	} else {
		_, err = a.config.Keys.Ready(ctx)
	}
	if err != nil {
		return held, challenge, err
	}
	key, err := a.makeKey(session.ClientHeld)
	if err != nil {
		return held, challenge, err
	}
	err = a.negotiate(key, func(k clientKey) (err error) {
		key = k
		challenge, err = a.client.ChallengePasskey(ctx, c.ID, k.public())
		return err
	})
	if err == nil && challenge.PayloadToSign != "" {
		err = a.approvePasskeyLogin(ctx, c, challenge, key.Public())
	}
	if err != nil {
		return held, challenge, err
	}
	assertion, err := authenticator.Get(ctx, passkey.Login{
		AccountID: a.ID(), Nickname: c.Nickname, Challenge: []byte(challenge.Challenge), PasskeyID: challenge.PasskeyID,
	})
	if err == nil && l == nil {
		l, err = a.lockForLogin(ctx)
	}
	if err != nil {
		return held, challenge, err
	}
	proof := grid.Proof{Type: grid.Passkey, Assertion: &assertion, RequestID: challenge.RequestID}
	held, err = a.login(ctx, l, c, opening{key: key}, func(grid.Signer) (grid.Session, error) { return a.client.Verify(ctx, c.ID, proof, nil) })
	return held, challenge, err
}

// approvePasskeyLogin checks that the challenge stands for its payload, since
// that is what the passkey will sign, and that the payload is our login.
func (a *Account) approvePasskeyLogin(ctx context.Context, c grid.Credential, challenge grid.PasskeyChallenge, key walletkey.PublicKey) error {
	var err error
	if hash := fmt.Sprintf("%x", sha256.Sum256([]byte(challenge.PayloadToSign))); hash != challenge.Challenge {
		err = fmt.Errorf("%w: the passkey's challenge is not the hash of Grid's payload", ErrUnexpectedPayload)
	} else {
		err = a.approve(ctx, challenge.PayloadToSign, toOpenSession.about(newKey(key)))
	}
	return a.blockLogin(c, challenge.RequestID, err)
}

// blockLogin records a login that err, if any, stops before the credential is asked to sign.
func (a *Account) blockLogin(c grid.Credential, requestID string, err error) error {
	if err != nil {
		s := &signing{account: a, intent: intent{name: "login", target: c.ID}}
		s.begin()
		s.action.RequestID = requestID
		s.finish(err)
	}
	return err
}
