package auth

import (
	"context"
	"errors"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A responder is a credential that logs in by signing a challenge: a passkey or an EVM wallet.
type responder struct {
	// holdLock holds the account's lock for the whole login. It is not set for a
	// login that waits for a person, which would hold up other processes.
	holdLock bool
	// ask gets the challenge that will give a session to a key.
	ask    func(publicKey string) (grid.Challenge, error)
	answer func(grid.Challenge) (grid.Proof, error)
}

// loginByChallenge starts over once if Grid's challenge expires before it is answered.
func (a *Account) loginByChallenge(ctx context.Context, c grid.Credential, r responder) (session.Session, error) {
	held, challenge, err := a.respond(ctx, c, r)
	if challenge.RequestID != "" && a.client.Expired(err, challenge.ExpiresAt) {
		a.config.Notify("the login's challenge expired; starting over")
		held, _, err = a.respond(ctx, c, r)
	}
	return held, err
}

func (a *Account) respond(
	ctx context.Context, c grid.Credential, r responder,
) (held session.Session, challenge grid.Challenge, err error) {
	if _, err := a.config.Keys.Ready(ctx); err != nil {
		return held, challenge, err
	}
	s := a.newSigning(need{})
	defer s.release()
	if r.holdLock {
		if err := s.lock(ctx); err != nil {
			return held, challenge, err
		}
	}

	key, challenge, err := s.getChallenge(ctx, c, r)
	if err != nil {
		return held, challenge, err
	}
	proof, err := r.answer(challenge)
	if err != nil {
		return held, challenge, err
	}
	proof.RequestID = challenge.RequestID

	if err := s.lock(ctx); err != nil {
		return held, challenge, err
	}
	held, err = a.login(ctx, s.locked, c, sessionRequest{key: key}, proof)
	return held, challenge, err
}

// getChallenge makes a key and gets the challenge for it. It reads the payload
// before the credential is asked to sign it. An older Grid gives a passkey none.
func (s *signing) getChallenge(
	ctx context.Context, c grid.Credential, r responder,
) (key clientKey, challenge grid.Challenge, err error) {
	a := s.account
	key, err = a.makeKey(session.ClientHeld)
	if err != nil {
		return key, challenge, err
	}
	err = a.negotiate(key, func(offered clientKey) (err error) {
		key = offered
		challenge, err = r.ask(offered.public())
		return err
	})

	s.change = change{name: "login", target: credentialTarget(c), expect: payload.OpenSession(key.Public())}
	if err == nil && challenge.PayloadToSign != "" {
		err = s.checkPayload(ctx, challenge.PayloadToSign)
	}
	if err == nil {
		return key, challenge, nil
	}
	s.begin(s.change)
	if errors.Is(err, ErrUnexpectedPayload) {
		s.note(challenge)
	}
	s.finish(err)
	return key, challenge, err
}
