package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/session"
)

// A sessionRequest asks for a new session, by login or by refresh. Its key is stored,
// and then given to Grid. See [session.PendingKey].
type sessionRequest struct {
	key clientKey
	// pending says whose session it is. Its key's name and its time are filled in by open.
	pending session.PendingKey
	// adminReference is the credential's, in case Grid's reply leaves it out.
	adminReference string
	call           func() (grid.Session, error)
	// done updates the record along with the new session.
	done func(*session.State)
	// recovering marks a refresh whose purpose is to find a session whose reply was
	// lost. Only a session's own key can refresh it, so that shows whose it is.
	recovering bool
}

// isLogin reports a request that is no refresh.
func (r sessionRequest) isLogin() bool { return len(r.pending.Replaces) == 0 }

// login opens a session with a proof of a credential.
func (a *Account) login(
	ctx context.Context, l *session.Locked, c grid.Credential, r sessionRequest, proof grid.Proof,
) (session.Session, error) {
	kind, err := a.config.Keys.Ready(ctx)
	if err != nil {
		return session.Session{}, err
	}
	// Only a sealed code is challenged, and the new key itself answers.
	s := &signing{account: a, locked: l, signer: &signer{key: r.key.PrivateKey}}
	var sign grid.Signer
	if c.Type.IsOTP() {
		sign = s.stamp
	}
	r.pending = session.PendingKey{Key: keystore.Ref{Kind: kind}, CredentialID: c.ID, Type: c.Type, AccountID: c.AccountID}
	r.adminReference = c.AdminReference
	r.call = func() (grid.Session, error) { return a.client.Verify(ctx, c.ID, proof, sign) }
	stamp := noStamp
	if proof.EncryptedOTPBundle != "" {
		stamp = stampIfAsked
	}
	return s.open(ctx, r, change{
		name:             "login",
		isSecondTry:      r.key.isSecondForm && c.Type == grid.OAuth,
		target:           credentialTarget(c),
		stamp:            stamp,
		expect:           payload.LoginByCode(r.key.Public()),
		sendsCode:        c.Type.IsOTP(),
		answersChallenge: proof.RequestID != "" || proof.OTP != "",
	})
}

// open stores the key, asks for the session, and records it. c has what the
// history and the payload need, and open supplies the rest.
func (s *signing) open(ctx context.Context, r sessionRequest, c change) (held session.Session, err error) {
	a := s.account
	l := s.locked
	r.pending.Key = keystore.NewRef(r.pending.Key.Kind, "session")
	r.pending.At = time.Now()
	if err := a.storePending(ctx, l, r); err != nil {
		return held, err
	}
	s.pending = &r.pending
	defer func() { s.pending = nil }()

	c.send = func() error {
		opened, err := r.call()
		if err == nil {
			s.landed = true
			held, err = a.keep(ctx, l, r, opened)
		}
		// A recovery does not look again, so it cannot tell whether a copy of its refresh landed.
		if r.recovering && s.couldLand() && s.mayRefuseACopy(err) {
			return unknown(err)
		}
		return err
	}
	if !r.recovering {
		c.look = func() (found bool, err error) {
			held, found, err = a.findLost(ctx, l, r)
			if found {
				r.updateRecord(l)
				// It was found by refreshing it, so it has a newer key than the pending one.
				a.withdraw(ctx, l, r.pending)
			}
			return found, err
		}
	}
	if r.isLogin() {
		// The history names the session that a login opened, and the one that a refresh was signed by.
		c.onResult = func() error {
			s.entry.SessionID = held.Grid.ID
			return nil
		}
	}
	err = s.attempt(ctx, c)
	if s.entry.keyIsUseless() {
		a.withdraw(ctx, l, r.pending)
	}
	return held, err
}

func (r sessionRequest) updateRecord(l *session.Locked) {
	if r.done != nil {
		r.done(&l.State)
	}
}

// storePending records a pending key, and then stores it. In that order, no crash can
// leave a key that nothing will ever delete.
func (a *Account) storePending(ctx context.Context, l *session.Locked, r sessionRequest) error {
	l.PendingKeys = append(l.PendingKeys, r.pending)
	err := a.save(ctx, l)
	if err == nil {
		err = a.config.Keys.Put(ctx, r.pending.Key, r.key.Reveal())
	}
	if err != nil {
		a.withdraw(ctx, l, r.pending)
	}
	return err
}

