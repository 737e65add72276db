package session

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"path/filepath"
	"slices"

	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
)

const formatVersion = 1

// A Store holds the records of the accounts behind one base URL and client id.
type Store struct {
	dir    string
	keys   *keystore.Store
	notify func(string)
}

// NewStore returns the Store under dir for these API credentials. notify, which
// may be nil, is told when a damaged record is set aside.
func NewStore(dir, baseURL, clientID string, keys *keystore.Store, notify func(message string)) *Store {
	return &Store{dir: filepath.Join(dir, digest(baseURL+"\n"+clientID)), keys: keys, notify: notify}
}

// digest makes a file name of any string, on any file system.
func digest(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:16])
}

func (s *Store) file(name string) statefile.File[State] {
	return statefile.File[State]{Path: filepath.Join(s.dir, name+".json"), Version: formatVersion, Notify: s.notify}
}

func orEmpty(state *State) State {
	if state == nil {
		return State{}
	}
	return *state
}

// Read returns an account's record as it stands, setting a damaged one aside.
func (s *Store) Read(ctx context.Context, accountID string) (State, error) {
	state, err := s.file(digest(accountID)).Read(ctx)
	return orEmpty(state), err
}

// Peek is [Store.Read] for a caller that must change nothing on disk.
func (s *Store) Peek(accountID string) (State, error) {
	state, err := s.file(digest(accountID)).Peek()
	return orEmpty(state), err
}

// A Locked is a record that no other process can change until Unlock.
type Locked struct {
	State

	unlock func()
	file   statefile.File[State]
	keys   *keystore.Store
	saved  []keystore.Ref // the keys that the file on disk needs
	// lost is why the lock could not be taken again after a pause, if it could not.
	lost error
}

// Lock locks and reads an account's record.
func (s *Store) Lock(ctx context.Context, accountID string) (*Locked, error) {
	return s.lock(ctx, digest(accountID))
}

func (s *Store) lock(ctx context.Context, name string) (*Locked, error) {
	file := s.file(name)
	state, unlock, err := file.Lock(ctx)
	if err != nil {
		return nil, err
	}
	l := &Locked{State: orEmpty(state), unlock: unlock, file: file, keys: s.keys}
	l.saved = l.State.keys()
	return l, nil
}

// Unlock lets other processes at the record. What has not been saved is lost.
func (l *Locked) Unlock() { l.unlock() }

// Pause lets other processes at the record while wait runs, as for a question to
// a person. It then locks and reads the record again, so what was not saved is
// lost. If that fails, the record can no longer be saved.
func (l *Locked) Pause(ctx context.Context, wait func() error) error {
	l.unlock()
	waitErr := wait()

	// Even after an interrupt, the caller has keys to put away.
	state, unlock, err := l.file.Lock(context.WithoutCancel(ctx))
	if err != nil {
		l.unlock = func() {}
		l.lost = err
		return cmp.Or(waitErr, err)
	}
	accountID := l.AccountID
	l.State = orEmpty(state)
	l.AccountID = accountID
	l.unlock = unlock
	l.saved = l.State.keys()
	l.lost = nil
	return waitErr
}

// Save writes the record, and only then deletes the keys that it has stopped
// naming: an old key outlives the write that stores its successor. A key in a
// keyring that is not open waits in Discarded for a later Save.
func (l *Locked) Save(ctx context.Context) error {
	if l.lost != nil {
		return l.lost
	}
	l.sweep(ctx)
	needed := l.State.keys()
	earlier := l.Discarded
	for _, ref := range l.saved {
		if !slices.Contains(needed, ref) {
			l.Discarded = append(l.Discarded, ref)
		}
	}
	if err := l.file.Write(&l.State); err != nil {
		l.Discarded = earlier // the file on disk still needs the others
		return err
	}
	l.saved = needed
	l.sweep(ctx)
	return nil
}

// sweep deletes the discarded keys that it can without opening a keyring.
func (l *Locked) sweep(ctx context.Context) {
	l.Discarded = slices.DeleteFunc(l.Discarded, func(ref keystore.Ref) bool {
		return l.keys.IsOpen(ref.Kind) && l.keys.Delete(ctx, ref) == nil
	})
}

// Purge is [Locked.Save], except that it opens the keyring if it must in order
// to leave no discarded key behind, and reports a failure to.
func (l *Locked) Purge(ctx context.Context) error {
	if err := l.Save(ctx); err != nil {
		return err
	}
	if len(l.Discarded) == 0 {
		return nil
	}
	for _, ref := range l.Discarded {
		if err := l.keys.Delete(ctx, ref); err != nil {
			return err
		}
	}
	l.Discarded = nil
	return l.Save(ctx)
}

// names returns the name of each record in the store.
func (s *Store) names() ([]string, error) {
	return statefile.Names(s.dir, ".json")
}

// All returns the record of every account, and changes nothing. With an error,
// it has those that could be read.
func (s *Store) All() (all []State, err error) {
	names, err := s.names()
	for _, name := range names {
		state, readErr := s.file(name).Peek()
		err = errors.Join(err, readErr)
		if state == nil {
			continue
		}
		if state.AccountID == "" && len(state.Sessions) > 0 { // an old record does not have it
			state.AccountID = state.Sessions[0].Grid.AccountID
		}
		all = append(all, *state)
	}
	return all, err
}

// Clear empties every record in the store and deletes its keys. It tells Grid nothing.
func (s *Store) Clear(ctx context.Context) error {
	names, err := s.names()
	for _, name := range names {
		err = errors.Join(err, s.clear(ctx, name))
	}
	return err
}

func (s *Store) clear(ctx context.Context, name string) error {
	l, err := s.lock(ctx, name)
	if err != nil {
		return err
	}
	defer l.Unlock()
	l.State = State{Discarded: l.Discarded}
	return l.Purge(ctx)
}
