package lockdown

import (
	"fmt"
	"slices"
	"time"

	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/auth"
)

const reportVersion = 1

// An Outcome is how a lockdown ended.
type Outcome string

// The outcomes.
const (
	Done       Outcome = "done"
	Incomplete Outcome = "incomplete" // also that of a lockdown that is under way, or was killed
	DryRun     Outcome = "dry-run"
)

// A Report is the record for the ticket, and the command's JSON result.
type Report struct {
	Version     int               `json:"version"`
	Outcome     Outcome           `json:"outcome"`
	Error       string            `json:"error,omitempty"`
	Reason      string            `json:"reason,omitempty"`
	User        string            `json:"user"`
	StartedAt   time.Time         `json:"startedAt"`
	FinishedAt  time.Time         `json:"finishedAt,omitzero"`
	Environment string            `json:"environment"`
	AccountID   string            `json:"accountId"`
	Customer    *signers.Customer `json:"customer"`
	// Revoked is what went or, in a dry run, would go.
	Revoked []Entry `json:"revoked"`
	Failed  []Entry `json:"failed"`
	// Appeared is what was added during the lockdown, and is still there.
	Appeared []signers.Signer `json:"appeared"`
	// NewAddresses are where the customer's codes go now, if that has changed during the lockdown.
	NewAddresses []string `json:"newAddresses,omitempty"`
	// Remaining is what could sign at the last look, less what has gone since. It is nil before the first look.
	Remaining []signers.Signer `json:"remaining"`
	LoggedOut bool             `json:"loggedOut"`
}

// An Entry is a signer that was to go.
type Entry struct {
	signers.Signer
	At          time.Time `json:"at"`
	AlreadyGone bool      `json:"alreadyGone,omitempty"`
	Error       string    `json:"error,omitempty"`

	// err is set for an entry that has failed.
	err error
}

// NewReport returns the report of a lockdown that has not looked at its account yet.
func NewReport(user string, now time.Time) *Report {
	return &Report{
		Version:   reportVersion,
		Outcome:   Incomplete,
		User:      user,
		StartedAt: toSecond(now),
		Revoked:   []Entry{},
		Failed:    []Entry{},
		Appeared:  []signers.Signer{},
	}
}

func toSecond(t time.Time) time.Time {
	return t.UTC().Truncate(time.Second)
}

// AddResults notes what became of the targets of one step of p, and of their sessions.
func (r *Report) AddResults(p Plan, results auth.Report, at time.Time) {
	for _, result := range results.Targets {
		for _, x := range p.Targets {
			if removalID(x) == result.ID {
				r.Add(x, result, at)
			}
		}
	}
	for _, ending := range results.Sessions {
		r.Add(signers.OfSession(ending.Session), ending.Revocation, at)
	}
}

// Add notes what became of x. A later try replaces an earlier one, unless both worked.
func (r *Report) Add(x signers.Signer, result auth.Revocation, at time.Time) {
	isSame := func(e Entry) bool {
		return e.ID == x.ID || x.IsWholeAdmin() && e.AdminReference == x.AdminReference
	}
	entry := Entry{Signer: x, At: toSecond(at), AlreadyGone: result.AlreadyGone, err: result.Err}
	r.Failed = slices.DeleteFunc(r.Failed, isSame)
	if result.Err != nil {
		r.Revoked = slices.DeleteFunc(r.Revoked, isSame)
		r.Failed = append(r.Failed, entry)
		return
	}
	if !slices.ContainsFunc(r.Revoked, isSame) {
		r.Revoked = append(r.Revoked, entry)
	}
	r.dropFromRemaining(x.ID)
}

func (r *Report) dropFromRemaining(id string) {
	r.Remaining = slices.DeleteFunc(r.Remaining, func(x signers.Signer) bool { return x.ID == id })
}

// Check compares Grid's replies with the looks before and after them, and
// corrects the report. It returns the [auth.Revocation] ids of the removals that
// had failed, and whose targets have gone all the same. seenAgain gives the
// error for a target that was taken for gone and is listed, as [auth.Account.SeenAgain] does.
func (r *Report) Check(before, after signers.Snapshot, seenAgain func(id string) error) (goneAfterAll []string) {
	listed := after.Signers()
	for _, e := range r.Failed {
		if !signers.Has(listed, e.ID) {
			goneAfterAll = append(goneAfterAll, removalID(e.Signer))
		}
	}
	// Grid ends some sessions by itself.
	sessions := signers.OfKind(before.Signers(), signers.Session)
	for _, x := range signers.Without(sessions, listed) {
		r.Add(x, auth.Revocation{AlreadyGone: true}, after.At)
	}
	for _, e := range slices.Concat(r.Revoked, r.Failed) {
		isListed := signers.Has(listed, e.ID)
		switch {
		case isListed && e.err == nil:
			r.Add(e.Signer, auth.Revocation{Err: seenAgain(removalID(e.Signer))}, e.At)
		case !isListed && e.err != nil:
			r.Add(e.Signer, auth.Revocation{}, e.At)
		}
	}
	return goneAfterAll
}

// Failure returns the gravest error of the entries that have failed, or nil if none has.
func (r *Report) Failure() error {
	var errs []error
	for _, e := range r.Failed {
		errs = append(errs, fmt.Errorf("%s: %w", e.Label(), e.err))
	}
	return failure.Gravest(errs...)
}

// AddLogout notes the end of this machine's own sessions, given what [auth.Account.Logout]
// returned, and returns the gravest error. After a logout, any session that remains is a new one.
func (r *Report) AddLogout(results []auth.Revocation, err error) error {
	for _, result := range results {
		err = failure.Gravest(err, result.Err)
		if result.Err == nil {
			r.dropFromRemaining(result.ID)
		}
	}
	if err != nil {
		return err
	}
	r.LoggedOut = true
	r.Appeared = append(r.Appeared, signers.OfKind(r.Remaining, signers.Session)...)
	return nil
}

// AddDryRun makes r the report of what p would revoke.
func (r *Report) AddDryRun(s signers.Snapshot, p Plan) {
	sessions := signers.OfKind(s.Signers(), signers.Session)
	for _, x := range slices.Concat(p.Targets, sessions) {
		r.Add(x, auth.Revocation{}, s.At)
	}
	r.Outcome = DryRun
}

// Finish ends the report with the command's error, which may be nil. redact takes the secrets out of a message.
func (r *Report) Finish(err error, now time.Time, redact func(string) string) {
	r.FinishedAt = toSecond(now)
	for i, e := range r.Failed {
		r.Failed[i].Error = redact(e.err.Error())
	}
	switch {
	case err != nil:
		r.Error = redact(failure.Message(err))
	case r.Outcome != DryRun:
		r.Outcome = Done
	}
}
