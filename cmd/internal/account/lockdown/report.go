package lockdown

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// reportVersion stays the same when a field is added, since a reader can do without one.
const reportVersion = 1

// An Outcome is how a lockdown ended.
type Outcome string

// The outcomes.
const (
	Done       Outcome = "done"
	Incomplete Outcome = "incomplete" // also that of a lockdown that is under way, or was killed
	DryRun     Outcome = "dry-run"    // also that of a dry run that failed
)

// A Report is the record for the ticket, and the command's JSON result.
type Report struct {
	Version     int       `json:"version"`
	Outcome     Outcome   `json:"outcome"`
	Error       string    `json:"error,omitempty"`
	Reason      string    `json:"reason,omitempty"`
	User        string    `json:"user"`
	StartedAt   time.Time `json:"startedAt"`
	FinishedAt  time.Time `json:"finishedAt,omitzero"`
	Environment string    `json:"environment"`
	AccountID   string    `json:"accountId"`
	// AccountIDs are all the accounts of the wallet, which the lockdown covers.
	AccountIDs []string          `json:"accountIds,omitempty"`
	Customer   *signers.Customer `json:"customer"`
	// Revoked is what went or, in a dry run, would go.
	Revoked []Entry `json:"revoked"`
	Failed  []Entry `json:"failed"`
	// Appeared is what was added during the lockdown, and is still there.
	Appeared []signers.Signer `json:"appeared"`
	// AddressesAtStart are from the first look, which may have been an earlier run's. A dry run records none.
	AddressesAtStart *Addresses `json:"addressesAtStart,omitempty"`
	// NewAddresses are where the customer's codes go now, if that has changed during the lockdown.
	NewAddresses []string `json:"newAddresses,omitempty"`
	// Remaining is what could sign at the last look, less what has gone since. It is nil before the first look.
	Remaining []signers.Signer `json:"remaining"`
	// Warnings are about what remains.
	Warnings  []signers.Warning `json:"warnings"`
	LoggedOut bool              `json:"loggedOut"`

	run Run
	// seen is the account at this run's last look.
	seen signers.Snapshot
	// failedEarlier is what the run before failed to revoke.
	failedEarlier []Entry
	// keepsEarlier is set for a dry run whose file has an unfinished lockdown's look at the account.
	keepsEarlier bool
}

// A Run is what a report needs to know of the command that makes it.
type Run struct {
	User    string
	Started time.Time
	DryRun  bool
	// Redact takes the secrets out of a message.
	Redact func(string) string
}

// An Entry is a signer that was to go.
type Entry struct {
	signers.Signer
	At          time.Time `json:"at"`
	AlreadyGone bool      `json:"alreadyGone,omitempty"`
	Error       string    `json:"error,omitempty"`

	// err is set for an entry that has failed.
	err error
	// provisional marks an entry from [Report.AddAction], which knows less than the result that follows.
	provisional bool
}

func hasEntry(entries []Entry, id string) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return e.ID == id })
}

