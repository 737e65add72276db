package auth

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Every list of signers that an Account reads passes through [Account.learnFrom], which gives it to the ledger.

// sideBySide is the most requests that one look has under way at once.
const sideBySide = 32

// A listKind is one of Grid's three lists of signers.
type listKind int

const (
	credentialList listKind = iota
	sessionList
	keyList
)

// A listing has the id of each signer in a list, and whether it can still sign.
type listing map[string]bool

func credentialID(c grid.Credential) string { return c.ID }
func sessionID(s grid.Session) string       { return s.ID }
func keyID(k grid.DelegatedKey) string      { return k.ID }

// fetch reads one list of each of a wallet's accounts, side by side, and drops repeats.
func fetch[T any](
	ctx context.Context, accountIDs []string, list func(context.Context, string) ([]T, error), id func(T) string,
) ([]T, error) {
	lists, errs := readEach(ctx, accountIDs, list)
	return merge(lists, errs, id)
}

// readEach reads one list of each account, side by side.
func readEach[T any](
	ctx context.Context, accountIDs []string, list func(context.Context, string) ([]T, error),
) ([][]T, []error) {
	lists := make([][]T, len(accountIDs))
	errs := make([]error, len(accountIDs))
	inParallel(len(accountIDs), func(i int) { lists[i], errs[i] = list(ctx, accountIDs[i]) })
	return lists, errs
}

// merge joins lists, and drops repeats. It is the first of errs if one of them could not be read.
func merge[T any](lists [][]T, errs []error, id func(T) string) ([]T, error) {
	lacksFeature := func(err error) bool { return errors.Is(err, grid.ErrUnsupported) }
	if lacking := filter(errs, lacksFeature); len(lacking) > 0 && len(lacking) < len(errs) {
		// A Grid has a feature for all of a wallet's accounts, or for none.
		return nil, &grid.Fault{Err: errors.New("Grid has the list for only some of the wallet's accounts")}
	}
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return unique(lists, id), nil
}

// unique returns the items of lists, each once.
func unique[T any](lists [][]T, id func(T) string) []T {
	all := []T{}
	seen := map[string]bool{}
	for _, item := range slices.Concat(lists...) {
		if !seen[id(item)] {
			seen[id(item)] = true
			all = append(all, item)
		}
	}
	return all
}

// inParallel calls do for each number below n, and waits for them all.
func inParallel(n int, do func(i int)) {
	var group errgroup.Group
	group.SetLimit(sideBySide)
	for i := range n {
		group.Go(func() error {
			do(i)
			return nil
		})
	}
	_ = group.Wait() // none returns an error
}

// idsOf returns the listing of signers that can all sign.
func idsOf[T any](signers []T, id func(T) string) listing {
	shown := listing{}
	for _, signer := range signers {
		shown[id(signer)] = true
	}
	return shown
}

// learnFrom gives the ledger the list that read returns. Where the list cannot settle a
// removal, it asks Grid directly. It returns the ids that Grid has said are gone.
func (a *Account) learnFrom(ctx context.Context, kind listKind, read func() (listing, error)) (gone listing) {
	var entries []*entry
	for _, e := range a.ledger.entries {
		if e.removal != nil && e.removal.list == kind && e.AccountID == a.ID() {
			entries = append(entries, e)
		}
	}
	mayAsk := func(e *entry) bool { return e.removal.ask != nil && e.removal.wantsProof() }

	// No list can show that a young session is gone, so those questions need not wait for it.
	now := a.client.Now()
	asksEarly := map[*entry]bool{}
	for _, e := range entries {
		asksEarly[e] = kind == sessionList && mayAsk(e) && e.removal.isYoung(now)
	}
	var (
		asking    sync.WaitGroup
		noteEarly func()
	)
	asking.Go(func() { noteEarly = askAbout(ctx, filter(entries, func(e *entry) bool { return asksEarly[e] })) })
	shown, err := read()
	asking.Wait()

	for _, e := range entries {
		if err != nil {
			e.removal.lookErr = err
		} else {
			e.removal.noteList(shown, now)
		}
	}
	noteEarly()
	if err == nil {
		late := filter(entries, func(e *entry) bool { return !asksEarly[e] && mayAsk(e) })
		noteLate := askAbout(ctx, late)
		noteLate()
	}

	gone = listing{}
	for _, e := range entries {
		a.ledger.weigh(e)
		for _, id := range e.removal.ids {
			gone[id] = e.removal.sight == denied
		}
	}
	return gone
}

// askAbout asks Grid whether each entry's target exists. It returns the function that gives them the answers.
func askAbout(ctx context.Context, entries []*entry) (note func()) {
	isThere := make([]bool, len(entries))
	errs := make([]error, len(entries))
	inParallel(len(entries), func(i int) { isThere[i], errs[i] = exists(ctx, entries[i].removal.ask) })
	return func() {
		for i, e := range entries {
			e.removal.noteAnswer(isThere[i], errs[i])
		}
	}
}

// takeCredentials gives the ledger the list that read returns. What Grid has said is gone is left out of the result.
func (a *Account) takeCredentials(
	ctx context.Context, read func() ([]grid.Credential, error),
) (all []grid.Credential, err error) {
	gone := a.learnFrom(ctx, credentialList, func() (listing, error) {
		all, err = read()
		if err == nil && len(all) == 0 {
			return nil, errors.New("Grid lists no credential at all, though an account always keeps one")
		}
		return idsOf(all, credentialID), err
	})
	a.Recall(Lists{Credentials: all})
	return filter(all, func(c grid.Credential) bool { return !gone[c.ID] }), err
}

