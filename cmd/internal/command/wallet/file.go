package wallet

import (
	"errors"
	"io/fs"
	"os"

	"gridauth/cmd/internal/input"
)

// checkNewFile makes sure that the phrase's file can be made. It does not keep
// the file, which a kill during the export would leave behind.
func checkNewFile(path string) error {
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		// A kill may have left it, and it has nothing to lose. It is not reused, since others may have it open.
		_ = os.Remove(path) // if it stays, the next step says so
	}
	file, err := createPrivate(path)
	if errors.Is(err, fs.ErrExist) {
		return input.Errorf("%s already exists, and an export never overwrites", path).WithHint("name a new file")
	}
	if err != nil {
		return input.Errorf("cannot create the file for the phrase: %v", err).WithCause(err)
	}
	return errors.Join(file.Close(), os.Remove(path))
}

// writePhrase writes a new file, and leaves none if that fails.
func writePhrase(path, phrase string) error {
	file, err := createPrivate(path)
	if err != nil {
		return err
	}
	_, writeErr := file.WriteString(phrase + "\n")
	if err := errors.Join(writeErr, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func createPrivate(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}
