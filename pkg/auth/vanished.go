package auth

import (
	"context"
	"net/http"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A list may be older than a young signer. So if one has been seen, and a later list lacks
// it for no known reason, it has not been shown to be gone. Grid is asked about it directly.

// Recall tells the ledger of signers that have been seen, as by an earlier command, so that [Account.See]
// notices if a list lacks one.
func (a *Account) Recall(l Lists) {
	a.ledger.noteSessions(a.ID(), l.Sessions)
	a.ledger.credentials = union(l.Credentials, a.ledger.credentials, credentialID)
	a.ledger.keys = union(l.Keys, a.ledger.keys, keyID)
}

// union returns latest, and then those of earlier that it lacks.
func union[T any](latest, earlier []T, id func(T) string) []T {
	isLatest := idsOf(latest, id)
	return slices.Concat(latest, filter(earlier, func(x T) bool { return !isLatest[id(x)] }))
}

// restoreVanished adds to each list that was read the signers which it lacks, and which are still there.
func (a *Account) restoreVanished(ctx context.Context, l *Lists) {
	if l.CredentialsErr == nil {
		l.Credentials, l.CredentialsErr = a.withVanishedCredentials(ctx, l.Credentials)
	}
	if l.SessionsErr == nil {
		seen := activeSessions{active: l.Sessions}
		l.SessionsErr = a.askAboutSessions(ctx, &seen, a.vanishedSessions(l.Sessions, nil))
		l.Sessions = seen.active
	}
	if l.KeysErr == nil {
		l.Keys = a.withVanishedKeys(l.Keys)
	}
}

// vanishedSessions returns the young sessions, other than held, that an earlier list had and that active lacks.
// It leaves out those that the ledger looks after.
func (a *Account) vanishedSessions(active []grid.Session, held []session.Session) []grid.Session {
	isListed := idsOf(active, sessionID)
	now := a.client.Now()
	return filter(a.ledger.SessionsSeen(a.ID()), func(s grid.Session) bool {
		if isListed[s.ID] || a.ledger.isOver[s.ID] || a.ledger.removals[a.ID()][s.ID] != nil {
			return false
		}
		hasExpired := !s.ExpiresAt.IsZero() && !now.Before(s.ExpiresAt)
		return isYoung(s.CreatedAt, now) && !hasExpired && !holds(held, s.ID)
	})
}

// askAboutSessions asks Grid about each session in doubt, and adds it to seen as active or as over.
func (a *Account) askAboutSessions(ctx context.Context, seen *activeSessions, inDoubt []grid.Session) (err error) {
	isThere := make([]bool, len(inDoubt))
	errs := make([]error, len(inDoubt))
	inParallel(len(inDoubt), func(i int) { isThere[i], errs[i] = exists(ctx, a.sessionRemover(inDoubt[i].ID)) })
	for i, s := range inDoubt {
		switch {
		case errs[i] != nil:
			err = errs[i]
		case isThere[i]:
			seen.active = append(seen.active, s)
			seen.behind = true
		default:
			seen.over = append(seen.over, s.ID)
			a.ledger.isOver[s.ID] = true
		}
	}
	return err
}

func (a *Account) withVanishedCredentials(ctx context.Context, all []grid.Credential) ([]grid.Credential, error) {
	for _, c := range a.ledger.credentials {
		if has(all, c.ID) || a.ledger.hasRemoved(c.ID) || !isYoung(c.CreatedAt, a.client.Now()) {
			continue
		}
		isThere, err := a.credentialExists(ctx, c.ID)
		if err != nil {
			return nil, err
		}
		if isThere {
			all = append(all, c)
		}
	}
	a.ledger.credentials = all
	return all, nil
}

// credentialExists is [exists] for a credential. A 400, as for the last one, shows that it is there too.
func (a *Account) credentialExists(ctx context.Context, id string) (bool, error) {
	isThere, err := exists(ctx, func(ctx context.Context, sign grid.Signer) error {
		return a.client.RevokeCredential(ctx, id, sign)
	})
	if grid.Refused(err, http.StatusBadRequest) {
		return true, nil
	}
	return isThere, err
}

// withVanishedKeys needs no question, since Grid goes on listing a key that it has revoked.
func (a *Account) withVanishedKeys(all []grid.DelegatedKey) []grid.DelegatedKey {
	isListed := idsOf(all, keyID)
	for _, k := range a.ledger.keys {
		if !isListed[k.ID] && !a.ledger.hasRemoved(k.ID) && isYoung(k.CreatedAt, a.client.Now()) {
			all = append(all, k)
		}
	}
	a.ledger.keys = all
	return all
}

// hasRemoved reports a signer that the entry of its removal shows to be gone.
func (l *Ledger) hasRemoved(id string) bool {
	return slices.ContainsFunc(l.entries, func(e *entry) bool {
		return e.removal != nil && slices.Contains(e.removal.ids, id) && e.removal.isGone()
	})
}
