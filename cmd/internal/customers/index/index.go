// Package index stores the searched fields of every customer, in a bbolt file.
// It only stores them: package customers decides how far to believe it.
//
// Any number of processes can use one file. Each method opens it, does one
// transaction and closes it, so no lock is held while Grid is being asked.
//
// An error is [io/fs.ErrNotExist] if there is no index, [statefile.ErrDamaged]
// or [statefile.ErrNewer]. A newer file is never written to.
package index

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"go.etcd.io/bbolt"

	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/statefile"
)

// The format. Whatever else changes, the version stays at this key of this bucket.
const (
	version         = 1
	metaBucket      = "meta"
	versionKey      = "version"
	stateKey        = "state"
	customersBucket = "customers"
)

// draftSuffix names an index that is being built. A killed process leaves one
// at most, which the next build or deletion clears.
const draftSuffix = ".draft"

// A File is the index of one set of API credentials, which need not exist.
type File struct{ Path string }

// In returns the index in dir for a base URL and a client id.
func In(dir, baseURL, clientID string) File {
	sum := sha256.Sum256([]byte(baseURL + "\n" + clientID))
	return File{filepath.Join(dir, hex.EncodeToString(sum[:16])+".db")}
}

// Exists reports whether there is a file, whatever is in it.
func (f File) Exists() bool {
	_, err := os.Stat(f.Path)
	return err == nil
}

// A Mark says how far an index is up to date.
type Mark struct {
	// Since is a time by Grid's clock. Every change before it is in the index.
	Since time.Time `json:"since"`
	// Witness, if set, is a customer whom Grid last changed at Since or later. A
	// list of the changes since then that lacks this customer cannot be trusted.
	Witness string `json:"witness,omitempty"`
}

// A State is what an index says of itself.
type State struct {
	Mark
	Customers int `json:"customers"`
	// Revision is new with each write.
	Revision string `json:"revision"`
}

// State returns the state.
func (f File) State() (state State, err error) {
	err = f.view(func(_ *bbolt.Tx, _ io.ReaderAt, s State) error { state = s; return nil })
	return state, err
}

// Each passes every entry to visit. If it fails, what it has passed is incomplete.
func (f File) Each(visit func(query.Entry)) (state State, err error) {
	err = f.view(func(tx *bbolt.Tx, file io.ReaderAt, s State) error {
		if err := checkPages(tx, file); err != nil {
			return err
		}
		state = s
		count, last := 0, ""
		err := tx.Bucket([]byte(customersBucket)).ForEach(func(key, value []byte) error {
			e, err := decode(key, value)
			if err != nil {
				return err
			}
			if e.ID <= last {
				return errors.New("its records are out of order")
			}
			count, last = count+1, e.ID
			visit(e)
			return nil
		})
		if err == nil && count != s.Customers {
			err = fmt.Errorf("it has %d of its %d records", count, s.Customers)
		}
		return err
	})
	return state, err
}

// A Change is what has happened since a [State].
type Change struct {
	Put    []query.Entry
	Remove []string
	Mark   Mark
}

// Update applies a change, unless another process has written since from was read.
// Nothing is lost then: the next search asks Grid for all since that process's mark.
// Only [File.Each] checks the pages, so call that first.
func (f File) Update(ctx context.Context, from State, c Change) error {
	unlock, err := statefile.Lock(ctx, f.Path)
	if err != nil {
		return err
	}
	defer unlock()
	now, err := f.State()
	if err != nil || now.Revision != from.Revision {
		return err
	}
	return transact(f.Path, updating, func(tx *bbolt.Tx, _ io.ReaderAt) error { return c.apply(tx, now.Customers, bbolt.DefaultFillPercent) })
}

// Create makes the index anew, whole or not at all.
func (f File) Create(ctx context.Context, entries []query.Entry, mark Mark) error {
	return f.write(ctx, Change{Put: entries, Mark: mark}, true)
}

// Replace is [File.Create], except that it does nothing if the index has been deleted.
func (f File) Replace(ctx context.Context, entries []query.Entry, mark Mark) error {
	return f.write(ctx, Change{Put: entries, Mark: mark}, false)
}

func (f File) write(ctx context.Context, c Change, create bool) error {
	unlock, err := statefile.Lock(ctx, f.Path)
	if err != nil {
		return err
	}
	defer unlock()
	switch _, err := f.State(); {
	case errors.Is(err, fs.ErrNotExist):
		if !create {
			return nil
		}
	case err != nil && !errors.Is(err, statefile.ErrDamaged):
		return err // it may be newer
	}
	const fill = 0.9 // a search maps the whole file, so a tight one takes less memory
	next := f.Path + draftSuffix
	defer func() { _ = os.Remove(next) }()
	if err := statefile.Remove(next); err != nil {
		return err
	}
	if err := transact(next, creating, func(tx *bbolt.Tx, _ io.ReaderAt) error { return c.apply(tx, 0, fill) }); err != nil {
		return err
	}
	return statefile.Rename(next, f.Path)
}

// Delete removes the index, whatever is in it, and reports whether there was one.
func (f File) Delete(ctx context.Context) (existed bool, err error) {
	if _, err := os.Stat(filepath.Dir(f.Path)); errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	unlock, err := statefile.Lock(ctx, f.Path)
	if err != nil {
		return false, err
	}
	defer unlock()
	existed = f.Exists()
	return existed, errors.Join(statefile.Remove(f.Path+draftSuffix), statefile.Remove(f.Path))
}

// Others returns the indexes beside this one, which are of other API credentials.
func (f File) Others() (paths []string) {
	entries, _ := os.ReadDir(filepath.Dir(f.Path)) // with no folder there are none
	for _, entry := range entries {
		if name := entry.Name(); filepath.Ext(name) == ".db" && name != filepath.Base(f.Path) {
			paths = append(paths, filepath.Join(filepath.Dir(f.Path), name))
		}
	}
	return paths
}

// apply writes c to an index that has count customers.
func (c Change) apply(tx *bbolt.Tx, count int, fill float64) error {
	customers, err := tx.CreateBucketIfNotExists([]byte(customersBucket))
	if err != nil {
		return err
	}
	customers.FillPercent = fill
	// Out of order, bbolt's inserts take quadratic time.
	slices.SortFunc(c.Put, func(a, b query.Entry) int { return cmp.Compare(a.ID, b.ID) })
	for _, e := range c.Put {
		key, value := encode(e)
		if customers.Get(key) == nil {
			count++
		}
		if err := customers.Put(key, value); err != nil {
			return err
		}
	}
	for _, id := range c.Remove {
		if customers.Get([]byte(id)) != nil {
			count--
		}
		if err := customers.Delete([]byte(id)); err != nil {
			return err
		}
	}
	state, err := json.Marshal(State{c.Mark, count, rand.Text()})
	if err != nil {
		return err
	}
	meta, err := tx.CreateBucketIfNotExists([]byte(metaBucket))
	if err != nil {
		return err
	}
	return errors.Join(meta.Put([]byte(versionKey), fmt.Append(nil, version)), meta.Put([]byte(stateKey), seal([]byte(stateKey), state)))
}
