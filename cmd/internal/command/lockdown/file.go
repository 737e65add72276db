package lockdown

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/statefile"
)

// maxReport is far more than a report takes. It keeps a wrong name from having a large file read.
const maxReport = 16 << 20

// A reportFile is where --report goes. Its path is empty without the flag.
type reportFile struct {
	path string
	// earlier is what it held: the report of a run that this one continues.
	earlier report
}

// openReport refuses a file that holds anything but a report, so that nothing is overwritten.
func openReport(name string) (f reportFile, err error) {
	if name == "" {
		return f, nil
	}
	if f.path, err = input.Path(name); err != nil {
		return f, err
	}
	if target, err := filepath.EvalSymlinks(f.path); err == nil {
		f.path = target
	}
	info, err := os.Stat(f.path)
	switch {
	case name == "-" || err == nil && !info.Mode().IsRegular():
		return f, input.Errorf("--report needs a file, and %s is not one", name).WithHint("for the report on standard output, use --json")
	case errors.Is(err, fs.ErrNotExist):
		_, err = os.Stat(filepath.Dir(f.path))
	case err == nil && info.Size() > 0:
		return f, f.read(info.Size())
	}
	if err != nil {
		return f, input.Errorf("cannot save the report: %v", err).WithCause(err)
	}
	return f, nil
}

func (f *reportFile) read(size int64) (err error) {
	var data []byte
	if size <= maxReport {
		if data, err = os.ReadFile(f.path); err != nil {
			return input.Errorf("cannot read the earlier report: %v", err).WithCause(err)
		}
	}
	if json.Unmarshal(data, &f.earlier) != nil || f.earlier.Version != reportVersion || f.earlier.Outcome == "" {
		return input.Errorf("%s is not a report that this gridauth can add to, and is left as it is", f.path).WithHint("name a new file")
	}
	return nil
}

// begin carries what an earlier run did and saw into r, and saves r, so that even a killed run leaves a report.
func (f reportFile) begin(r *report, dry bool) error {
	switch e := f.earlier; {
	case len(e.Revoked)+len(e.Appeared) == 0 || e.Outcome == dryRun:
	case !f.isAbout(r):
		return input.Errorf("%s is the report of another account, and is left as it is", f.path).WithHint("name a new file")
	case dry:
		return input.Errorf("%s is the report of a real lockdown, which a dry run does not replace", f.path).WithHint("name a new file")
	default:
		r.StartedAt, r.Reason, r.Revoked = e.StartedAt, e.Reason, e.Revoked
	}
	if f.continues(r) && !dry {
		r.Remaining, r.Appeared = f.earlier.Remaining, append(r.Appeared, f.earlier.Appeared...)
	}
	if err := f.save(r); err != nil {
		return input.Errorf("%v", err).WithCause(err)
	}
	return nil
}

// continues reports whether the file has an unfinished lockdown of r's account.
func (f reportFile) continues(r *report) bool {
	return f.earlier.Outcome == incomplete && f.isAbout(r)
}

// isAbout reports whether the file's report is of r's account.
func (f reportFile) isAbout(r *report) bool {
	return f.earlier.AccountID == r.AccountID && f.earlier.Environment == r.Environment
}

func (f reportFile) save(r *report) error {
	if f.path == "" || r.AccountID == "" && f.earlier.AccountID != "" { // a run that found no account has nothing to add
		return nil
	}
	data, err := json.MarshalIndent(r, "", "  ")
	if err == nil {
		err = statefile.Replace(f.path, append(data, '\n'))
	}
	if err != nil {
		return fmt.Errorf("cannot save the report: %w", err)
	}
	return nil
}