// NewReport returns the report of a lockdown that has not looked at its account yet.
func NewReport(run Run) *Report {
	outcome := Incomplete
	if run.DryRun {
		outcome = DryRun
	}
	return &Report{
		Version:   reportVersion,
		Outcome:   outcome,
		User:      run.User,
		StartedAt: toSecond(run.Started),
		Revoked:   []Entry{},
		Failed:    []Entry{},
		Appeared:  []signers.Signer{},
		Warnings:  []signers.Warning{},
		run:       run,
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

// AddAction notes an action as the history records it: once before its request is sent, and
// once with its outcome. So the report is true at every moment, even in the middle of a step.
func (r *Report) AddAction(action auth.Action, at time.Time) {
	target, isRemoval := targetOf(action)
	if !isRemoval {
		return
	}
	targets := resolve.Where(r.seen.Signers(), func(x signers.Signer) bool { return removalID(x) == action.Target })
	if len(targets) == 0 {
		targets = []signers.Signer{target} // a session that was opened after the last look
	}
	var err error
	if action.Outcome != auth.Done {
		err = errors.New("it has not been seen to be gone")
	}
	for _, x := range targets {
		r.add(Entry{Signer: x, At: at, err: err, provisional: true})
	}
}

// Add notes what became of x. A later try replaces an earlier one, unless both succeeded.
func (r *Report) Add(x signers.Signer, result auth.Revocation, at time.Time) {
	r.add(Entry{Signer: x, At: at, AlreadyGone: result.AlreadyGone, err: result.Err})
}

func (r *Report) add(entry Entry) {
	entry.At = toSecond(entry.At)
	isSame := func(e Entry) bool {
		if e.ID == entry.ID {
			return true
		}
		// An entry for a whole administrator stands for each of their credentials.
		return entry.IsWholeAdmin() && e.Kind == signers.Admin && e.AdminReference == entry.AdminReference
	}
	r.Failed = slices.DeleteFunc(r.Failed, isSame)
	if entry.err != nil {
		entry.Error = r.run.Redact(entry.err.Error())
		r.Revoked = slices.DeleteFunc(r.Revoked, isSame)
		r.Failed = append(r.Failed, entry)
		return
	}

	i := slices.IndexFunc(r.Revoked, isSame)
	switch {
	case i < 0:
		r.Revoked = append(r.Revoked, entry)
	case r.Revoked[i].provisional:
		entry.At = r.Revoked[i].At
		r.Revoked[i] = entry
	}
	r.dropFromRemaining(entry.ID)
}

func (r *Report) dropFromRemaining(id string) {
	r.setRemaining(resolve.Where(r.Remaining, func(x signers.Signer) bool { return x.ID != id }))
}

func (r *Report) setRemaining(remaining []signers.Signer) {
	r.Remaining = append([]signers.Signer{}, remaining...) // nil would say that there has been no look
	r.Warnings = r.WarningsFor(remaining)
}

// Check compares Grid's replies with the look that followed them, and corrects
// the report. It returns the [auth.Revocation] ids of the removals that had
// failed, and whose targets have gone all the same. seenAgain gives the error
// for a target that was taken for gone and is listed, as [auth.Account.SeenAgain] does.
func (r *Report) Check(seenAgain func(id string) error) (goneAfterAll []string) {
	listed := r.seen.Signers()
	for _, e := range slices.Concat(r.Revoked, r.Failed) {
		isListed := signers.Has(listed, e.ID)
		switch {
		case isListed && e.err == nil:
			r.Add(e.Signer, auth.Revocation{Err: seenAgain(removalID(e.Signer))}, e.At)
		case !isListed && e.err != nil:
			r.Add(e.Signer, auth.Revocation{}, e.At)
			goneAfterAll = append(goneAfterAll, removalID(e.Signer))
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

// AccountNeedingLogin returns another account of the wallet that has a signer for whose removal
// Grid refused the stamp, or is empty. Grid does not promise that one account's session signs for another.
func (r *Report) AccountNeedingLogin() string {
	for _, e := range r.Failed {
		accountID := r.accountOf(e.ID)
		if accountID != "" && accountID != r.AccountID && grid.Refused(e.err, http.StatusUnauthorized) {
			return accountID
		}
	}
	return ""
}

// accountOf returns the account of a credential or a session at the last look. For any other id it is empty.
func (r *Report) accountOf(id string) string {
	for _, c := range r.seen.Credentials {
		if c.ID == id {
			return c.AccountID
		}
	}
	for _, s := range r.seen.Active {
		if s.ID == id {
			return s.AccountID
		}
	}
	return ""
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
func (r *Report) AddDryRun(p Plan) {
	sessions := signers.OfKind(r.seen.Signers(), signers.Session)
	for _, x := range slices.Concat(p.Targets, sessions) {
		r.Add(x, auth.Revocation{}, r.seen.At)
	}
}

// Finish ends the report with the command's error, which may be nil.
func (r *Report) Finish(err error, now time.Time) {
	r.FinishedAt = toSecond(now)
	switch {
	case err != nil:
		r.Error = r.run.Redact(failure.Message(err))
	case !r.run.DryRun:
		r.Outcome = Done
	}
}
