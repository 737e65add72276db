package keystore

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"

	"filippo.io/age"

	"gridauth/pkg/statefile"
)

// In a locked file store, each entry is encrypted to the store's own key. Only
// that key is encrypted with the passphrase or the identity. So a process runs
// scrypt or asks for a touch one time, however many entries it uses, and a wrong
// passphrase or identity is noticed before anything is stored.

var (
	// ErrPassphrase reports an encrypted file store whose passphrase is wrong or missing.
	ErrPassphrase = errors.New("it is encrypted, and the passphrase is wrong or missing")
	// ErrNoIdentity reports a file store that is locked with an [Identity], when there is none.
	ErrNoIdentity = errors.New("it is locked with an age identity, and none is set")
)

// An Identity locks the file store. It may be a hardware token, which asks a person
// for a PIN or a touch.
type Identity interface {
	// Check returns an error if the identity is sure not to work. It asks nobody anything.
	Check(ctx context.Context) error
	// Encrypt returns an age file that Decrypt opens.
	Encrypt(ctx context.Context, plaintext []byte) ([]byte, error)
	// Decrypt opens an age file.
	Decrypt(ctx context.Context, ciphertext []byte) ([]byte, error)
}

// errKeyFileChanged reports that another process locked the store first.
var errKeyFileChanged = errors.New("another process changed " + keyFileName)

// unlock readies the store for use. If it has a new passphrase or identity, unlock
// locks it with that. From then on, the store takes no unencrypted entry.
func (f *fileBackend) unlock(ctx context.Context) error {
	if f.failure != nil || f.keys != nil {
		return f.failure
	}
	err := f.tryUnlock(ctx)
	if errors.Is(err, errKeyFileChanged) {
		err = f.tryUnlock(ctx)
	}
	if f.identity != nil {
		f.failure = err
	}
	return err
}

func (f *fileBackend) tryUnlock(ctx context.Context) error {
	old, err := readKeyFile(f.path(keyFileName))
	if err != nil {
		return err
	}
	needsNewKey := old.kind == notLocked && (f.identity != nil || f.passphrase != "")
	if needsNewKey {
		if err := f.checkNeverLocked(); err != nil {
			return err
		}
	}
	var keys *storeKeys
	if old.kind != notLocked {
		keys, err = f.open(ctx, old)
		if err != nil {
			return err
		}
	}

	next := old
	switch {
	case f.identity != nil && old.kind != lockedByIdentity:
		keys, next, err = f.lockWithIdentity(ctx, keys)
	case f.passphrase != "" && old.kind == notLocked:
		keys, next, err = f.lockWithPassphrase()
	case old.kind == notLocked:
		return nil
	}
	if err != nil {
		return err
	}
	return f.adopt(ctx, keys, old, next)
}

// checkNeverLocked fails if a store with no key file has encrypted entries. A new key
// would not open them, and restoring the old key file would lose all that was stored since.
func (f *fileBackend) checkNeverLocked() error {
	found, err := f.hasEncryptedEntry()
	if err != nil || !found {
		return err
	}
	// Another process may have locked the store since the key file was read.
	file, err := readKeyFile(f.path(keyFileName))
	if err != nil {
		return err
	}
	if file.kind != notLocked {
		return errKeyFileChanged
	}
	return f.keyFileGone()
}

func (f *fileBackend) keyFileGone() error {
	return fmt.Errorf("it is %w: its entries are encrypted, but %s is gone", statefile.ErrDamaged, f.path(keyFileName))
}

// adopt starts to use keys. It replaces the old key file with next, if they differ,
// and only then encrypts any entry. So after a crash, the key file on disk opens them all.
//
// Nothing here waits for a person, who would hold up every other process.
func (f *fileBackend) adopt(ctx context.Context, keys *storeKeys, old, next keyFile) error {
	path := f.path(keyFileName)
	release, err := statefile.Lock(ctx, path)
	if err != nil {
		return err
	}
	defer release()

	onDisk, err := readKeyFile(path)
	if err != nil {
		return err
	}
	if !bytes.Equal(onDisk.encrypted, old.encrypted) {
		return errKeyFileChanged
	}
	if next.kind != old.kind {
		if err := next.write(path); err != nil {
			return err
		}
	}
	f.keys = keys
	f.keyFile = next
	if err := f.encryptOldEntries(); err != nil {
		f.keys = nil // or the next call would take the work for done
		return err
	}
	return nil
}

