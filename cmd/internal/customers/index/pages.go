package index

import (
	"encoding/binary"
	"errors"
	"io"

	"go.etcd.io/bbolt"
)

var errPages = errors.New("its pages do not fit together")

// checkPages finds the damage that would make bbolt neither fail nor panic, but
// run until memory ends: a page or a key that claims to be enormous, or a branch
// that leads back to itself. bbolt's own Check runs out of memory on them too.
func checkPages(tx *bbolt.Tx, file io.ReaderAt) error {
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := 2; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type != "free" {
			if id += page.OverflowCount; id >= pages {
				return errPages
			}
		}
	}
	waiting, reached := []uint64{uint64(tx.Cursor().Bucket().Root())}, make([]bool, pages)
	if root := tx.Bucket([]byte(customersBucket)).Root(); root != 0 { // a small bucket has no page of its own
		waiting = append(waiting, uint64(root))
	}
	for ; len(waiting) > 0; waiting = waiting[1:] {
		id := waiting[0]
		if id >= uint64(len(reached)) || reached[id] {
			return errPages
		}
		reached[id] = true
		children, err := checkPage(tx, file, int(id)) //nolint:gosec // It is less than pages.
		if err != nil {
			return err
		}
		waiting = append(waiting, children...)
	}
	return nil
}

// checkPage checks that what a page of the tree holds is inside it, and returns the pages that it leads to.
func checkPage(tx *bbolt.Tx, file io.ReaderAt, id int) (children []uint64, err error) {
	// After its header, a branch has elements of (offset, key size, page), and
	// a leaf of (flags, offset, key size, value size).
	const header, element = 16, 16
	page, err := tx.Page(id)
	if err != nil || page.Type != "leaf" && page.Type != "branch" {
		return nil, errPages
	}
	size, elements := tx.DB().Info().PageSize, make([]byte, page.Count*element)
	if _, err := file.ReadAt(elements, int64(id*size+header)); err != nil {
		return nil, err
	}
	for ; len(elements) > 0; elements = elements[element:] {
		word := func(i int) int64 { return int64(binary.NativeEndian.Uint32(elements[4*i:])) }
		end := word(1) + word(2) + word(3)
		if page.Type == "branch" {
			end, children = word(0)+word(1), append(children, binary.NativeEndian.Uint64(elements[8:]))
		}
		if end > int64((page.OverflowCount+1)*size) {
			return nil, errPages
		}
	}
	return children, nil
}
