package index

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"go.etcd.io/bbolt"
)

// This file finds the damage that makes bbolt run out of memory, which no recover can catch.

var errNotATree = errors.New("its pages do not form a tree")

// checkTrees makes sure that every way down from a bucket's root ends at a leaf.
//
// bbolt follows a page that leads back to itself for ever, and so does [bbolt.Tx.Check].
func checkTrees(tx *bbolt.Tx, file io.ReaderAt) error {
	// The buckets are listed in a tree of their own, so that is checked first.
	if err := checkTree(tx.Cursor().Bucket(), file); err != nil {
		return err
	}
	return tx.ForEach(func(_ []byte, bucket *bbolt.Bucket) error { return checkTree(bucket, file) })
}

// checkTree visits each page of a bucket, and fails if it comes to one twice.
func checkTree(bucket *bbolt.Bucket, file io.ReaderAt) error {
	if bucket.Root() == 0 {
		// A small bucket is one page inside its parent's. Stats counts that only if it is a leaf.
		if bucket.Stats().InlineBucketInuse == 0 {
			return errNotATree
		}
		return nil
	}

	tx := bucket.Tx()
	seen := map[int]bool{}
	for waiting := []uint64{uint64(bucket.Root())}; len(waiting) > 0; waiting = waiting[1:] {
		id := waiting[0]
		if id > math.MaxInt32 {
			return errNotATree
		}
		page, err := tx.Page(int(id))
		if err != nil {
			return err
		}
		if page == nil || seen[page.ID] {
			return errNotATree
		}
		seen[page.ID] = true
		if page.Type == "leaf" {
			continue
		}
		if page.Type != "branch" || page.Count == 0 {
			return errNotATree
		}
		children, err := readChildren(file, int64(page.ID)*int64(tx.DB().Info().PageSize), page.Count)
		if err != nil {
			return err
		}
		waiting = append(waiting, children...)
	}
	return nil
}

// readChildren returns the ids in the branch page at offset. bbolt has no method that gives them.
func readChildren(file io.ReaderAt, offset int64, count int) ([]uint64, error) {
	// The page has a header, and then an element for each child, which ends with the child's id.
	const headerSize, elementSize, idSize = 16, 16, 8
	elements := make([]byte, count*elementSize)
	if _, err := file.ReadAt(elements, offset+headerSize); err != nil {
		return nil, err
	}
	var ids []uint64
	for element := range slices.Chunk(elements, elementSize) {
		ids = append(ids, binary.NativeEndian.Uint64(element[elementSize-idSize:]))
	}
	return ids, nil
}

// checkPageSizes finds a page that claims to run past the end of the file. A
// write would run out of memory while it freed such a page.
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
