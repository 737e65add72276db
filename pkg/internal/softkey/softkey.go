// Package softkey keeps the keys of software credentials.
//
// A key is one self-contained keystore entry. A small file of the same name,
// its marker, says which store has it, so that asking whether a key is held
// opens no keyring. The marker is written first and removed last, so a crash
// never leaves a key that nothing points to.
package softkey

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
)

const markerVersion = 1

// A Store holds keys of one sort. T is the JSON of an entry, and has a "version".
type Store[T any] struct {
	// Dir has the markers. The name of each key is a [statefile.IsHashName].
	Dir  string
	Keys *keystore.Store
	// Notify, if set, is told when a damaged marker is set aside.
	Notify func(message string)
	// Noun is what errors call a key, such as "software passkey".
	Noun string
	// Version is the newest version of T that can be read.
	Version int
	// NotHeld is the error for a key that is missing.
	NotHeld error
}

type marker struct {
	Keystore keystore.Kind `json:"keystore"`
}

func (s Store[T]) marker(name string) statefile.File[marker] {
	return statefile.File[marker]{
		Path:    filepath.Join(s.Dir, name+".json"),
		Version: markerVersion,
		Notify:  s.Notify,
	}
}

// Holds reports whether there is a marker for name.
func (s Store[T]) Holds(name string) bool {
	_, err := os.Stat(s.marker(name).Path)
	return err == nil
}

// Create puts a key in the default store, under a name that nothing else has.
func (s Store[T]) Create(ctx context.Context, name string, key T) error {
	kind, err := s.Keys.Ready(ctx)
	if err != nil {
		return err
	}
	if err := s.marker(name).Write(&marker{Keystore: kind}); err != nil {
		return err
	}
	if err := s.put(ctx, keystore.Ref{Kind: kind, Name: name}, key); err != nil {
		_ = s.Forget(ctx, name)
		return err
	}
	return nil
}

// Load returns a key, and restores its marker if that was lost. If change is not
// nil, Load applies it and stores the result, under a lock that keeps other
// processes out.
func (s Store[T]) Load(ctx context.Context, name string, change func(*T)) (key T, err error) {
	if s.Keys.IsShared() && !s.Holds(name) {
		// A key of this name would be a real one, which a trial must not use or take over.
		return key, s.NotHeld
	}
	file := s.marker(name)
	m, unlock, err := file.Lock(ctx)
	if err != nil {
		return key, err
	}
	defer unlock()

	ref, err := s.locate(ctx, name, m)
	if err != nil {
		return key, err
	}
	key, err = s.get(ctx, ref)
	if err != nil {
		return key, err
	}
	if m == nil {
		if err := file.Write(&marker{Keystore: ref.Kind}); err != nil {
			return key, err
		}
	}
	if change == nil {
		return key, nil
	}
	change(&key)
	return key, s.put(ctx, ref, key)
}

// locate returns where a key is. If its marker is lost, the best guess is the default store.
func (s Store[T]) locate(ctx context.Context, name string, m *marker) (keystore.Ref, error) {
	if m != nil {
		return keystore.Ref{Kind: m.Keystore, Name: name}, nil
	}
	kind, err := s.Keys.Ready(ctx)
	return keystore.Ref{Kind: kind, Name: name}, err
}

func (s Store[T]) get(ctx context.Context, ref keystore.Ref) (key T, err error) {
	secret, err := s.Keys.Get(ctx, ref)
	if errors.Is(err, keystore.ErrNotFound) {
		return key, s.NotHeld
	}
	if err != nil {
		return key, err
	}
	var header struct {
		Version int `json:"version"`
	}
	err = json.Unmarshal([]byte(secret), &header)
	if err == nil && header.Version > s.Version {
		return key, fmt.Errorf("the %s was %w", s.Noun, statefile.ErrNewer)
	}
	if err := json.Unmarshal([]byte(secret), &key); err != nil {
		return key, fmt.Errorf("keystore entry %s is %w", ref.Name, statefile.ErrDamaged)
	}
	return key, nil
}

func (s Store[T]) put(ctx context.Context, ref keystore.Ref, key T) error {
	secret, err := json.Marshal(key)
	if err != nil {
		return err
	}
	return s.Keys.Put(ctx, ref, string(secret))
}

// Forget destroys a key, if it is held.
func (s Store[T]) Forget(ctx context.Context, name string) error {
	if !s.Holds(name) {
		return nil
	}
	file := s.marker(name)
	m, unlock, err := file.Lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	ref, err := s.locate(ctx, name, m)
	if err != nil {
		return err
	}
	if err := s.Keys.Delete(ctx, ref); err != nil {
		return err
	}
	return statefile.Remove(file.Path)
}

// ForgetAll destroys every key that is held.
func (s Store[T]) ForgetAll(ctx context.Context) error {
	names, err := s.names()
	for _, name := range names {
		err = errors.Join(err, s.Forget(ctx, name))
	}
	return err
}

// CountOutsideLock returns how many keys the keystore's identity does not protect. It opens no store.
func (s Store[T]) CountOutsideLock() (int, error) {
	names, err := s.names()
	count := 0
	for _, name := range names {
		m, readErr := s.marker(name).Peek()
		err = errors.Join(err, readErr)
		if m != nil && s.Keys.IsOutsideLock(m.Keystore) {
			count++
		}
	}
	return count, err
}

// names returns the name of each key that is held.
func (s Store[T]) names() ([]string, error) {
	return statefile.Names(s.Dir, ".json")
}
