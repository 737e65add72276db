package config

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gridauth/pkg/keystore"
)

// CheckState reports the first file or folder that a login needs and cannot use.
// If local is set, it checks those of a login to the built-in emulator.
func (d Dirs) CheckState(local bool) error {
	if err := tryFile(d.History(), os.O_RDWR); err != nil {
		return err
	}
	folders := []string{d.Sessions(), d.Keys(local), d.Passkeys(local), d.Wallets(local), d.Indexes()}
	if local {
		folders = append(folders, filepath.Dir(d.Emulator()))
	}
	for _, folder := range folders {
		// The separator makes the walk enter a folder that is a link.
		if err := filepath.WalkDir(folder+string(filepath.Separator), tryEntry); err != nil {
			return err
		}
	}
	return tryFolder(d.State)
}

// tryEntry is the [fs.WalkDirFunc] that checks a file or folder of the state.
func tryEntry(path string, entry fs.DirEntry, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case entry != nil && !mayBeOurs(entry.Name()):
		if entry.IsDir() {
			return fs.SkipDir
		}
		return nil
	case err != nil:
		return err
	case entry.IsDir():
		return tryFolder(path)
	default:
		return tryFile(path, os.O_RDONLY) // such a file is replaced, and never written to
	}
}

// mayBeOurs reports whether gridauth could have given a file or folder this name.
func mayBeOurs(name string) bool {
	stem, extension, _ := strings.Cut(name, ".")
	extensions := []string{"", "json", "json.lock", "json.db", "db", "db.lock", "age", "age.lock"}
	return keystore.Ref{Kind: keystore.File, Name: stem}.Valid() && slices.Contains(extensions, extension)
}

// tryFile opens a file, if it exists.
func tryFile(path string, flag int) error {
	f, err := os.OpenFile(path, flag, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return f.Close()
}

// tryFolder checks that a file can be written in a folder. If the folder does not
// exist, it checks the one in which it would be made.
func tryFolder(path string) error {
	path = nearestExisting(path)
	err := writeProbe(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		// Name the folder, since the probe's own name means nothing to the user.
		return &fs.PathError{Op: "write in", Path: path, Err: e.Err}
	}
	return err
}

// writeProbe writes a file in dir, and removes it again.
func writeProbe(dir string) error {
	f, err := os.CreateTemp(dir, ".probe")
	if err != nil {
		return err
	}
	_, writeErr := f.WriteString("probe")
	closeErr := f.Close()
	removeErr := os.Remove(f.Name())
	return cmp.Or(writeErr, closeErr, removeErr)
}

// nearestExisting returns path if it can be seen to exist, and otherwise the
// closest folder above it that can.
func nearestExisting(path string) string {
	path = filepath.Clean(path)
	for !exists(path) && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	return path
}
