package config

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// CheckState reports the first file or folder that a login needs and cannot use.
// local includes those of the built-in emulator.
func (d Dirs) CheckState(local bool) error {
	err := tryFile(d.History(), os.O_RDWR)
	folders := []string{d.Sessions(), d.Keys(local), d.Passkeys(local), d.Wallets(local), d.Indexes()}
	if local {
		folders = append(folders, filepath.Dir(d.Emulator()))
	}
	for _, folder := range folders {
		// The separator makes the walk enter a folder that is a link.
		err = cmp.Or(err, filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
			switch {
			case errors.Is(err, fs.ErrNotExist):
				return nil
			case err != nil:
				return err
			case entry.IsDir():
				return tryFolder(path)
			default:
				return tryFile(path, os.O_RDONLY) // it is replaced, never written to
			}
		}))
	}
	return cmp.Or(err, tryFolder(d.State))
}

// tryFile opens a file, if it exists.
func tryFile(path string, flag int) error {
	f, err := os.OpenFile(path, flag, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return f.Close()
}

// tryFolder writes a file in a folder, or in the one where that would be made.
func tryFolder(path string) error {
	path = nearest(path)
	f, err := os.CreateTemp(path, ".probe")
	if err == nil {
		_, err = f.WriteString("probe")
		err = cmp.Or(err, f.Close(), os.Remove(f.Name()))
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: "write in", Path: path, Err: e.Err}
	}
	return err
}

// nearest returns path, or else the closest folder above it, that can be seen to exist.
func nearest(path string) string {
	for path = filepath.Clean(path); ; path = filepath.Dir(path) {
		if _, err := os.Stat(path); err == nil || path == filepath.Dir(path) {
			return path
		}
	}
}

// A Foreign is a file or folder of another user that is in the way, most often
// because gridauth was once run under sudo.
type Foreign struct {
	Path, Owner string
	// Remedy is the command that takes it back. It is nil for one that gridauth cannot have made.
	Remedy []string
}

// FindForeign returns what is behind err, if that is a denied permission on another user's file.
func FindForeign(err error) (Foreign, bool) {
	var path string
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		path = e.Path
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		path = filepath.Dir(e.New)
	}
	if path == "" || !errors.Is(err, fs.ErrPermission) {
		return Foreign{}, false
	}
	f := Foreign{Path: nearest(path)}
	owner, me := otherOwner(f.Path)
	if f.Owner = owner; owner == "" {
		return Foreign{}, false
	}
	dirs, err := FindDirs()
	if err != nil {
		return f, true
	}
	var mine []string
	home, _ := os.UserHomeDir()
	for _, dir := range slices.Compact([]string{dirs.Config, dirs.State}) {
		// A run under sudo also makes the folders above ours, such as ~/.local.
		if top := nearest(dir); top == dir && mayReclaim(dir) || top == f.Path && within(home, filepath.Dir(top)) {
			mine = append(mine, top)
		}
	}
	if slices.ContainsFunc(mine, func(dir string) bool { return within(dir, f.Path) }) && follow(f.Path) == f.Path {
		f.Remedy = append([]string{"sudo", "chown", "-R", me}, slices.Compact(mine)...)
	}
	return f, true
}

// mayReclaim reports a folder that the user has or could have made, so that no
// remedy takes over one of the system's.
func mayReclaim(dir string) bool {
	parent := filepath.Dir(dir)
	owner, _ := otherOwner(dir)
	if owner == "" || filepath.Base(dir) == "gridauth" {
		return true
	}
	return parent != dir && tryFolder(parent) == nil
}

func within(dir, path string) bool {
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}