// takeSessions is [Account.takeCredentials] for sessions.
func (a *Account) takeSessions(
	ctx context.Context, read func() ([]grid.Session, error),
) (active []grid.Session, err error) {
	gone := a.learnFrom(ctx, sessionList, func() (listing, error) {
		active, err = read()
		return idsOf(active, sessionID), err
	})
	a.ledger.noteSessions(a.ID(), active)
	return filter(active, func(s grid.Session) bool { return !gone[s.ID] && !a.ledger.isOver[s.ID] }), err
}

// takeKeys is [Account.takeCredentials] for delegated keys, of which the revoked ones are listed too.
func (a *Account) takeKeys(
	ctx context.Context, read func() ([]grid.DelegatedKey, error),
) (keys []grid.DelegatedKey, err error) {
	gone := a.learnFrom(ctx, keyList, func() (listing, error) {
		keys, err = read()
		shown := listing{}
		for _, k := range keys {
			shown[k.ID] = !k.Revoked()
		}
		return shown, err
	})
	a.Recall(Lists{Keys: keys})
	return filter(keys, func(k grid.DelegatedKey) bool { return k.Revoked() || !gone[k.ID] }), err
}

func (a *Account) listCredentials(ctx context.Context) ([]grid.Credential, error) {
	return a.takeCredentials(ctx, func() ([]grid.Credential, error) {
		return fetch(ctx, a.wallet, a.client.Credentials, credentialID)
	})
}

func (a *Account) listSessions(ctx context.Context) ([]grid.Session, error) {
	return a.takeSessions(ctx, func() ([]grid.Session, error) {
		return fetch(ctx, a.wallet, a.client.Sessions, sessionID)
	})
}

// Credentials lists the account's credentials. An account with no wallet yet has
// none, and one that Grid does not have is [ErrUnknownAccount].
func (a *Account) Credentials(ctx context.Context) ([]grid.Credential, error) {
	credentials, err := a.listCredentials(ctx)
	if err != nil || len(credentials) > 0 {
		return credentials, err
	}
	// Only the list of accounts tells an unknown account from one with no wallet,
	// and from one whose credentials are listed under another.
	known := len(a.wallet)
	if _, err := a.Wallet(ctx); err != nil || len(a.wallet) == known {
		return credentials, err
	}
	return a.listCredentials(ctx)
}

// DelegatedKeys lists the account's delegated keys, the revoked ones too. On a
// Grid without them it is [grid.ErrUnsupported].
func (a *Account) DelegatedKeys(ctx context.Context) ([]grid.DelegatedKey, error) {
	return a.takeKeys(ctx, func() ([]grid.DelegatedKey, error) {
		return fetch(ctx, a.wallet, a.client.DelegatedKeys, keyID)
	})
}

// Lists are the signers of a wallet, each once. A list that could not be read is nil, and has an error.
type Lists struct {
	Credentials    []grid.Credential
	CredentialsErr error
	Sessions       []grid.Session
	SessionsErr    error
	// Keys are the delegated keys, the revoked ones too. On a Grid without them, KeysErr is [grid.ErrUnsupported].
	Keys    []grid.DelegatedKey
	KeysErr error
}

// ReadLists reads the three lists of each of a wallet's accounts, side by side. It needs no [Account].
func ReadLists(ctx context.Context, client *grid.Client, accountIDs []string) Lists {
	var (
		l       Lists
		reading sync.WaitGroup
	)
	reading.Go(func() { l.Credentials, l.CredentialsErr = fetch(ctx, accountIDs, client.Credentials, credentialID) })
	reading.Go(func() { l.Sessions, l.SessionsErr = fetch(ctx, accountIDs, client.Sessions, sessionID) })
	reading.Go(func() { l.Keys, l.KeysErr = fetch(ctx, accountIDs, client.DelegatedKeys, keyID) })
	reading.Wait()
	return l
}

// With returns the lists together with those of more of the wallet's accounts.
func (l Lists) With(more Lists) Lists {
	l.Credentials, l.CredentialsErr = merge(
		[][]grid.Credential{l.Credentials, more.Credentials}, []error{l.CredentialsErr, more.CredentialsErr}, credentialID,
	)
	l.Sessions, l.SessionsErr = merge(
		[][]grid.Session{l.Sessions, more.Sessions}, []error{l.SessionsErr, more.SessionsErr}, sessionID,
	)
	l.Keys, l.KeysErr = merge([][]grid.DelegatedKey{l.Keys, more.Keys}, []error{l.KeysErr, more.KeysErr}, keyID)
	return l
}

// See gives the ledger lists that [ReadLists] has just read for the whole wallet. It returns them
// without what Grid has said is gone, and with what they have missed of an earlier look.
// It also returns those of the sessions that this machine holds.
func (a *Account) See(ctx context.Context, read Lists) (l Lists, held []session.Session) {
	l.Credentials, l.CredentialsErr = a.takeCredentials(ctx, func() ([]grid.Credential, error) {
		return read.Credentials, read.CredentialsErr
	})
	l.Sessions, l.SessionsErr = a.takeSessions(ctx, func() ([]grid.Session, error) {
		return read.Sessions, read.SessionsErr
	})
	l.Keys, l.KeysErr = a.takeKeys(ctx, func() ([]grid.DelegatedKey, error) { return read.Keys, read.KeysErr })
	a.restoreVanished(ctx, &l)

	held, _ = a.Held() // a record that cannot be read has no session to mark
	return l, onlyListed(held, l.Sessions)
}
