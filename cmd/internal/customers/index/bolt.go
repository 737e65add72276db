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
		// checkPageSizes needs the list of free pages. Loading it also finds damage in it before a writer does.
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
		return db.View(run)
	}
	return db.Update(run)
}

// checkPageSizes finds a page that claims to run past the end of the file. A
// write would run out of memory while it freed such a page.
//
// One kind of damage is not found: a page that names itself, or a page above it,
// as its child. bbolt follows that loop until memory runs out. [bbolt.Tx.Check]
// is no help, since it does the same. It also runs in a goroutine of its own,
// where a read past the end of the file would crash the process.
func checkPageSizes(tx *bbolt.Tx) error {
	const firstDataPage = 2 // bbolt verifies the two before it by their checksums.
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := firstDataPage; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type == "free" {
			continue
		}
		id += page.OverflowCount
		if id >= pages {
			return errors.New("one of its pages runs past the end of the file")
		}
	}
	return nil
}
