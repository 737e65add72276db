package auth

import (
	"context"
	"errors"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A responder is a credential that logs in by signing a challenge: a passkey or an EVM wallet.
type responder struct {
	// inTurn holds the account's lock for the whole login. It is not set for a login
	// that waits for a person, which would hold up other processes.
	inTurn bool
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

func (a *Account) respond(ctx context.Context, c grid.Credential, r responder) (held session.Session, challenge grid.Challenge, err error) {
	s := &signing{account: a, intent: intent{name: "login", target: credentialTarget(c)}}
	defer s.release()
	if _, err = a.config.Keys.Ready(ctx); err == nil && r.inTurn {
		err = s.lock(ctx)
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
		challenge, err = r.ask(k.public())
		return err
	})
	// The payload is read before the credential is asked to sign it. An older Grid gives a passkey none.
	if err == nil && challenge.PayloadToSign != "" {
		err = a.approve(ctx, challenge.PayloadToSign, toOpenSession.about(newKey(key.Public())))
	}
	if errors.Is(err, ErrUnexpectedPayload) {
		s.begin()
		s.action.RequestID = challenge.RequestID
		s.finish(err)
	}
	if err != nil {
		return held, challenge, err
	}
	proof, err := r.answer(challenge)
	if err == nil {
		err = s.lock(ctx)
	}
	if err != nil {
		return held, challenge, err
	}
	proof.RequestID = challenge.RequestID
	held, err = a.login(ctx, s.locked, c, opening{key: key}, func(grid.Signer) (grid.Session, error) { return a.client.Verify(ctx, c.ID, proof, nil) })
	return held, challenge, err
}
