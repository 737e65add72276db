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

	"go.yaml.in/yaml/v3"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/statefile"
)

// Update makes one change to the config file, under its lock. It leaves the rest
// as it was written, and writes nothing if nothing changes.
func Update(ctx context.Context, dirs Dirs, change func(*File) error) error {
	path := dirs.ConfigFile()
	unlock, lockErr := statefile.Lock(ctx, path)
	// A read-only folder cannot be locked, but that matters only if there is a change.
	if lockErr != nil && !isReadOnly(lockErr) {
		return lockErr
	}
	if lockErr == nil {
		defer unlock()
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
	if err := change(f); err != nil {
		return err
	}
	if equal(before, f.node()) {
		return nil
	}

	if err := dirs.CanChangeConfig(); err != nil {
		return err
	}
	if lockErr != nil {
		return lockErr
	}
	f.Version = formatVersion
	return writeChange(path, raw, before, f.node())
}

// writeChange makes the change from before to after in the file at path, whose content is raw.
func writeChange(path string, raw []byte, before, after *yaml.Node) error {
	text, err := input.Text(path, raw)
	if err != nil {
		return err
	}
	edited, err := edit(text, before, after)
	if err != nil {
		return fmt.Errorf("%s was not changed: %w", path, err)
	}
	if bytes.Contains(raw, []byte("\r\n")) {
		edited = bytes.ReplaceAll(edited, []byte("\n"), []byte("\r\n"))
	}
	return statefile.Replace(followLinks(path), edited)
}

// followLinks returns the file that path leads to, which need not exist yet.
// Writing there keeps a link into someone's dotfiles a link.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		dir, err := filepath.EvalSymlinks(filepath.Dir(path))
		if err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return path
}

// isReadOnly reports whether err says that a file or its disk cannot be written.
func isReadOnly(err error) bool {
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

// CanChangeConfig returns an error if the config file is read-only. A command calls
// it before a step that would be left half done if the file could not be changed.
func (d Dirs) CanChangeConfig() error {
	path := d.ConfigFile()
	target := followLinks(path)
	fileErr := tryFile(target, os.O_WRONLY)
	folderErr := tryFolder(filepath.Dir(target))
	err := cmp.Or(fileErr, folderErr)
	if !isReadOnly(err) {
		return err
	}
	name := path
	if target != path {
		name += ", a link to " + target + ","
	}
	return input.Errorf("%s is read-only, so it was not changed", name).WithCause(err).
		WithHint("make the change where that file is kept; --profile and --account choose for one run")
}
