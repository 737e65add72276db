package lockdown

import (
	"encoding/json"
	"errors"
)

// The reasons not to write over a file. Each reads as the rest of a sentence that starts with the file's name.
var (
	ErrNotAReport   = errors.New("is not a report that this gridauth can add to, and is left as it is")
	ErrOtherAccount = errors.New("is the report of another account, and is left as it is")
	ErrRealLockdown = errors.New("is the report of a real lockdown, which a dry run does not replace")
)

// ParseReport reads a saved report.
func ParseReport(data []byte) (Report, error) {
	var r Report
	err := json.Unmarshal(data, &r)
	if err != nil || r.Version != reportVersion || r.Outcome == "" {
		return Report{}, ErrNotAReport
	}
	return r, nil
}

// Continue carries what an earlier run did and saw into r, which is to replace
// that run's report. It is an error if something worth keeping would be lost.
func (r *Report) Continue(earlier Report, dryRun bool) error {
	sameAccount := earlier.AccountID == r.AccountID && earlier.Environment == r.Environment
	if earlier.worthKeeping() {
		if !sameAccount {
			return ErrOtherAccount
		}
		if dryRun {
			return ErrRealLockdown
		}
		r.StartedAt = earlier.StartedAt
		r.Reason = earlier.Reason
		r.Revoked = earlier.Revoked
	}
	if earlier.Outcome == Incomplete && sameAccount && !dryRun {
		r.Remaining = earlier.Remaining
		r.Appeared = append(r.Appeared, earlier.Appeared...)
	}
	return nil
}

// worthKeeping reports whether r is of a real lockdown that revoked something, or saw something appear.
func (r *Report) worthKeeping() bool {
	return r.Outcome != DryRun && len(r.Revoked)+len(r.Appeared) > 0
}
