package keystore

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"filippo.io/age"

	"gridauth/pkg/statefile"
)

// In a locked store, each entry is encrypted to the store's own key, and only
// that key is encrypted with the passphrase. So scrypt runs once in a process,
// and a wrong passphrase is noticed before anything is stored under it.
const (
	identityFile = "identity.age"
	ageHeader    = "age-encryption.org/"
)

// ErrPassphrase reports an encrypted file store whose passphrase is wrong or missing.
var ErrPassphrase = errors.New("it is encrypted, and the passphrase is wrong or missing")

// fileBackend keeps each entry in a file of its own.
type fileBackend struct {
	dir        string
	passphrase string
	// readOnly keeps a read from locking the store, or encrypting its entries.
	readOnly bool

	// key is the store's own key, once the store has been unlocked.
	key *age.X25519Identity
}

func (f *fileBackend) path(name string) string { return filepath.Join(f.dir, name) }

func (f *fileBackend) probe(ctx context.Context) error {
	if err := os.MkdirAll(f.dir, 0o700); err != nil {
		return err
	}
	info, err := os.Stat(f.dir)
	if err != nil {
		return err
	}
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		if err := os.Chmod(f.dir, 0o700); err != nil { //nolint:gosec // It is a folder.
			return err
		}
	}
	return f.unlock(ctx)
}

func (f *fileBackend) get(ctx context.Context, name string) ([]byte, error) {
	content, err := os.ReadFile(f.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	if err := f.unlock(ctx); err != nil {
		return nil, err
	}
	if !isEncrypted(content) {
		return content, nil
	}
	if f.key == nil {
		return nil, ErrPassphrase
	}
	entry, err := decrypt(content, f.key)
	if err != nil {
		return nil, fmt.Errorf("decrypting %s: %w", f.path(name), err)
	}
	return entry, nil
}

func (f *fileBackend) put(ctx context.Context, name string, entry []byte) error {
	if err := f.probe(ctx); err != nil {
		return err
	}
	return f.write(name, entry)
}

// write stores an entry, encrypted if the store has a key.
func (f *fileBackend) write(name string, entry []byte) error {
	if f.key == nil {
		return statefile.Replace(f.path(name), entry)
	}
	encrypted, err := encrypt(entry, f.key.Recipient())
	if err != nil {
		return err
	}
	return statefile.Replace(f.path(name), encrypted)
}

func (f *fileBackend) remove(_ context.Context, name string) error {
	return statefile.Remove(f.path(name))
}

// unlock loads the store's key, and makes one the first time that there is a
// passphrase. Once the key exists, the store takes no unencrypted entry.
func (f *fileBackend) unlock(ctx context.Context) error {
	if f.key != nil {
		return nil
	}
	lockedKey, err := os.ReadFile(f.path(identityFile))
	if errors.Is(err, fs.ErrNotExist) {
		if f.passphrase == "" || f.readOnly {
			return nil
		}
		return f.createKey(ctx)
	}
	if err != nil {
		return err
	}
	f.key, err = f.openKey(lockedKey)
	if err != nil || f.readOnly {
		return err
	}

	release, err := statefile.Lock(ctx, f.path(identityFile))
	if err != nil {
		return err
	}
	defer release()
	return f.encryptOldEntries()
}

// openKey decrypts the store's key with the passphrase.
func (f *fileBackend) openKey(lockedKey []byte) (*age.X25519Identity, error) {
	if f.passphrase == "" {
		return nil, ErrPassphrase
	}
	passphrase, err := age.NewScryptIdentity(f.passphrase)
	if err != nil {
		return nil, err
	}
	encoded, err := decrypt(lockedKey, passphrase)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return nil, ErrPassphrase
	}
	if err != nil {
		return nil, fmt.Errorf("decrypting %s: %w", f.path(identityFile), err)
	}
	return age.ParseX25519Identity(string(encoded))
}

func isEncrypted(content []byte) bool {
	return bytes.HasPrefix(content, []byte(ageHeader))
}

// encryptOldEntries encrypts what was stored before there was a passphrase. It
// runs at every unlock, so work that a crash interrupted is finished later. The
// caller holds the lock of the key's file.
func (f *fileBackend) encryptOldEntries() error {
	files, err := os.ReadDir(f.dir)
	if err != nil {
		return err
	}
	for _, file := range files {
		name := file.Name()
		if !isEntryName(name) {
			continue
		}
		content, err := os.ReadFile(f.path(name))
		if err != nil || isEncrypted(content) {
			continue // another process may have just deleted it
		}
		if err := f.write(name, content); err != nil {
			return err
		}
	}
	return nil
}

// createKey gives the store a key, and encrypts the entries that it already has.
func (f *fileBackend) createKey(ctx context.Context) error {
	path := f.path(identityFile)
	release, err := statefile.Lock(ctx, path)
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); err == nil { // another process was first
		release()
		return f.unlock(ctx)
	}
	defer release()

	key, err := age.GenerateX25519Identity()
	if err != nil {
		return err
	}
	passphrase, err := age.NewScryptRecipient(f.passphrase)
	if err != nil {
		return err
	}
	lockedKey, err := encrypt([]byte(key.String()), passphrase)
	if err != nil {
		return err
	}
	if err := statefile.Replace(path, lockedKey); err != nil {
		return err
	}
	f.key = key
	return f.encryptOldEntries()
}

func encrypt(plaintext []byte, to age.Recipient) ([]byte, error) {
	r, err := age.EncryptReader(bytes.NewReader(plaintext), to)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func decrypt(ciphertext []byte, key age.Identity) ([]byte, error) {
	r, err := age.Decrypt(bytes.NewReader(ciphertext), key)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
