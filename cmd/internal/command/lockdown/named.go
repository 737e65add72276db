package lockdown

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/input"
)

// openNamed locks and reads the file that --report names. It refuses one
// that holds anything but a report, so that nothing is overwritten.
func openNamed(ctx context.Context, name string) (*reportFile, error) {
	path, err := input.Path(name)
	if err != nil {
		return nil, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	info, err := os.Stat(path)
	if name == "-" || err == nil && !info.Mode().IsRegular() {
		return nil, input.Errorf("--report needs a file, and %s is not one", name).
			WithHint("for the report on standard output, use --json")
	}
	if errors.Is(err, fs.ErrNotExist) {
		_, err = os.Stat(filepath.Dir(path))
	}
	if err != nil {
		return nil, input.Errorf("cannot save the report: %v", err).WithCause(err)
	}

	f, err := openFile(ctx, path)
	if errors.Is(err, lockdown.ErrNotAReport) {
		return nil, refuseFile(path, fmt.Errorf("%w; it is left as it is", err))
	}
	return f, err
}

// refuseFile is the error for a file that must not be written over.
func refuseFile(path string, reason error) error {
	return input.Errorf("%s %v", path, reason).WithHint("name a new file")
}
