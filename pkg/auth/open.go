package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/session"
)

// An opening is one request for a new session, by login or by refresh. It makes
// an offer: a key that is stored, and then given to Grid. See [session.Offer].
type opening struct {
	key clientKey
	// offer says whose session it is. Its key's name and its time are filled in by open.
	offer session.Offer
	call  func() (grid.Session, error)
	// done updates the record along with the new session.
	done func(*session.State)
	// searching marks a refresh that is itself the search for a lost session.
	searching bool
}

// login is open for a proof of a credential, with its entry in the history.
// prove is given the signer for a challenge, which only a login by code has, and
// which the new key answers.
func (a *Account) login(ctx context.Context, l *session.Locked, c grid.Credential, o opening, prove func(grid.Signer) (grid.Session, error)) (session.Session, error) {
	kind, err := a.config.Keys.Ready(ctx)
	if err != nil {
		return session.Session{}, err
	}
	s := &signing{
		account: a, locked: l, signer: &signer{key: o.key.PrivateKey},
		intent: intent{name: "login", target: credentialTarget(c), expect: toLogInByCode.about(newKey(o.key.Public()))},
	}
	o.offer = session.Offer{Key: keystore.Ref{Kind: kind}, CredentialID: c.ID, Type: c.Type}
	o.call = func() (grid.Session, error) {
		opened, err := prove(s.stamp)
		opened.AdminReference = cmp.Or(opened.AdminReference, c.AdminReference)
		return opened, err
	}
	held, err := a.open(ctx, l, o)
	if err == nil || !definite(err) {
		s.begin()
		s.action.SessionID = held.Grid.ID
	}
	s.finish(err)
	return held, err
}

// open stores the key, makes the call, and records the session that it gives.
func (a *Account) open(ctx context.Context, l *session.Locked, o opening) (held session.Session, err error) {
	o.offer.Key, o.offer.At = keystore.NewRef(o.offer.Key.Kind, "session"), time.Now()
	// The record names the key before it exists, so that no crash can leave a
	// key that nothing will ever delete.
	l.Offers = append(l.Offers, o.offer)
	if err = a.save(ctx, l); err == nil {
		err = a.config.Keys.Put(ctx, o.offer.Key, o.key.Reveal())
	}
	if err != nil {
		a.withdraw(ctx, l, o.offer)
		return held, err
	}
	opened, err := o.call()
	if err == nil {
		return a.keep(ctx, l, o, opened)
	}
	// A refresh that seems to have failed may still land, and end the old session.
	// So its key is kept for recoverAbandoned, which looks again later.
	mayLandLate := !definite(err) && len(o.offer.Replaces) > 0
	if !o.searching {
		err = grid.Resolve(ctx, err, func() (found bool, err error) {
			held, found, err = a.findLost(ctx, l, o)
			return found, err
		})
	}
	if err == nil && o.done != nil {
		o.done(&l.State)
	}
	if err == nil || definite(err) && !mayLandLate {
		a.withdraw(ctx, l, o.offer)
	}
	return held, err
}

func dropOffer(l *session.Locked, offer session.Offer) {
	l.Offers = slices.DeleteFunc(l.Offers, func(o session.Offer) bool { return o.Key == offer.Key })
}

// withdraw destroys an offered key that no session will use.
func (a *Account) withdraw(ctx context.Context, l *session.Locked, offer session.Offer) {
	dropOffer(l, offer)
	// If this fails, the next command finds the offer and withdraws it.
	_ = a.save(ctx, l)
}

// keep turns an offer into the session that Grid opened for it.
func (a *Account) keep(ctx context.Context, l *session.Locked, o opening, opened grid.Session) (session.Session, error) {
	held := session.Session{Grid: opened, CredentialID: o.offer.CredentialID, Key: o.offer.Key, Replaces: o.offer.Replaces}
	held.Grid.SealedKey, held.Grid.AccountID = "", cmp.Or(opened.AccountID, a.ID())
	if opened.SealedKey == "" {
		l.KeyForm = session.ClientHeld
	} else {
		var err error
		if held.Key, err = a.unseal(ctx, o, opened.SealedKey); err != nil {
			if _, stored := errors.AsType[*keystore.UnavailableError](err); !stored {
				a.withdraw(ctx, l, o.offer) // a failed write, though, may yet have stored the key
			}
			return session.Session{}, fmt.Errorf("Grid opened %s, but %w", opened.ID, err)
		}
		// One refused refresh does not outweigh a login that was client-held.
		if o.key.imposed && (l.KeyForm != session.ClientHeld || len(held.Replaces) == 0) {
			l.KeyForm = session.Sealed
		}
	}
	dropOffer(l, o.offer)
	dropSessions(&l.State, opened.ID)
	dropSessions(&l.State, held.Replaces...)
	l.Sessions = append(l.Sessions, held)
	if o.done != nil {
		o.done(&l.State)
	}
	if err := a.save(ctx, l); err != nil {
		return session.Session{}, fmt.Errorf("Grid opened %s and its key is stored, but recording it failed; the next command that signs will recover it: %w", opened.ID, err)
	}
	return held, nil
}

// unseal puts the session key in the place of the offered key, and returns
// where that is, or nothing for a session that must sign with the literal.
func (a *Account) unseal(ctx context.Context, o opening, sealed string) (keystore.Ref, error) {
	if a.config.KeyMode == ClientHeld {
		return keystore.Ref{}, fmt.Errorf("it sent a sealed session key: %w", ErrNotClientHeld)
	}
	key, err := o.key.OpenSessionKey(sealed)
	if err == nil {
		return o.offer.Key, a.config.Keys.Put(context.WithoutCancel(ctx), o.offer.Key, key.Reveal())
	}
	if !a.config.Sandbox {
		return keystore.Ref{}, fmt.Errorf("its session key does not decrypt, which %w: %w", ErrUntrusted, err)
	}
	a.config.Notify("the sandbox's session key does not decrypt, so this session signs with the literal " + sandboxSignature)
	return keystore.Ref{}, nil
}
