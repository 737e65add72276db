package lockdown

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/statefile"
)

// maxReport is far more than a report takes. It keeps a wrong name from having a large file read.
const maxReport = 16 << 20

// A reportFile is where --report goes. Its path is empty without the flag.
type reportFile struct {
	path string
	// earlier is what it held: the report of a run that this one continues.
	earlier lockdown.Report
}

// openReport refuses a file that holds anything but a report, so that nothing is overwritten.
func openReport(name string) (reportFile, error) {
	if name == "" {
		return reportFile{}, nil
	}
	path, err := input.Path(name)
	if err != nil {
		return reportFile{}, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	f := reportFile{path: path}

	info, err := os.Stat(path)
	exists := err == nil
	if name == "-" || exists && !info.Mode().IsRegular() {
		return f, input.Errorf("--report needs a file, and %s is not one", name).
			WithHint("for the report on standard output, use --json")
	}
	if errors.Is(err, fs.ErrNotExist) {
		_, err = os.Stat(filepath.Dir(path))
	}
	if err != nil {
		return f, input.Errorf("cannot save the report: %v", err).WithCause(err)
	}
	if exists && info.Size() > 0 {
		f.earlier, err = f.read(info.Size())
	}
	return f, err
}

func (f reportFile) read(size int64) (lockdown.Report, error) {
	if size > maxReport {
		return lockdown.Report{}, f.refuse(lockdown.ErrNotAReport)
	}
	data, err := os.ReadFile(f.path)
	if err != nil {
		return lockdown.Report{}, input.Errorf("cannot read the earlier report: %v", err).WithCause(err)
	}
	earlier, err := lockdown.ParseReport(data)
	if err != nil {
		return lockdown.Report{}, f.refuse(err)
	}
	return earlier, nil
}

// refuse is the error for a file that must not be written over.
func (f reportFile) refuse(reason error) error {
	return input.Errorf("%s %v", f.path, reason).WithHint("name a new file")
}

// start continues the earlier report in r, and saves r, so that even a run that is killed leaves a report.
func (f reportFile) start(r *lockdown.Report) error {
	if err := r.Continue(f.earlier); err != nil {
		return f.refuse(err)
	}
	if err := f.save(r); err != nil {
		return input.Errorf("%v", err).WithCause(err)
	}
	return nil
}

func (f reportFile) save(r *lockdown.Report) error {
	if f.path == "" || !r.ReplacesEarlier() {
		return nil
	}
	if r.AccountID == "" && f.earlier.AccountID != "" {
		return nil // a run that found no account has nothing to add
	}
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return fmt.Errorf("cannot save the report: %w", err)
	}
	if err := statefile.Replace(f.path, append(data, '\n')); err != nil {
		return fmt.Errorf("cannot save the report: %w", err)
	}
	return nil
}
