// Package keystore keeps secrets in the operating system's keyring or, on
// request, in private files.
//
// Each secret is one small entry, found again by its [Ref], which records the
// kind of store that has it. A Ref is not secret. Every operation ends in
// bounded time, even on a keyring that never answers.
//
// The files can be locked with a passphrase, or with an [Identity] such as a
// hardware token. A [Store] unlocks them the first time that it reads or writes an
// entry, and never to delete one.
//
// It does not list a keyring's entries, and does not keep a secret
// from another program that runs as the same user and can open the store.
package keystore

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"gridauth/pkg/statefile"
)

// A Kind is a place to keep secrets.
type Kind string

// The kinds of store.
const (
	Keyring Kind = "keyring" // Secret Service, macOS Keychain or Windows Credential Manager
	File    Kind = "file"    // one 0600 file an entry, encrypted if there is a passphrase or an identity
)

// ErrNotFound reports an entry that the store does not have.
var ErrNotFound = errors.New("the keystore has no such entry")

// An UnavailableError reports a store that is absent, locked or failing.
type UnavailableError struct {
	Kind Kind
	// Entry is the name of the entry that could not be read, if that is what failed.
	Entry string
	Err   error
}

func (e *UnavailableError) Error() string {
	if e.Kind == Keyring {
		return "the OS keyring is unavailable: " + e.Err.Error()
	}
	return "the file keystore is unavailable: " + e.Err.Error()
}

func (e *UnavailableError) Unwrap() error { return e.Err }

// A Ref names an entry.
type Ref struct {
	Kind Kind   `json:"keystore"`
	Name string `json:"entry"`
}

// NewRef returns a Ref that no other entry has, named for its purpose.
func NewRef(kind Kind, purpose string) Ref {
	return Ref{Kind: kind, Name: purpose + "-" + strings.ToLower(rand.Text())}
}

// Valid reports whether r has a known kind, and a name of lower-case letters,
// digits and hyphens.
func (r Ref) Valid() bool {
	knownKind := r.Kind == Keyring || r.Kind == File
	return knownKind && isEntryName(r.Name)
}

func isEntryName(name string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyz0123456789-"
	return name != "" && strings.Trim(name, allowed) == ""
}

// Config configures a [Store].
type Config struct {
	// Default is where new secrets go, unless there is an Identity. Empty means [Keyring].
	Default Kind
	// Dir is the file store's folder.
	Dir string
	// SharedDir, if set, marks a store of throwaway keys, and is the folder of
	// the real store, which once had the entries of both. An entry that is
	// missing from Dir is read from there, and is deleted there when it is
	// replaced or deleted. Nothing else in that folder is ever changed.
	SharedDir string
	// Passphrase, if set, encrypts the file store.
	Passphrase string
	// OtherPassphrases are tried on a store that Passphrase does not open. They never lock one.
	OtherPassphrases []string
	// Identity, if set, locks the file store in place of a passphrase. A store
	// that has a passphrase needs it one last time, to move to the identity.
	// Every new secret then goes in the file store.
	Identity Identity
	// Wait bounds each call to the keyring. Zero means 5 seconds.
	Wait time.Duration
	// NoPrompt fails where the keyring might ask the user to unlock it. It also
	// keeps [Store.Get] from locking the file store with a new passphrase or identity.
	NoPrompt bool
	// FallBack lets [Store.Ready] choose files when there is no keyring. It is
	// for worthless keys only.
	FallBack bool
	// Notify, if set, is told of a fall-back, of a long wait, and of a damaged entry that is set aside.
	Notify func(message string)
}

// A Store gives access to both kinds of store, and opens neither until asked.
// It is not safe for concurrent use.
type Store struct {
	config  Config
	keyring keyringBackend
	files   backend
}

// A backend is one kind of store.
type backend interface {
	probe(ctx context.Context) error
	get(ctx context.Context, name string) ([]byte, error)
	put(ctx context.Context, name string, entry []byte) error
	remove(ctx context.Context, name string) error
}

// New returns a Store.
func New(config Config) *Store {
	if config.Default == "" {
		config.Default = Keyring
	}
	if config.Identity != nil {
		config.Default = File
	}
	if config.Wait == 0 {
		config.Wait = 5 * time.Second
	}
	if config.Notify == nil {
		config.Notify = func(string) {}
	}
	own := &fileBackend{
		dir:              config.Dir,
		passphrase:       config.Passphrase,
		otherPassphrases: config.OtherPassphrases,
		identity:         config.Identity,
		readOnly:         config.NoPrompt,
		notify:           config.Notify,
	}
	var files backend = own
	if config.SharedDir != "" {
		other := &fileBackend{
			dir:              config.SharedDir,
			passphrase:       config.Passphrase,
			otherPassphrases: config.OtherPassphrases,
			identity:         config.Identity,
			readOnly:         true,
		}
		files = sharedBackend{own: own, other: other}
	}
	return &Store{
		config:  config,
		keyring: keyringBackend{os: osKeyring{noPrompt: config.NoPrompt}, wait: config.Wait, notify: config.Notify},
		files:   files,
	}
}

