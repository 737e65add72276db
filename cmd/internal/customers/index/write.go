package index

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strconv"

	"go.etcd.io/bbolt"

	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/statefile"
)

// newFileFill is how full the pages of a new index are. A search maps the whole
// file into memory, so fuller pages take less of it.
const newFileFill = 0.9

// A Change is what has happened to the customers since a [State].
type Change struct {
	// Put has the entries to add or replace.
	Put []query.Entry
	// Remove has the ids of the customers to remove.
	Remove     []string
	Checkpoint Checkpoint
}

// Update applies a change, unless another process has written to the index since
// from was read. Nothing is lost in that case, because the next search asks Grid
// for every change since the other process's checkpoint.
//
// Call [File.Each] first. It finds damage that Update does not look for.
func (f File) Update(ctx context.Context, from State, change Change) error {
	unlock, err := statefile.Lock(ctx, f.Path)
	if err != nil {
		return err
	}
	defer unlock()

	current, err := f.State()
	if err != nil {
		return err
	}
	if current.Revision != from.Revision {
		return nil
	}
	return transact(f.Path, updating, func(tx *bbolt.Tx) error {
		return change.apply(tx, current.Customers, bbolt.DefaultFillPercent)
	})
}

// Create writes a new index, in place of any that exists. If it fails, the old one is unchanged.
func (f File) Create(ctx context.Context, entries []query.Entry, checkpoint Checkpoint) error {
	return f.rewrite(ctx, Change{Put: entries, Checkpoint: checkpoint}, true)
}

// Replace is [File.Create], except that it does nothing if the index has been deleted.
func (f File) Replace(ctx context.Context, entries []query.Entry, checkpoint Checkpoint) error {
	return f.rewrite(ctx, Change{Put: entries, Checkpoint: checkpoint}, false)
}

// rewrite builds an index in a draft file, and then renames the draft.
func (f File) rewrite(ctx context.Context, content Change, mayCreate bool) error {
	unlock, err := statefile.Lock(ctx, f.Path)
	if err != nil {
		return err
	}
	defer unlock()

	_, err = f.State()
	missing := errors.Is(err, fs.ErrNotExist)
	if missing && !mayCreate {
		return nil
	}
	if err != nil && !missing && !errors.Is(err, statefile.ErrDamaged) {
		return err // The file is from a newer gridauth, or cannot be read to find out.
	}

	draft := f.Path + draftSuffix
	defer func() { _ = os.Remove(draft) }()
	if err := statefile.Remove(draft); err != nil {
		return err
	}
	err = transact(draft, creating, func(tx *bbolt.Tx) error {
		return content.apply(tx, 0, newFileFill)
	})
	if err != nil {
		return err
	}
	return statefile.Rename(draft, f.Path)
}

// apply writes the change to an index that has count customers. fill is how full to make new pages.
func (c Change) apply(tx *bbolt.Tx, count int, fill float64) error {
	customers, err := tx.CreateBucketIfNotExists([]byte(customersBucket))
	if err != nil {
		return err
	}
	customers.FillPercent = fill

	// bbolt takes quadratic time to insert keys that are out of order.
	slices.SortFunc(c.Put, func(a, b query.Entry) int { return cmp.Compare(a.ID, b.ID) })
	for _, entry := range c.Put {
		key, value := encode(entry)
		if customers.Get(key) == nil {
			count++
		}
		if err := customers.Put(key, value); err != nil {
			return err
		}
	}
	for _, id := range c.Remove {
		key := []byte(id)
		if customers.Get(key) != nil {
			count--
		}
		if err := customers.Delete(key); err != nil {
			return err
		}
	}
	return writeState(tx, State{Checkpoint: c.Checkpoint, Customers: count, Revision: rand.Text()})
}

func writeState(tx *bbolt.Tx, state State) error {
	content, err := json.Marshal(state)
	if err != nil {
		return err
	}
	meta, err := tx.CreateBucketIfNotExists([]byte(metaBucket))
	if err != nil {
		return err
	}
	if err := meta.Put([]byte(versionKey), []byte(strconv.Itoa(version))); err != nil {
		return err
	}
	return meta.Put([]byte(stateKey), appendChecksum([]byte(stateKey), content))
}
