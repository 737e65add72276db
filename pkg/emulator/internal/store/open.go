package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"gridauth/pkg/statefile"
)

// damaged returns the error for a database that cannot be read.
func damaged(path string, cause error) error {
	return fmt.Errorf("%s is %w: %w", path, statefile.ErrDamaged, cause)
}

// openDatabase opens the database, and waits up to a minute for another process to close it.
// It does its own waiting, since bbolt's is coarse and cannot be cancelled.
func openDatabase(ctx context.Context, path string, writes bool) (*bbolt.DB, error) {
	if isMissingOrEmpty(path) {
		return nil, damaged(path, errors.New("it is missing or empty"))
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for {
		db, err := tryOpen(path, writes)
		if err == nil {
			return db, nil
		}
		if _, fromSystem := errors.AsType[syscall.Errno](err); fromSystem {
			return nil, err
		}
		if !errors.Is(err, bolterrors.ErrTimeout) {
			return nil, damaged(path, err)
		}
		select {
		case <-time.After(time.Millisecond):
		case <-ctx.Done():
			return nil, fmt.Errorf("another process is still using %s: %w", path, ctx.Err())
		}
	}
}

func isMissingOrEmpty(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	return info.Size() == 0
}

// tryOpen opens the database unless another process has it. bbolt panics at
// some damage, and tryOpen returns that as an error.
func tryOpen(path string, writes bool) (db *bbolt.DB, err error) {
	var file *os.File
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if file != nil {
			unlockAndClose(file)
		}
		err = fmt.Errorf("%v", cause)
	}()
	openExisting := func(name string, flag int, mode fs.FileMode) (*os.File, error) {
		opened, err := os.OpenFile(name, flag&^os.O_CREATE, mode)
		file = opened
		return opened, err
	}
	return bbolt.Open(path, 0o600, &bbolt.Options{
		ReadOnly: !writes,
		Timeout:  time.Nanosecond, // Zero would wait for ever.
		OpenFile: openExisting,
	})
}
