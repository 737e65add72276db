// Package index stores the searchable fields of every customer in a bbolt file.
// It only stores them. Package customers keeps them up to date, and checks them against Grid.
//
// Any number of processes can use one file. Each method opens the file, runs one
// transaction and closes it again, so no lock is held during a request to Grid.
//
// An error is [io/fs.ErrNotExist] if there is no index, [statefile.ErrDamaged]
// if it is damaged, and [statefile.ErrNewer] if a newer gridauth wrote it.
// A newer file is never written to.
package index

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"gridauth/pkg/statefile"
)

// The file's format. Every later format must keep its version at the same key of the same bucket.
const (
	version         = 1
	metaBucket      = "meta"
	versionKey      = "version"
	stateKey        = "state"
	customersBucket = "customers"
)

const (
	extension = ".db"
	// draftSuffix is added to the name of an index while it is being built. If the
	// process is killed, the next build or deletion removes the draft.
	draftSuffix = ".draft"
)

// A File is the index of one set of API credentials. It need not exist.
type File struct {
	Path string
}

// A Checkpoint says how far an index is up to date.
type Checkpoint struct {
	// Since is a time by Grid's clock. Every change before it is in the index.
	Since time.Time `json:"since"`
	// LastChangedID, if set, is a customer who changed at Since or later. Any list
	// of the changes since then must have this customer, or it is incomplete.
	// Its JSON name is part of the stored format.
	LastChangedID string `json:"witness,omitempty"`
}

// A State is what an index records about itself.
type State struct {
	Checkpoint
	// Customers is how many records the index has.
	Customers int `json:"customers"`
	// Revision is a random value that changes with each write.
	Revision string `json:"revision"`
}

// In returns the index in dir for a base URL and a client id.
func In(dir, baseURL, clientID string) File {
	sum := sha256.Sum256([]byte(baseURL + "\n" + clientID))
	name := hex.EncodeToString(sum[:16]) + extension
	return File{Path: filepath.Join(dir, name)}
}

// Exists reports whether there is a file, whatever is in it.
func (f File) Exists() bool {
	_, err := os.Stat(f.Path)
	return err == nil
}

// Delete removes the index, whatever is in it, and reports whether there was one.
func (f File) Delete(ctx context.Context) (existed bool, err error) {
	if _, err := os.Stat(filepath.Dir(f.Path)); errors.Is(err, fs.ErrNotExist) {
		return false, nil // Taking the lock would create the folder.
	}
	unlock, err := statefile.Lock(ctx, f.Path)
	if err != nil {
		return false, err
	}
	defer unlock()

	existed = f.Exists()
	draftErr := statefile.Remove(f.Path + draftSuffix)
	indexErr := statefile.Remove(f.Path)
	return existed, errors.Join(draftErr, indexErr)
}

// Others returns the paths of the other indexes in the same folder, which belong to other API credentials.
func (f File) Others() []string {
	dir := filepath.Dir(f.Path)
	names, _ := statefile.Names(dir, extension) // A folder that cannot be read shows no others.
	var paths []string
	for _, name := range names {
		if path := filepath.Join(dir, name+extension); path != f.Path {
			paths = append(paths, path)
		}
	}
	return paths
}
