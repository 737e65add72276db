package config

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/statefile"
)

// Update makes one change to the config file, under its lock. It leaves the rest
// as it was written, and writes nothing if nothing changes.
func Update(ctx context.Context, dirs Dirs, change func(*File) error) error {
	path := dirs.ConfigFile()
	unlock, lockErr := statefile.Lock(ctx, path)
	if lockErr == nil {
		defer unlock()
	} else if !refused(lockErr) { // a read-only folder matters only if there is a change
		return lockErr
	}
	raw, err := readOptional(ctx, path)
	if err != nil {
		return err
	}
	f, err := parseFile(path, raw)
	if err != nil {
		return err
	}
	before := f.node()
	if f.Profiles == nil {
		f.Profiles = map[string]Profile{}
	}
	if err := change(f); err != nil || equal(before, f.node()) {
		return err
	}
	if err := cmp.Or(dirs.CanChangeConfig(), lockErr); err != nil {
		return err
	}
	f.Version = formatVersion
	text, _ := input.Text(path, raw) // it has been parsed
	edited, err := edit(text, before, f.node())
	if err != nil {
		return fmt.Errorf("%s was not changed: %w", path, err)
	}
	if bytes.Contains(raw, []byte("\r\n")) {
		edited = bytes.ReplaceAll(edited, []byte("\n"), []byte("\r\n"))
	}
	return statefile.Replace(follow(path), edited)
}

// follow returns the file that path leads to, which need not exist yet, so that
// a link into someone's dotfiles stays a link.
func follow(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return path
}

func refused(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, readOnlyDisk(runtime.GOOS))
}

// readOnlyDisk returns the error that an operating system gives for a write to a read-only disk.
func readOnlyDisk(goos string) syscall.Errno {
	const errorWriteProtect = 19
	if goos == "windows" {
		return errorWriteProtect
	}
	return syscall.EROFS
}

// CanChangeConfig reports a config file that is read-only. A command asks before
// it does something that only a change to the file would complete.
func (d Dirs) CanChangeConfig() error {
	path, target := d.ConfigFile(), follow(d.ConfigFile())
	err := cmp.Or(tryFile(target, os.O_WRONLY), tryFolder(filepath.Dir(target)))
	if !refused(err) {
		return err
	}
	if target != path {
		path += ", a link to " + target + ","
	}
	return input.Errorf("%s is read-only, so it was not changed", path).WithCause(err).
		WithHint("make the change where that file is kept; --profile and --account choose for one run")
}
