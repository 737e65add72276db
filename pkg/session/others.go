package session

import (
	"errors"
	"path/filepath"
	"slices"

	"gridauth/pkg/statefile"
)

// Others returns the stores of all other API credentials, such as those that have since
// been replaced. A store does not say which base URL or client id it is for.
func (s *Store) Others() ([]*Store, error) {
	stores, err := storesExcept(filepath.Dir(s.dir), s)
	for _, other := range stores {
		other.keys = s.keys
		other.notify = s.notify
	}
	return stores, err
}

// AllExcept returns the records under dir that belong to none of the known stores.
// It changes nothing. With an error, it returns the records that could be read.
func AllExcept(dir string, known ...*Store) ([]State, error) {
	stores, err := storesExcept(dir, known...)
	var all []State
	for _, other := range stores {
		records, readErr := other.All()
		all = append(all, records...)
		err = errors.Join(err, readErr)
	}
	return all, err
}

func storesExcept(dir string, known ...*Store) ([]*Store, error) {
	names, err := statefile.Names(dir, "")
	var stores []*Store
	for _, name := range names {
		other := &Store{dir: filepath.Join(dir, name)}
		isKnown := slices.ContainsFunc(known, func(s *Store) bool { return s.dir == other.dir })
		if !isKnown {
			stores = append(stores, other)
		}
	}
	return stores, err
}
