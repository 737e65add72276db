package keystore

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"filippo.io/age"

	"gridauth/pkg/statefile"
)

// keyFileName is the file that has the keys of a locked store. It has two versions:
//
//  1. An age file, encrypted with the passphrase.
//  2. A [statefile.File] of an [identityLock].
//
// They share one name, so that a single rename moves a store from a passphrase to
// an identity. It also makes a reader of version 1 alone refuse the store,
// where it would otherwise add plain entries to it.
const (
	keyFileName    = "identity.age"
	keyFileVersion = 2
)

// An identityLock has a store's keys as an age file, encrypted by an [Identity].
type identityLock struct {
	Keys []byte `json:"keys"`
}

func (l *identityLock) Validate() error {
	if len(l.Keys) == 0 {
		return errors.New("it has no keys")
	}
	return nil
}

// A lockKind says what a store's keys are encrypted with.
type lockKind int

const (
	notLocked lockKind = iota
	lockedByPassphrase
	lockedByIdentity
)

// A keyFile is the content of the key file, in either version.
type keyFile struct {
	kind      lockKind
	encrypted []byte
}

func readKeyFile(path string) (keyFile, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return keyFile{kind: notLocked}, nil
	}
	if err != nil {
		return keyFile{}, err
	}
	if isEncrypted(content) {
		return keyFile{kind: lockedByPassphrase, encrypted: content}, nil
	}
	lock, err := statefile.File[identityLock]{Path: path, Version: keyFileVersion}.Peek()
	if err != nil {
		return keyFile{}, err
	}
	if lock == nil { // it was deleted a moment ago
		return keyFile{kind: notLocked}, nil
	}
	return keyFile{kind: lockedByIdentity, encrypted: lock.Keys}, nil
}

func (k keyFile) write(path string) error {
	if k.kind == lockedByPassphrase {
		return statefile.Replace(path, k.encrypted)
	}
	file := statefile.File[identityLock]{Path: path, Version: keyFileVersion}
	return file.Write(&identityLock{Keys: k.encrypted})
}

// storeKeys are the keys that a locked store's entries are encrypted to.
type storeKeys struct {
	current *age.X25519Identity
	// former is the key from when the store had a passphrase, or nil. It opens the
	// entries that have not yet been encrypted again.
	former *age.X25519Identity
}

func (k *storeKeys) all() []age.Identity {
	if k.former == nil {
		return []age.Identity{k.current}
	}
	return []age.Identity{k.current, k.former}
}

// encode returns the keys as an age identity file, with the current one first.
func (k *storeKeys) encode() []byte {
	if k.former == nil {
		return []byte(k.current.String())
	}
	return []byte(k.current.String() + "\n" + k.former.String())
}

func decodeKeys(encoded []byte) (*storeKeys, error) {
	errDamaged := fmt.Errorf("the key in %s is %w", keyFileName, statefile.ErrDamaged)
	first, second, hasFormer := strings.Cut(string(encoded), "\n")
	current, err := age.ParseX25519Identity(first)
	if err != nil {
		return nil, errDamaged
	}
	if !hasFormer {
		return &storeKeys{current: current}, nil
	}
	former, err := age.ParseX25519Identity(second)
	if err != nil {
		return nil, errDamaged
	}
	return &storeKeys{current: current, former: former}, nil
}
