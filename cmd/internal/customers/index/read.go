package index

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/statefile"
)

// State returns what the index records about itself.
func (f File) State() (State, error) {
	return f.read(func(*bbolt.Tx, State) error { return nil })
}

// Each calls visit with every entry, in the order of their ids. After an error,
// the entries that were visited are correct, but others are missing.
func (f File) Each(visit func(query.Entry)) (State, error) {
	return f.read(func(tx *bbolt.Tx, state State) error {
		if err := checkPageSizes(tx); err != nil {
			return err
		}
		count := 0
		previousID := ""
		err := tx.Bucket([]byte(customersBucket)).ForEach(func(key, value []byte) error {
			entry, err := decode(key, value)
			if err != nil {
				return err
			}
			if entry.ID <= previousID {
				return errors.New("its records are out of order")
			}
			count++
			previousID = entry.ID
			visit(entry)
			return nil
		})
		if err != nil {
			return err
		}
		if count != state.Customers {
			return fmt.Errorf("it has %d of its %d records", count, state.Customers)
		}
		return nil
	})
}

// read checks the index's version, and then calls use in a read-only transaction.
// Any fault in the file's content is reported as [statefile.ErrDamaged].
func (f File) read(use func(*bbolt.Tx, State) error) (State, error) {
	var state State
	err := transact(f.Path, reading, func(tx *bbolt.Tx) (err error) {
		state, err = f.readState(tx)
		if err != nil {
			return err
		}
		return use(tx, state)
	})
	if err == nil {
		return state, nil
	}
	if hasKnownCause(err) {
		return State{}, err
	}
	return State{}, fmt.Errorf("%s is %w: %w", f.Path, statefile.ErrDamaged, err)
}

// hasKnownCause reports whether err already says why the index cannot be read.
func hasKnownCause(err error) bool {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Op == "open" {
		return true
	}
	return errors.Is(err, bolterrors.ErrTimeout) ||
		errors.Is(err, statefile.ErrNewer) ||
		errors.Is(err, statefile.ErrDamaged)
}

func (f File) readState(tx *bbolt.Tx) (State, error) {
	meta := tx.Bucket([]byte(metaBucket))
	if meta == nil {
		return State{}, errors.New("it has no version")
	}
	found, _ := strconv.Atoi(string(meta.Get([]byte(versionKey)))) // What is not a number counts as 0.
	if found > version {
		return State{}, fmt.Errorf("%s was %w (format %d; this one reads %d)", f.Path, statefile.ErrNewer, found, version)
	}
	if found != version {
		return State{}, errors.New("it has no version")
	}
	if tx.Bucket([]byte(customersBucket)) == nil {
		return State{}, errors.New("it has no list of customers")
	}
	content, err := verifyChecksum([]byte(stateKey), meta.Get([]byte(stateKey)))
	if err != nil {
		return State{}, err
	}
	var state State
	err = json.Unmarshal(content, &state)
	return state, err
}
