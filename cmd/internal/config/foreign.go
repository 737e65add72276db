package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A Foreign is a file or folder of another user that is in the way, most often
// because gridauth was once run under sudo.
type Foreign struct {
	Path, Owner string
	// Remedy is the command that takes it back. It is nil for one that gridauth cannot have made.
	Remedy []string
}

// FindForeign returns the file behind err, if err is a denied permission on another user's file.
func FindForeign(err error) (Foreign, bool) {
	path := deniedPath(err)
	if path == "" {
		return Foreign{}, false
	}
	path = nearestExisting(path)
	owner, me := otherOwner(path)
	if owner == "" {
		return Foreign{}, false
	}
	return Foreign{Path: path, Owner: owner, Remedy: chownCommand(path, me)}, true
}

// deniedPath returns the path on which err denies permission, or "".
func deniedPath(err error) string {
	if !errors.Is(err, fs.ErrPermission) {
		return ""
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Path
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return filepath.Dir(e.New)
	}
	return ""
}

// chownCommand returns the command that gives gridauth's folders back to user. It
// returns nil if that would not include path.
func chownCommand(path, user string) []string {
	dirs, err := FindDirs()
	if err != nil {
		return nil
	}
	home, _ := os.UserHomeDir()
	var folders []string
	for _, dir := range slices.Compact([]string{dirs.Config, dirs.State}) {
		existing := nearestExisting(dir)
		isOurs := existing == dir && mayReclaim(dir)
		// A run under sudo also makes the folders above ours, such as ~/.local.
		isAboveOurs := existing == path && isWithin(home, filepath.Dir(existing))
		if isOurs || isAboveOurs {
			folders = append(folders, existing)
		}
	}
	included := slices.ContainsFunc(folders, func(dir string) bool { return isWithin(dir, path) })
	isLink := followLinks(path) != path
	if !included || isLink {
		return nil
	}
	return append([]string{"sudo", "chown", "-R", user}, slices.Compact(folders)...)
}

// mayReclaim reports whether the user owns a folder or could have made it. A
// remedy must not take over one of the system's folders.
func mayReclaim(dir string) bool {
	parent := filepath.Dir(dir)
	owner, _ := otherOwner(dir)
	if owner == "" || filepath.Base(dir) == "gridauth" {
		return true
	}
	return parent != dir && tryFolder(parent) == nil
}

// isWithin reports whether path is dir, or is under it.
func isWithin(dir, path string) bool {
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}
