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

// An opening is one request for a new session, by login or by refresh. Its key is stored,
// and then given to Grid. See [session.PendingKey].
type opening struct {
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

// isLogin reports an opening that is no refresh.
func (o opening) isLogin() bool { return len(o.pending.Replaces) == 0 }

// login opens a session with a proof of a credential.
func (a *Account) login(
	ctx context.Context, l *session.Locked, c grid.Credential, o opening, proof grid.Proof,
) (session.Session, error) {
	kind, err := a.config.Keys.Ready(ctx)
	if err != nil {
		return session.Session{}, err
	}
	// Only a sealed code is challenged, and the new key itself answers.
	s := &signing{account: a, locked: l, signer: &signer{key: o.key.PrivateKey}}
	var sign grid.Signer
	if c.Type.IsOTP() {
		sign = s.stamp
	}
	o.pending = session.PendingKey{Key: keystore.Ref{Kind: kind}, CredentialID: c.ID, Type: c.Type, AccountID: c.AccountID}
	o.adminReference = c.AdminReference
	o.call = func() (grid.Session, error) { return a.client.Verify(ctx, c.ID, proof, sign) }
	stamp := noStamp
	if proof.EncryptedOTPBundle != "" {
		stamp = stampIfAsked
	}
	return s.open(ctx, o, change{
		name:             "login",
		isSecondTry:      o.key.isSecondForm && c.Type == grid.OAuth,
		target:           credentialTarget(c),
		stamp:            stamp,
		expect:           payload.LoginByCode(o.key.Public()),
		sendsCode:        c.Type.IsOTP(),
		answersChallenge: proof.RequestID != "" || proof.OTP != "",
	})
}

// open stores the key, asks for the session, and records it. c has what the
// history and the payload need, and open supplies the rest.
func (s *signing) open(ctx context.Context, o opening, c change) (held session.Session, err error) {
	a := s.account
	l := s.locked
	o.pending.Key = keystore.NewRef(o.pending.Key.Kind, "session")
	o.pending.At = time.Now()
	if err := a.storePending(ctx, l, o); err != nil {
		return held, err
	}
	s.pending = &o.pending
	defer func() { s.pending = nil }()

	c.send = func() error {
		opened, err := o.call()
		if err == nil {
			s.landed = true
			held, err = a.keep(ctx, l, o, opened)
		}
		// A recovery does not look again, so it cannot tell whether a copy of its refresh landed.
		if o.recovering && s.couldLand() && s.mayRefuseACopy(err) {
			return unknown(err)
		}
		return err
	}
	if !o.recovering {
		c.look = func() (found bool, err error) {
			held, found, err = a.findLost(ctx, l, o)
			if found {
				o.updateRecord(l)
				// It was found by refreshing it, so it has a newer key than the pending one.
				a.withdraw(ctx, l, o.pending)
			}
			return found, err
		}
	}
	if o.isLogin() {
		// The history names the session that a login opened, and the one that a refresh was signed by.
		c.onResult = func() error {
			s.entry.SessionID = held.Grid.ID
			return nil
		}
	}
	err = s.attempt(ctx, c)
	if s.entry.keyIsUseless() {
		a.withdraw(ctx, l, o.pending)
	}
	return held, err
}

func (o opening) updateRecord(l *session.Locked) {
	if o.done != nil {
		o.done(&l.State)
	}
}

// storePending records a pending key, and then stores it. In that order, no crash can
// leave a key that nothing will ever delete.
func (a *Account) storePending(ctx context.Context, l *session.Locked, o opening) error {
	l.PendingKeys = append(l.PendingKeys, o.pending)
	err := a.save(ctx, l)
	if err == nil {
		err = a.config.Keys.Put(ctx, o.pending.Key, o.key.Reveal())
	}
	if err != nil {
		a.withdraw(ctx, l, o.pending)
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
	l.PendingKeys = slices.DeleteFunc(l.PendingKeys, func(o session.PendingKey) bool { return o.Key == pending.Key })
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
	ctx context.Context, l *session.Locked, o opening, opened grid.Session,
) (held session.Session, err error) {
	held = session.Session{
		Grid:         opened,
		CredentialID: o.pending.CredentialID,
		Key:          o.pending.Key,
		Replaces:     o.pending.Replaces,
	}
	held.Grid.SealedKey = ""
	held.Grid.AccountID = cmp.Or(opened.AccountID, a.ID())
	held.Grid.AdminReference = cmp.Or(opened.AdminReference, o.adminReference)

	if opened.SealedKey == "" {
		l.KeyForm = session.ClientHeld
	} else {
		held.Key, err = a.unseal(ctx, o, opened.SealedKey)
		if err != nil {
			// A write that failed may have stored the key all the same.
			if _, writeFailed := errors.AsType[*keystore.UnavailableError](err); !writeFailed {
				a.withdraw(ctx, l, o.pending)
			}
			return session.Session{}, fmt.Errorf("Grid opened %s, but %w", opened.ID, err)
		}
		// One refused refresh does not outweigh a login that was client-held.
		if o.key.gridsChoice && (o.isLogin() || l.KeyForm != session.ClientHeld) {
			l.KeyForm = session.Sealed
		}
	}

	dropPending(l, o.pending)
	dropSessions(&l.State, opened.ID)
	dropSessions(&l.State, held.Replaces...)
	l.Sessions = append(l.Sessions, held)
	o.updateRecord(l)
	if err := a.save(ctx, l); err != nil {
		const message = "Grid opened %s and its key is stored, but recording it failed; " +
			"the next command that signs will recover it: %w"
		return session.Session{}, fmt.Errorf(message, opened.ID, err)
	}
	return held, nil
}

// unseal puts the session key in the place of the pending key, and returns
// where that is, or nothing for a sandbox's session that must sign with [sandboxSignature].
func (a *Account) unseal(ctx context.Context, o opening, sealed string) (keystore.Ref, error) {
	if a.config.KeyMode == ClientHeld {
		return keystore.Ref{}, fmt.Errorf("it sent a sealed session key: %w", ErrNotClientHeld)
	}
	key, err := o.key.OpenSessionKey(sealed)
	if err == nil {
		return o.pending.Key, a.config.Keys.Put(context.WithoutCancel(ctx), o.pending.Key, key.Reveal())
	}
	if !a.config.Sandbox {
		return keystore.Ref{}, fmt.Errorf("its session key does not decrypt, which %w: %w", ErrUntrusted, err)
	}
	a.config.Notify("the sandbox's session key does not decrypt, so this session signs with the literal " +
		sandboxSignature)
	return keystore.Ref{}, nil
}
