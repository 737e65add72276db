package index

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"gridauth/pkg/statefile"
)

// lockTimeout is far longer than a transaction takes. It ends the wait for a process that was suspended during one.
const lockTimeout = 5 * time.Second

// An access is what a transaction does with the file.
type access int

const (
	reading access = iota
	updating
	creating
)

// transact opens the file at path, runs one transaction, and closes the file.
// Only reading checks the file's trees, so read it before updating it.
func transact(path string, access access, run func(*bbolt.Tx) error) (err error) {
	var file *os.File
	openFile := func(name string, flag int, mode os.FileMode) (*os.File, error) {
		if access != creating {
			flag &^= os.O_CREATE // bbolt would bring a deleted index back as an empty one.
		}
		opened, err := os.OpenFile(name, flag, mode)
		file = opened
		return opened, err
	}

	// bbolt trusts its pages. A damaged one makes it panic, or read memory past the
	// end of the file. SetPanicOnFault makes that a panic too, instead of a crash.
	previous := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(previous)
	defer func() {
		if recover() != nil {
			_ = file.Close() // After a panic in Open there is no database to close.
			err = fmt.Errorf("%s is %w: one of its pages cannot be read", path, statefile.ErrDamaged)
		}
	}()

	db, err := bbolt.Open(path, 0o600, &bbolt.Options{
		ReadOnly: access == reading,
		Timeout:  lockTimeout,
		OpenFile: openFile,
		// The checks of the pages need the list of free pages. Loading it also finds damage in it before a writer does.
		PreLoadFreelist: true,
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return fmt.Errorf("another process is still using %s: %w", path, err)
	}
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	if access == reading {
		return db.View(func(tx *bbolt.Tx) error {
			if err := checkTrees(tx, file); err != nil {
				return err
			}
			return run(tx)
		})
	}
	return db.Update(run)
}
