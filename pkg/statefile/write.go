package statefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"
)

// A fixed name for the next version of a file means that a killed writer
// leaves one stray file at most, which the next write or removal clears.
const nextSuffix = ".next"

// Replace durably makes data the content of path, or leaves path as it was.
// The caller holds the lock, or is the only one who knows the name.
func Replace(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := makeDir(dir); err != nil {
		return err
	}
	next := path + nextSuffix
	f, err := os.OpenFile(next, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err = finish(f, data); err == nil {
		err = Rename(next, path)
	}
	if err != nil {
		_ = os.Remove(next)
		return err
	}
	return syncDir(dir)
}

// Remove deletes path, and anything that an interrupted [Replace] left of it.
// A file that is already gone is no error.
func Remove(path string) error {
	for _, name := range []string{path + nextSuffix, path} {
		if err := patiently(func() error { return os.Remove(name) }); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// AppendLine durably adds a line to path, on a line of its own even if a crash
// has torn the last one. It needs no lock: the line goes in one appending write.
func AppendLine(path string, line []byte) error {
	dir := filepath.Dir(path)
	if err := makeDir(dir); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	last := make([]byte, 1)
	end, err := f.Seek(0, io.SeekEnd)
	if err == nil && end > 0 {
		_, err = f.ReadAt(last, end-1)
	}
	if err != nil {
		return errors.Join(err, f.Close())
	}
	line = slices.Concat(line, []byte{'\n'})
	if end > 0 && last[0] != '\n' {
		line = slices.Insert(line, 0, '\n')
	}
	if err := finish(f, line); err != nil || end > 0 {
		return err
	}
	return syncDir(dir)
}

func finish(f *os.File, data []byte) error {
	_, err := f.Write(data)
	if err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

// patiently retries on Windows, which refuses to replace or remove a file while
// a reader has it open, and to open one while it is being replaced.
func patiently(op func() error) error {
	err := op()
	for try := 0; err != nil && !errors.Is(err, fs.ErrNotExist) && runtime.GOOS == "windows" && try < 50; try++ {
		time.Sleep(10 * time.Millisecond)
		err = op()
	}
	return err
}

// Rename is [os.Rename], except that on Windows it waits up to half a second for
// readers to close either file. It syncs nothing.
func Rename(from, to string) error { return patiently(func() error { return os.Rename(from, to) }) }

// makeDir is os.MkdirAll, with each new folder made durable in its parent.
func makeDir(dir string) error {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeDir(parent); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncDir(parent)
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // Windows cannot sync a folder.
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
