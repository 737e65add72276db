package lockdown

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

const reportVersion = 1

// The outcomes of a report.
const (
	done       = "done"
	incomplete = "incomplete" // also that of a lockdown that is under way, or was killed
	dryRun     = "dry-run"
)

// A report is the record for the ticket, and the command's JSON result.
type report struct {
	Version     int               `json:"version"`
	Outcome     string            `json:"outcome"`
	Error       string            `json:"error,omitempty"`
	Reason      string            `json:"reason,omitempty"`
	User        string            `json:"user"`
	StartedAt   time.Time         `json:"startedAt"`
	FinishedAt  time.Time         `json:"finishedAt,omitzero"`
	Environment string            `json:"environment"`
	AccountID   string            `json:"accountId"`
	Customer    *signers.Customer `json:"customer"`
	// Revoked is what went or, in a dry run, would go.
	Revoked []entry `json:"revoked"`
	Failed  []entry `json:"failed"`
	// Appeared is what was added meanwhile and is still there. NewAddresses are
	// where the customer's codes go now, if that has changed meanwhile.
	Appeared     []signers.Signer `json:"appeared"`
	NewAddresses []string         `json:"newAddresses,omitempty"`
	// Remaining is what could sign at the last look, less what has gone since. It is null before the first.
	Remaining []signers.Signer `json:"remaining"`
	LoggedOut bool             `json:"loggedOut"`

	// begun marks a lockdown that has come to revoking.
	begun bool
}

// An entry is a signer that was to go.
type entry struct {
	signers.Signer
	At          time.Time `json:"at"`
	AlreadyGone bool      `json:"alreadyGone,omitempty"`
	Error       string    `json:"error,omitempty"`

	err error
}

func moment(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

func newReport() *report {
	return &report{
		Version: reportVersion, Outcome: incomplete, User: account.User(), StartedAt: moment(time.Now()),
		Revoked: []entry{}, Failed: []entry{}, Appeared: []signers.Signer{},
	}
}

// see takes in a look at the account. What was not there at the look before has
// appeared, even if that look was an earlier run's.
func (r *report) see(s signers.Snapshot) {
	if r.Remaining != nil {
		r.Appeared = signers.Where(lasting(s), func(x signers.Signer) bool {
			revoked := slices.ContainsFunc(r.Revoked, func(e entry) bool { return e.ID == x.ID }) // and yet listed, which check reports
			return signers.Has(r.Appeared, x.ID) || !signers.Has(r.Remaining, x.ID) && !revoked
		})
	}
	r.Customer, r.Remaining = s.Owner(), append([]signers.Signer{}, s.Signers()...)
}

// add notes what became of x. A later try replaces an earlier one that failed.
func (r *report) add(x signers.Signer, result auth.Revocation, at time.Time) {
	same := func(e entry) bool {
		return e.ID == x.ID || x.Kind == signers.Admin && x.ID == x.AdminReference && e.AdminReference == x.ID
	}
	r.Failed = slices.DeleteFunc(r.Failed, same)
	e := entry{Signer: x, At: moment(at), AlreadyGone: result.AlreadyGone, err: result.Err}
	if e.err != nil {
		r.Failed = append(r.Failed, e)
		return
	}
	if !slices.ContainsFunc(r.Revoked, same) {
		r.Revoked = append(r.Revoked, e)
	}
	r.forget(x.ID)
}

func (r *report) forget(id string) {
	r.Remaining = slices.DeleteFunc(r.Remaining, func(x signers.Signer) bool { return x.ID == id })
}

// check holds what the replies said to what the account shows, and returns the gravest failure.
func (r *report) check(before, after signers.Snapshot) error {
	still := after.Signers()
	for _, x := range ofKind(before.Signers(), signers.Session) {
		if !signers.Has(still, x.ID) { // Grid ends some by itself
			r.add(x, auth.Revocation{AlreadyGone: true}, after.At)
		}
	}
	for _, e := range slices.Concat(r.Revoked, r.Failed) {
		if listed := signers.Has(still, e.ID); listed && e.err == nil {
			r.Revoked = slices.DeleteFunc(r.Revoked, func(other entry) bool { return other.ID == e.ID })
			// One of the two lists was stale, and nothing says which.
			back := errors.New("it was seen to be gone, but Grid lists it again")
			r.add(e.Signer, auth.Revocation{Err: &grid.Fault{Outcome: grid.InFlight, Err: back}}, e.At)
		} else if !listed && e.err != nil {
			r.add(e.Signer, auth.Revocation{}, e.At)
		}
	}
	return r.gravest()
}

func (r *report) gravest() error {
	var results []auth.Revocation
	for _, e := range r.Failed {
		results = append(results, auth.Revocation{ID: e.ID, Err: fmt.Errorf("%s: %w", e.Label(), e.err)})
	}
	_, gravest := revoke.Gravest(results)
	return gravest
}

// close ends the report with the error of the command, if it has one.
func (r *report) close(u *ui.UI, err error) {
	r.FinishedAt = moment(time.Now())
	for i, e := range r.Failed {
		r.Failed[i].Error = u.Secrets.Text(e.err.Error())
	}
	if err != nil {
		r.Error = u.Secrets.Text(failure.Message(err))
	} else if r.Outcome != dryRun {
		r.Outcome = done
	}
}

// facts is the report for people.
func (r *report) facts(who []ui.Fact) []ui.Fact {
	var revoked, ended, failed, reason []string
	for _, e := range r.Revoked {
		if e.Kind == signers.Session {
			ended = append(ended, e.Label())
		} else {
			revoked = append(revoked, e.Label())
		}
	}
	for _, e := range r.Failed {
		failed = append(failed, e.Label()+": "+e.Error)
	}
	if r.Reason != "" {
		reason = []string{r.Reason}
	}
	remaining := labels(r.Remaining, "nothing")
	if len(ofKind(r.Remaining, signers.Credential)) == 1 {
		remaining = append(remaining, view.NoBackup)
	}
	outcome := "done; every session has ended, this machine's too"
	if r.Outcome != done {
		outcome = "NOT COMPLETE"
	}
	return slices.Concat([]ui.Fact{{Label: "Lockdown", Value: outcome}}, view.List("Reason", reason), who,
		[]ui.Fact{{Label: "When", Value: r.FinishedAt.Format("2006-01-02 15:04:05 MST") + ", by " + cmp.Or(r.User, "unknown")}},
		view.List("Revoked", revoked), view.List("Ended", ended), view.List("Failed", failed),
		view.List("Appeared", labels(r.Appeared, "")), view.List("New address", r.NewAddresses), view.List("Remaining", remaining))
}
