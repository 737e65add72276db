package lockdown

import (
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/auth"
)

// reportVersion stays the same when a field is added, since a reader can do without one.
const reportVersion = 1

// MaxReport is far more bytes than a report takes. It keeps a wrong name from having a large file read.
const MaxReport = 16 << 20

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
	Version int     `json:"version"`
	Outcome Outcome `json:"outcome"`
	Error   string  `json:"error,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	User    string  `json:"user"`
	// Users are all who have worked on it. User is the last.
	Users       []string  `json:"users"`
	StartedAt   time.Time `json:"startedAt"`
	FinishedAt  time.Time `json:"finishedAt,omitzero"`
	Environment string    `json:"environment"`
	AccountID   string    `json:"accountId"`
	// AccountIDs are all the accounts of the wallet, which the lockdown covers.
	AccountIDs []string          `json:"accountIds,omitempty"`
	Customer   *signers.Customer `json:"customer"`
	// Chosen is what is to go, and LoginWith the id of the credential that the customer logs in
	// with. They are saved before the login, so that the next run can go on after a dropped call.
	Chosen    []signers.Signer `json:"chosen,omitempty"`
	LoginWith string           `json:"loginWith,omitempty"`

	// Frozen are the cards and agents that were to be stopped. FreezePending is set until all are.
	Frozen        []Frozen `json:"frozen"`
	FreezePending bool     `json:"freezePending,omitempty"`
	// Revoked is what went or, in a dry run, would go.
	Revoked []Entry `json:"revoked"`
	Failed  []Entry `json:"failed"`
	// Appeared is what was added during the lockdown, and is still there.
	Appeared []signers.Signer `json:"appeared"`
	// AddressesAtStart are from the first look, which may have been an earlier run's. A dry run records none.
	AddressesAtStart *Addresses `json:"addressesAtStart,omitempty"`
	// NewAddresses are where the customer's codes go now, if that has changed during the lockdown.
	NewAddresses []string `json:"newAddresses,omitempty"`
	// Kept are the signers that somebody has vouched for, and KeptAddresses the addresses.
	Kept          []signers.Signer `json:"kept"`
	KeptAddresses []string         `json:"keptAddresses,omitempty"`
	// Remaining is what could sign at the last look, less what has gone since. It is nil before the first look.
	Remaining []signers.Signer `json:"remaining"`
	// Warnings are about what remains.
	Warnings []signers.Warning `json:"warnings"`
	// Payments left the wallet in the last week, and NotChecked is what the last look could not read.
	Payments   []examine.Payment `json:"payments"`
	NotChecked []examine.Gap     `json:"notChecked"`
	LoggedOut  bool              `json:"loggedOut"`

	// SavedIn is the report's file in the state folder, and SavedAs the one that --report names.
	SavedIn string `json:"savedIn,omitempty"`
	SavedAs string `json:"savedAs,omitempty"`

	run Run
	// seen is the account at this run's last look.
	seen signers.Snapshot
	// walletWarnings are those of that look which are about no signer.
	walletWarnings []signers.Warning
	// otherGaps are the checks that were not made, other than those of a look.
	otherGaps []examine.Gap
	// listed is what could sign at the last look, which may have been an earlier run's. It is nil before the first.
	listed []signers.Signer
	// everSeen has what could sign at any of this run's looks, other than sessions.
	everSeen []signers.Signer

	// Revoked and Failed are worked out from these two. removals are the ledger's. found
	// are the entries of earlier runs, and of signers that went with no request of this run's.
	removals []auth.Entry
	found    []Entry
	// isOwn has the ids of this machine's own sessions, once it logs out. They have no entries.
	isOwn map[string]bool
	// failedEarlier is what the run before failed to revoke.
	failedEarlier []Entry
}

// A Run is what a report needs to know of the command that makes it.
type Run struct {
	User    string
	Started time.Time
	DryRun  bool
	// Redact takes the secrets out of a message.
	Redact func(string) string
}

// NewReport returns the report of a lockdown that has not looked at its account yet.
func NewReport(run Run) *Report {
	outcome := Incomplete
	if run.DryRun {
		outcome = DryRun
	}
	return &Report{
		Version:    reportVersion,
		Outcome:    outcome,
		User:       run.User,
		Users:      []string{run.User},
		Frozen:     []Frozen{},
		StartedAt:  toSecond(run.Started),
		Revoked:    []Entry{},
		Failed:     []Entry{},
		Appeared:   []signers.Signer{},
		Kept:       []signers.Signer{},
		Payments:   []examine.Payment{},
		NotChecked: []examine.Gap{{What: examine.Credentials, Reason: "the wallet has not been read"}},
		Warnings:   []signers.Warning{},
		run:        run,
	}
}

func toSecond(t time.Time) time.Time {
	return t.UTC().Truncate(time.Second)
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