// resumePending goes on with a pending key after other processes have had the record.
// One of them may have taken the key for abandoned, or logged out.
func (a *Account) resumePending(ctx context.Context, l *session.Locked, pending session.PendingKey) error {
	stored := findPending(l, pending.Key)
	if stored == nil {
		return errors.New("another command deleted the new key meanwhile, so nothing was signed")
	}
	stored.At = time.Now()
	return a.save(ctx, l)
}

// findPending returns the record's note of a pending key, or nil.
func findPending(l *session.Locked, key keystore.Ref) *session.PendingKey {
	for i := range l.PendingKeys {
		if l.PendingKeys[i].Key == key {
			return &l.PendingKeys[i]
		}
	}
	return nil
}

func dropPending(l *session.Locked, pending session.PendingKey) {
	l.PendingKeys = slices.DeleteFunc(l.PendingKeys, func(p session.PendingKey) bool { return p.Key == pending.Key })
}

// withdraw drops a pending key that no session will use. Saving the record then
// destroys it, as it does every key that the record has stopped naming.
func (a *Account) withdraw(ctx context.Context, l *session.Locked, pending session.PendingKey) {
	dropPending(l, pending)
	// If this fails, the next command finds the key and withdraws it.
	_ = a.save(ctx, l)
}

// keep turns a pending key into the session that Grid opened for it.
func (a *Account) keep(
	ctx context.Context, l *session.Locked, r sessionRequest, opened grid.Session,
) (held session.Session, err error) {
	held = session.Session{
		Grid:         opened,
		CredentialID: r.pending.CredentialID,
		Key:          r.pending.Key,
		Replaces:     r.pending.Replaces,
	}
	held.Grid.SealedKey = ""
	held.Grid.AccountID = cmp.Or(opened.AccountID, a.ID())
	held.Grid.AdminReference = cmp.Or(opened.AdminReference, r.adminReference)

	if opened.SealedKey == "" {
		l.KeyForm = session.ClientHeld
	} else {
		held.Key, err = a.unseal(ctx, r, opened.SealedKey)
		if err != nil {
			// A write that failed may have stored the key all the same.
			if _, writeFailed := errors.AsType[*keystore.UnavailableError](err); !writeFailed {
				a.withdraw(ctx, l, r.pending)
			}
			return session.Session{}, fmt.Errorf("Grid opened %s, but %w", opened.ID, err)
		}
		// One refused refresh does not outweigh a login that was client-held.
		if r.key.gridsChoice && (r.isLogin() || l.KeyForm != session.ClientHeld) {
			l.KeyForm = session.Sealed
		}
	}

	dropPending(l, r.pending)
	dropSessions(&l.State, opened.ID)
	dropSessions(&l.State, held.Replaces...)
	l.Sessions = append(l.Sessions, held)
	r.updateRecord(l)
	if err := a.save(ctx, l); err != nil {
		const message = "Grid opened %s and its key is stored, but recording it failed; " +
			"the next command that signs will recover it: %w"
		return session.Session{}, fmt.Errorf(message, opened.ID, err)
	}
	return held, nil
}

// unseal puts the session key in the place of the pending key, and returns
// where that is, or nothing for a sandbox's session that must sign with [sandboxSignature].
func (a *Account) unseal(ctx context.Context, r sessionRequest, sealed string) (keystore.Ref, error) {
	if a.config.KeyMode == ClientHeld {
		return keystore.Ref{}, fmt.Errorf("it sent a sealed session key: %w", ErrNotClientHeld)
	}
	key, err := r.key.OpenSessionKey(sealed)
	if err == nil {
		return r.pending.Key, a.config.Keys.Put(context.WithoutCancel(ctx), r.pending.Key, key.Reveal())
	}
	if !a.config.Sandbox {
		return keystore.Ref{}, fmt.Errorf("its session key does not decrypt, which %w: %w", ErrUntrusted, err)
	}
	a.config.Notify("the sandbox's session key does not decrypt, so this session signs with the literal " +
		sandboxSignature)
	return keystore.Ref{}, nil
}