// loadKeys opens the keys of a locked store, unless that has been done. It changes nothing.
func (f *fileBackend) loadKeys(ctx context.Context) error {
	if f.failure != nil || f.keys != nil {
		return f.failure
	}
	file, err := readKeyFile(f.path(keyFileName))
	if err != nil {
		return err
	}
	f.keyFile = file
	f.keys, err = f.open(ctx, file)
	if f.identity != nil {
		f.failure = err
	}
	return err
}

// open decrypts a key file.
func (f *fileBackend) open(ctx context.Context, file keyFile) (*storeKeys, error) {
	switch file.kind {
	case lockedByIdentity:
		return f.openWithIdentity(ctx, file.encrypted)
	case lockedByPassphrase:
		return f.openWithPassphrase(file.encrypted)
	default:
		return nil, f.keyFileGone()
	}
}

func (f *fileBackend) openWithIdentity(ctx context.Context, encrypted []byte) (*storeKeys, error) {
	if f.identity == nil {
		return nil, ErrNoIdentity
	}
	encoded, err := f.identity.Decrypt(ctx, encrypted)
	if err != nil {
		return nil, err
	}
	return decodeKeys(encoded)
}

func (f *fileBackend) openWithPassphrase(encrypted []byte) (*storeKeys, error) {
	for _, passphrase := range append([]string{f.passphrase}, f.otherPassphrases...) {
		if passphrase == "" {
			continue
		}
		key, err := age.NewScryptIdentity(passphrase)
		if err != nil {
			return nil, err
		}
		encoded, err := decrypt(encrypted, key)
		if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
			runtime.GC() // each try takes 256 MiB, which the next can then use again
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("decrypting %s: %w", f.path(keyFileName), err)
		}
		return decodeKeys(encoded)
	}
	f.failure = ErrPassphrase // the tries are slow, and would fail again
	return nil, ErrPassphrase
}

// lockWithPassphrase returns a new key, and a key file for it. It writes nothing.
func (f *fileBackend) lockWithPassphrase() (*storeKeys, keyFile, error) {
	key, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, keyFile{}, err
	}
	keys := &storeKeys{current: key}
	passphrase, err := age.NewScryptRecipient(f.passphrase)
	if err != nil {
		return nil, keyFile{}, err
	}
	encrypted, err := encrypt(keys.encode(), passphrase)
	if err != nil {
		return nil, keyFile{}, err
	}
	return keys, keyFile{kind: lockedByPassphrase, encrypted: encrypted}, nil
}

// lockWithIdentity returns a new key, and a key file for it. It writes nothing. old
// has the key of a store under a passphrase, or is nil. That key is not used again,
// because the passphrase and a backup of the old key file would still give it away.
func (f *fileBackend) lockWithIdentity(ctx context.Context, old *storeKeys) (*storeKeys, keyFile, error) {
	key, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, keyFile{}, err
	}
	keys := &storeKeys{current: key}
	if old != nil {
		keys.former = old.current
	}
	encrypted, err := f.identity.Encrypt(ctx, keys.encode())
	if err != nil {
		return nil, keyFile{}, err
	}

	// A plugin can encrypt to a token that is lost, or whose PIN is forgotten. So
	// the identity must show that it can open the keys before any entry needs them.
	opened, err := f.identity.Decrypt(ctx, encrypted)
	if err != nil {
		return nil, keyFile{}, err
	}
	if !bytes.Equal(opened, keys.encode()) {
		return nil, keyFile{}, errors.New("the identity did not give back what it encrypted")
	}
	return keys, keyFile{kind: lockedByIdentity, encrypted: encrypted}, nil
}