// Ready checks that the default store works, and returns the kind that new
// secrets should go to. Call it before using up something, such as a one-time
// code, that would be wasted if the result could not be stored.
func (s *Store) Ready(ctx context.Context) (Kind, error) {
	kind := s.config.Default
	err := s.use(ctx, Ref{Kind: kind, Name: "probe"}, func(b backend) error { return b.probe(ctx) })
	_, unavailable := errors.AsType[*UnavailableError](err)
	if unavailable && kind == Keyring && s.config.FallBack {
		s.config.Default = File
		s.config.Notify("no OS keyring is available, so these throwaway keys go to files")
		return s.Ready(ctx)
	}
	return kind, err
}

// ReadyToReplace is [Store.Ready] for a secret that will succeed old, which may be
// zero. It stays in the same kind of store, unless that would keep it out of the lock.
func (s *Store) ReadyToReplace(ctx context.Context, old Ref) (Kind, error) {
	if old == (Ref{}) || s.IsOutsideLock(old.Kind) {
		return s.Ready(ctx)
	}
	return old.Kind, nil
}

// IsOutsideLock reports whether there is an [Identity] that does not protect this kind of store.
func (s *Store) IsOutsideLock(kind Kind) bool {
	return s.config.Identity != nil && kind != File
}

// Check is [Store.Ready] for a caller that uses no key yet. It does not unlock a
// file store with its [Identity], and so cannot tell that the identity is the wrong one.
func (s *Store) Check(ctx context.Context) (Kind, error) {
	if s.config.Identity == nil {
		return s.Ready(ctx)
	}
	return File, s.use(ctx, Ref{Kind: File, Name: "probe"}, func(backend) error {
		return s.config.Identity.Check(ctx)
	})
}

// IsOpen reports whether an entry of this kind can be removed with no risk of
// a prompt or a wait: always for files, and for a keyring that has answered.
func (s *Store) IsOpen(kind Kind) bool {
	if kind == File {
		return true
	}
	return s.keyring.answered && s.keyring.failure == nil
}

// IsShared reports whether the store has a [Config.SharedDir]. Such a store can
// reach the real store's entries, there and in the keyring, so ask it only for
// names that are known to be its own.
func (s *Store) IsShared() bool {
	return s.config.SharedDir != ""
}

const entryVersion = 1

type entry struct {
	Version int    `json:"version"`
	Secret  string `json:"secret"`
}

// Put stores secret under ref, replacing what was there. Windows limits an
// entry to 2,560 bytes. Outside the lock of an [Identity], it makes no new entry.
func (s *Store) Put(ctx context.Context, ref Ref, secret string) error {
	if s.IsOutsideLock(ref.Kind) {
		if _, err := s.Get(ctx, ref); err != nil {
			return fmt.Errorf("with an identity set, the keyring takes no new entry: %w", err)
		}
	}
	encoded, err := json.Marshal(entry{Version: entryVersion, Secret: secret}) //nolint:gosec // Storing it is the job.
	if err != nil {
		return err
	}
	return s.use(ctx, ref, func(b backend) error { return b.put(ctx, ref.Name, encoded) })
}

// Get returns the secret under ref. An entry that is missing, or damaged
// beyond use, is [ErrNotFound].
func (s *Store) Get(ctx context.Context, ref Ref) (string, error) {
	var encoded []byte
	err := s.use(ctx, ref, func(b backend) (err error) {
		encoded, err = b.get(ctx, ref.Name)
		return err
	})
	if unavailable, ok := errors.AsType[*UnavailableError](err); ok {
		unavailable.Entry = ref.Name
	}
	if err != nil {
		return "", err
	}
	var e entry
	err = json.Unmarshal(encoded, &e)
	if e.Version > entryVersion {
		return "", fmt.Errorf("keystore entry %s was %w", ref.Name, statefile.ErrNewer)
	}
	if err != nil || e.Version < 1 {
		return "", fmt.Errorf("%w: %s is damaged", ErrNotFound, ref.Name)
	}
	return e.Secret, nil
}

// Delete removes the entry under ref. One that is already gone is no error.
func (s *Store) Delete(ctx context.Context, ref Ref) error {
	err := s.use(ctx, ref, func(b backend) error { return b.remove(ctx, ref.Name) })
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// use calls the backend that has ref, and reports its failure as an [UnavailableError].
func (s *Store) use(ctx context.Context, ref Ref, call func(backend) error) error {
	if !ref.Valid() {
		return fmt.Errorf("%q in %q does not name a keystore entry", ref.Name, ref.Kind)
	}
	var b backend = &s.keyring
	if ref.Kind == File {
		b = s.files
	}
	err := call(b)
	if err == nil || errors.Is(err, ErrNotFound) {
		return err
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	return &UnavailableError{Kind: ref.Kind, Err: err}
}
