// Package statefile keeps small files that must survive a crash, a full disk
// and other processes.
//
// A file is replaced whole or not at all, so readers need no lock; writers take
// one. Files are private to the user: 0600 in a 0700 folder. A [File] adds a
// version, and never overwrites what it cannot read. The atomic write is our own,
// since it must sync the folder too: a key that is stored must outlast a power cut.
//
// It is for gridauth's own use, and may change in any release.
package statefile

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"
)

var (
	// ErrDamaged reports a file that is not in any version of its format.
	ErrDamaged = errors.New("damaged")
	// ErrNewer reports a file in a version that this release does not know.
	ErrNewer = errors.New("written by a newer version of gridauth")
)

// DamagedSuffix follows the name of a file that is set aside. The time comes after it.
const DamagedSuffix = ".damaged-"

// AsideSuffix returns what to add to the name of a damaged file that is set aside now.
func AsideSuffix() string {
	return DamagedSuffix + time.Now().UTC().Format("20060102T150405.000000000")
}

// A File holds one T, as the JSON {"version": N, "data": T}. If *T has a
// method Validate() error, data that fails it counts as damaged.
type File[T any] struct {
	Path    string
	Version int
	// Notify, if set, is told when a damaged file is set aside.
	Notify func(message string)
}

type versioned[T any] struct {
	Version int `json:"version"`
	Data    *T  `json:"data"`
}

// Peek returns the file's content, or nil if there is no file. It changes
// nothing on disk.
func (f File[T]) Peek() (*T, error) {
	raw, err := readFile(f.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	// A field of the wrong type does not stop decoding, so the version is
	// known even when a newer format has changed shape.
	var content versioned[T]
	err = json.Unmarshal(raw, &content)
	if content.Version > f.Version {
		return nil, fmt.Errorf("%s was %w (format %d; this one reads %d)", f.Path, ErrNewer, content.Version, f.Version)
	}
	if err != nil {
		return nil, f.damaged(err)
	}
	if err := content.validate(); err != nil {
		return nil, f.damaged(err)
	}
	return content.Data, nil
}

func (f File[T]) damaged(cause error) error {
	return fmt.Errorf("%s is %w: %w", f.Path, ErrDamaged, cause)
}

func readFile(path string) ([]byte, error) {
	var content []byte
	err := retryOnWindows(func() (err error) {
		content, err = os.ReadFile(path)
		return err
	})
	return content, err
}

func (v versioned[T]) validate() error {
	if v.Version < 1 || v.Data == nil {
		return errors.New("it has no version or no data")
	}
	if checked, ok := any(v.Data).(interface{ Validate() error }); ok {
		return checked.Validate()
	}
	return nil
}

// Read is [File.Peek], except that a damaged file is set aside and counts as absent.
func (f File[T]) Read(ctx context.Context) (*T, error) {
	data, err := f.Peek()
	if !errors.Is(err, ErrDamaged) {
		return data, err
	}
	// Setting a file aside is a write, so it needs the lock.
	data, unlock, err := f.Lock(ctx)
	if err != nil {
		return nil, err
	}
	unlock()
	return data, nil
}

// Lock takes the file's lock, as [Lock] does, and then reads it as [File.Read] does.
func (f File[T]) Lock(ctx context.Context) (data *T, unlock func(), err error) {
	unlock, err = Lock(ctx, f.Path)
	if err != nil {
		return nil, nil, err
	}
	data, err = f.Peek()
	if errors.Is(err, ErrDamaged) {
		err = f.setAside(err)
	}
	if err != nil {
		unlock()
		return nil, nil, err
	}
	return data, unlock, nil
}

func (f File[T]) setAside(damage error) error {
	aside := f.Path + AsideSuffix()
	if err := Rename(f.Path, aside); err != nil {
		return fmt.Errorf("%w; setting it aside: %w", damage, err)
	}
	if f.Notify != nil {
		f.Notify(fmt.Sprintf("%v; it was set aside as %s", damage, aside))
	}
	return nil
}

// Write replaces the file's content. The caller holds the lock.
func (f File[T]) Write(data *T) error {
	raw, err := json.Marshal(versioned[T]{Version: f.Version, Data: data})
	if err != nil {
		return err
	}
	return Replace(f.Path, append(raw, '\n'))
}
