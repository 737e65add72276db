package session

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// AllExcept returns the records under dir that belong to none of the known
// stores, such as those of API credentials that have since been replaced. A
// record does not say which base URL or client id it is for.
//
// It changes nothing. With an error, it returns the records that could be read.
func AllExcept(dir string, known ...*Store) ([]State, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var all []State
	for _, entry := range entries {
		other := &Store{dir: filepath.Join(dir, entry.Name())}
		isKnown := slices.ContainsFunc(known, func(s *Store) bool { return s.dir == other.dir })
		if isKnown || entry.Type().IsRegular() {
			continue
		}
		records, readErr := other.All()
		all = append(all, records...)
		err = errors.Join(err, readErr)
	}
	return all, err
}
