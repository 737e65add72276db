package statefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// nextSuffix marks the next version of a file while it is being written. The
// name is fixed, so a killed writer leaves one stray file at most, and the next
// write or removal clears it.
const nextSuffix = ".next"

// Replace durably makes data the content of path, or leaves path as it was.
// The caller holds the lock, or is the only one who knows the name.
func Replace(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := makeDir(dir); err != nil {
		return err
	}
	next := path + nextSuffix
	f, err := createAfresh(next)
	if err != nil {
		return err
	}
	if err := writeAndClose(f, data); err != nil {
		_ = os.Remove(next)
		return err
	}
	if err := Rename(next, path); err != nil {
		_ = os.Remove(next)
		return err
	}
	return syncDir(dir)
}

// createAfresh makes a private file. One that is already there is not reused: it
// would keep its owner and its mode, which in a shared folder may be anybody's.
func createAfresh(path string) (*os.File, error) {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	f, err := os.OpenFile(path, flags, 0o600)
	if !errors.Is(err, fs.ErrExist) {
		return f, err
	}
	if err := os.Remove(path); err != nil {
		return nil, err
	}
	return os.OpenFile(path, flags, 0o600)
}

// Remove deletes path, and anything that an interrupted [Replace] left of it.
// A file that is already gone is no error.
func Remove(path string) error {
	for _, name := range []string{path + nextSuffix, path} {
		err := retryOnWindows(func() error { return os.Remove(name) })
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// AppendLine durably adds a line to path. If a crash cut the last line short,
// the new one still gets a line of its own. It needs no lock, because the line
// goes in one appending write.
func AppendLine(path string, line []byte) error {
	dir := filepath.Dir(path)
	if err := makeDir(dir); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	last, isEmpty, err := lastByte(f)
	if err != nil {
		return errors.Join(err, f.Close())
	}

	var data []byte
	if !isEmpty && last != '\n' {
		data = append(data, '\n')
	}
	data = append(data, line...)
	data = append(data, '\n')
	if err := writeAndClose(f, data); err != nil {
		return err
	}
	if isEmpty {
		return syncDir(dir) // the file may be new
	}
	return nil
}

func lastByte(f *os.File) (last byte, isEmpty bool, err error) {
	size, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, false, err
	}
	if size == 0 {
		return 0, true, nil
	}
	var buffer [1]byte
	_, err = f.ReadAt(buffer[:], size-1)
	return buffer[0], false, err
}

// writeAndClose writes data through to the disk. It closes f even if that fails.
func writeAndClose(f *os.File, data []byte) error {
	if _, err := f.Write(data); err != nil {
		return errors.Join(err, f.Close())
	}
	return errors.Join(f.Sync(), f.Close())
}

// retryOnWindows runs op, and on Windows repeats it for half a second while it
// fails. Windows refuses to replace or remove a file while a reader has it open,
// and to open one while it is being replaced.
func retryOnWindows(op func() error) error {
	const (
		retries = 50
		pause   = 10 * time.Millisecond
	)
	err := op()
	if runtime.GOOS != "windows" {
		return err
	}
	for range retries {
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			break
		}
		time.Sleep(pause)
		err = op()
	}
	return err
}

// Rename is [os.Rename], except that on Windows it waits up to half a second for
// readers to close either file. It syncs nothing.
func Rename(from, to string) error {
	return retryOnWindows(func() error { return os.Rename(from, to) })
}

// makeDir is os.MkdirAll, with each new folder made durable in its parent.
func makeDir(dir string) error {
	parent := filepath.Dir(dir)
	_, err := os.Stat(dir)
	if !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeDir(parent); err != nil {
		return err
	}
	err = os.Mkdir(dir, 0o700)
	if err != nil && !errors.Is(err, fs.ErrExist) {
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
