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

// With a passphrase, entries are encrypted to an age identity, and only that
// identity to the passphrase. So scrypt runs once a process, and a wrong
// passphrase is noticed before anything is stored under it.
const (
	identityFile = "identity.age"
	ageHeader    = "age-encryption.org/"
)

// ErrPassphrase reports an encrypted file store whose passphrase is wrong or missing.
var ErrPassphrase = errors.New("it is encrypted, and the passphrase is wrong or missing")

type fileBackend struct {
	dir        string
	passphrase string
	identity   *age.X25519Identity
	// readOnly keeps a read from encrypting the store.
	readOnly bool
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
	} else if err != nil {
		return nil, err
	}
	if err := f.unlock(ctx); err != nil {
		return nil, err
	}
	if !encrypted(content) {
		return content, nil
	} else if f.identity == nil {
		return nil, ErrPassphrase
	}
	if content, err = decrypt(content, f.identity); err != nil {
		return nil, fmt.Errorf("decrypting %s: %w", f.path(name), err)
	}
	return content, nil
}

func (f *fileBackend) put(ctx context.Context, name string, entry []byte) error {
	err := f.probe(ctx)
	if err == nil && f.identity != nil {
		entry, err = encrypt(entry, f.identity.Recipient())
	}
	if err != nil {
		return err
	}
	return statefile.Replace(f.path(name), entry)
}

func (f *fileBackend) remove(_ context.Context, name string) error {
	return statefile.Remove(f.path(name))
}

// unlock loads the identity, making it the first time that there is a
// passphrase. Once it exists the store takes no entry in the clear.
func (f *fileBackend) unlock(ctx context.Context) error {
	if f.identity != nil {
		return nil
	}
	sealed, err := os.ReadFile(f.path(identityFile))
	switch {
	case errors.Is(err, fs.ErrNotExist) && (f.passphrase == "" || f.readOnly):
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return f.createIdentity(ctx)
	case err != nil:
		return err
	case f.passphrase == "":
		return ErrPassphrase
	}
	key, err := age.NewScryptIdentity(f.passphrase)
	if err != nil {
		return err
	}
	encoded, err := decrypt(sealed, key)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return ErrPassphrase
	} else if err != nil {
		return fmt.Errorf("decrypting %s: %w", f.path(identityFile), err)
	}
	if f.identity, err = age.ParseX25519Identity(string(encoded)); err != nil || f.readOnly {
		return err
	}
	release, err := statefile.Lock(ctx, f.path(identityFile))
	if err != nil {
		return err
	}
	defer release()
	return f.encryptOldEntries()
}

func encrypted(content []byte) bool { return bytes.HasPrefix(content, []byte(ageHeader)) }

// encryptOldEntries encrypts what was stored before there was a passphrase. It
// runs at every unlock, under the identity's lock, so that a crash half-way is
// made good.
func (f *fileBackend) encryptOldEntries() error {
	entries, err := os.ReadDir(f.dir)
	for _, entry := range entries {
		path := f.path(entry.Name())
		content, gone := os.ReadFile(path)
		if gone != nil || encrypted(content) || !(Ref{File, entry.Name()}).Valid() {
			continue
		}
		if content, err = encrypt(content, f.identity.Recipient()); err == nil {
			err = statefile.Replace(path, content)
		}
		if err != nil {
			break
		}
	}
	return err
}

func (f *fileBackend) createIdentity(ctx context.Context) error {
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
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return err
	}
	key, err := age.NewScryptRecipient(f.passphrase)
	if err != nil {
		return err
	}
	sealed, err := encrypt([]byte(identity.String()), key)
	if err != nil {
		return err
	}
	if err := statefile.Replace(path, sealed); err != nil {
		return err
	}
	f.identity = identity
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
