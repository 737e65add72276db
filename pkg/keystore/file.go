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
	"strings"

	"filippo.io/age"

	"gridauth/pkg/statefile"
)

// fileBackend keeps each entry in a file of its own. See lock.go for how it is encrypted.
type fileBackend struct {
	dir        string
	passphrase string
	// otherPassphrases are tried if passphrase does not open the store.
	otherPassphrases []string
	identity         Identity
	// readOnly keeps a read from locking the store, or encrypting its entries.
	readOnly bool
	notify   func(string)

	// keys is nil until a locked store has been unlocked.
	keys *storeKeys
	// keyFile is the one that keys came from.
	keyFile keyFile
	// failure makes later calls fail at once, so that a person is not asked twice.
	failure error
}

func (f *fileBackend) path(name string) string { return filepath.Join(f.dir, name) }

func (f *fileBackend) probe(ctx context.Context) error {
	if err := f.unlock(ctx); err != nil {
		return err
	}
	return f.makePrivateDir()
}

func (f *fileBackend) makePrivateDir() error {
	if err := os.MkdirAll(f.dir, 0o700); err != nil {
		return err
	}
	info, err := os.Stat(f.dir)
	if err != nil {
		return err
	}
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		return os.Chmod(f.dir, 0o700) //nolint:gosec // It is a folder.
	}
	return nil
}

func (f *fileBackend) get(ctx context.Context, name string) ([]byte, error) {
	// A missing entry is no reason to ask anyone to unlock the store.
	content, err := f.read(name)
	if err != nil {
		return nil, err
	}
	if !f.readOnly {
		if err := f.unlock(ctx); err != nil {
			return nil, err
		}
	}
	if !isEncrypted(content) {
		return content, nil
	}
	if err := f.loadKeys(ctx); err != nil {
		return nil, err
	}
	entry, err := decrypt(content, f.keys.all()...)
	if err != nil {
		return nil, f.setAside(name, err)
	}
	return entry, nil
}

// setAside takes an entry that does not decrypt out of use, and returns [ErrNotFound], as a damaged
// plain entry does. The file is kept, since a key file from a backup might open it.
func (f *fileBackend) setAside(name string, damage error) error {
	onDisk, err := readKeyFile(f.path(keyFileName))
	if err != nil {
		return err
	}
	if !bytes.Equal(onDisk.encrypted, f.keyFile.encrypted) {
		return errKeyFileChanged // so the entry may be sound, and for a newer key
	}
	if !f.readOnly {
		aside := f.path(name) + statefile.AsideSuffix()
		if err := statefile.Rename(f.path(name), aside); err == nil { // the caller can go on even if it stays
			f.notify(fmt.Sprintf("%s is damaged: %v; it was set aside as %s", f.path(name), damage, aside))
		}
	}
	return fmt.Errorf("%w: %s is damaged", ErrNotFound, name)
}

func (f *fileBackend) read(name string) ([]byte, error) {
	content, err := os.ReadFile(f.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNotFound
	}
	return content, err
}

func (f *fileBackend) put(ctx context.Context, name string, entry []byte) error {
	if err := f.probe(ctx); err != nil {
		return err
	}
	return f.write(name, entry)
}

// write stores an entry, encrypted if the store is a locked one.
func (f *fileBackend) write(name string, entry []byte) error {
	if f.keys == nil {
		return statefile.Replace(f.path(name), entry)
	}
	encrypted, err := encrypt(entry, f.keys.current.Recipient())
	if err != nil {
		return err
	}
	return statefile.Replace(f.path(name), encrypted)
}

func (f *fileBackend) remove(_ context.Context, name string) error {
	return statefile.Remove(f.path(name))
}

// encryptOldEntries encrypts to the current key whatever was stored before that
// existed. It runs at every unlock, so work that a crash interrupted is finished
// later. The caller holds the lock of the key file.
func (f *fileBackend) encryptOldEntries() error {
	files, err := os.ReadDir(f.dir)
	if err != nil {
		return err
	}
	for _, file := range files {
		name, isLeftOver := strings.CutSuffix(file.Name(), unfinishedSuffix)
		if !isEntryName(name) {
			continue
		}
		entry, isOld, err := f.readIfOld(file.Name())
		if err != nil {
			return err
		}
		if !isOld {
			continue
		}
		if isLeftOver {
			err = statefile.Remove(f.path(file.Name()))
		} else {
			err = f.write(name, entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// unfinishedSuffix ends the name of what a crash leaves of a [statefile.Replace].
const unfinishedSuffix = ".next"

// readIfOld returns the entry in a file, if that is plain or is encrypted to the
// former key. Any other file is left alone. It may be the user's identity file.
func (f *fileBackend) readIfOld(name string) (entry []byte, isOld bool, err error) {
	content, err := f.readListed(name)
	if err != nil {
		return nil, false, err
	}
	if bytes.HasPrefix(content, []byte("{")) {
		return content, true, nil
	}
	if f.keys.former == nil {
		return nil, false, nil
	}
	entry, err = decrypt(content, f.keys.former)
	return entry, err == nil, nil
}

// readListed reads something that the store's folder listed. A folder has no
// content, and neither has a file that another process has just deleted.
func (f *fileBackend) readListed(name string) ([]byte, error) {
	content, err := f.read(name)
	if err == nil || errors.Is(err, ErrNotFound) {
		return content, nil
	}
	if info, statErr := os.Stat(f.path(name)); statErr == nil && info.IsDir() {
		return nil, nil
	}
	return nil, fmt.Errorf("cannot tell whether an entry is encrypted; make it readable, or move it away: %w", err)
}

func (f *fileBackend) hasEncryptedEntry() (bool, error) {
	files, err := os.ReadDir(f.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	for _, file := range files {
		if !isEntryName(file.Name()) {
			continue
		}
		content, err := f.readListed(file.Name())
		if err != nil {
			return false, err
		}
		if isEncrypted(content) {
			return true, nil
		}
	}
	return false, nil
}

func isEncrypted(content []byte) bool {
	return bytes.HasPrefix(content, []byte("age-encryption.org/"))
}

func encrypt(plaintext []byte, to age.Recipient) ([]byte, error) {
	r, err := age.EncryptReader(bytes.NewReader(plaintext), to)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func decrypt(ciphertext []byte, keys ...age.Identity) ([]byte, error) {
	r, err := age.Decrypt(bytes.NewReader(ciphertext), keys...)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
