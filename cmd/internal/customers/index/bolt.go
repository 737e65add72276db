package index

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"
	"strconv"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"gridauth/pkg/statefile"
)

// lockWait is far longer than a transaction, and ends the wait for a process that was suspended in one.
const lockWait = 5 * time.Second

type access int

const (
	reading access = iota
	updating
	creating
)

// transact runs one transaction on the file at path.
func transact(path string, a access, do func(*bbolt.Tx, io.ReaderAt) error) (err error) {
	var file *os.File
	// bbolt does not check its pages. A damaged one makes it panic, or read past the end of the file.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			_ = file.Close()
			err = fmt.Errorf("%s is %w: its pages make no sense", path, statefile.ErrDamaged)
		}
	}()
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{
		ReadOnly: a == reading, Timeout: lockWait,
		PreLoadFreelist: true, // only a writer needs it, but a damaged one must be found by the read that comes first
		OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
			if a != creating {
				flag &^= os.O_CREATE
			}
			file, err = os.OpenFile(name, flag, mode)
			return file, err
		},
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return fmt.Errorf("another process is still using %s: %w", path, err)
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	run := db.Update
	if a == reading {
		run = db.View
	}
	return run(func(tx *bbolt.Tx) error { return do(tx, file) })
}

// view reads an index of this version. Whatever is wrong with its content is [statefile.ErrDamaged].
func (f File) view(read func(*bbolt.Tx, io.ReaderAt, State) error) error {
	err := transact(f.Path, reading, func(tx *bbolt.Tx, file io.ReaderAt) error {
		state, err := f.readState(tx)
		if err != nil {
			return err
		}
		return read(tx, file, state)
	})
	if e, ok := errors.AsType[*fs.PathError](err); ok && e.Op == "open" {
		return err
	}
	if err == nil || errors.Is(err, bolterrors.ErrTimeout) || errors.Is(err, statefile.ErrNewer) || errors.Is(err, statefile.ErrDamaged) {
		return err
	}
	return fmt.Errorf("%s is %w: %w", f.Path, statefile.ErrDamaged, err)
}

func (f File) readState(tx *bbolt.Tx) (state State, err error) {
	meta := tx.Bucket([]byte(metaBucket))
	if meta == nil {
		return state, errors.New("it has no version")
	}
	found, _ := strconv.Atoi(string(meta.Get([]byte(versionKey))))
	if found > version {
		return state, fmt.Errorf("%s was %w (format %d; this one reads %d)", f.Path, statefile.ErrNewer, found, version)
	} else if found != version || tx.Bucket([]byte(customersBucket)) == nil {
		return state, errors.New("it has no version or no customers")
	}
	content, err := unseal([]byte(stateKey), meta.Get([]byte(stateKey)))
	if err == nil {
		err = json.Unmarshal(content, &state)
	}
	return state, err
}
