package session

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gridauth/pkg/statefile"
)

// A damaged record is set aside, but the keys that it named stay in the keystore, and their sessions go on.

// SetAside returns the newest of an account's records that has been set
// aside, and when that was last written. The path is empty if there is none.
func (s *Store) SetAside(accountID string) (path string, writtenAt time.Time) {
	for _, file := range s.setAside() {
		if strings.HasPrefix(file.Name(), digest(accountID)) && file.ModTime().After(writtenAt) {
			path = filepath.Join(s.dir, file.Name())
			writtenAt = file.ModTime()
		}
	}
	return path, writtenAt
}

// SetAsideExcept returns a record that has been set aside and is of none of these accounts, or "".
func (s *Store) SetAsideExcept(accountIDs []string) string {
	for _, file := range s.setAside() {
		isOf := func(accountID string) bool { return strings.HasPrefix(file.Name(), digest(accountID)) }
		if !slices.ContainsFunc(accountIDs, isOf) {
			return filepath.Join(s.dir, file.Name())
		}
	}
	return ""
}

func (s *Store) setAside() []fs.FileInfo {
	entries, _ := os.ReadDir(s.dir) // a folder that cannot be read fails the reading of its records
	var files []fs.FileInfo
	for _, entry := range entries {
		name, _, isSetAside := strings.Cut(entry.Name(), ".json"+statefile.DamagedSuffix)
		if !isSetAside || !statefile.IsHashName(name) {
			continue
		}
		if info, err := entry.Info(); err == nil {
			files = append(files, info)
		}
	}
	return files
}
