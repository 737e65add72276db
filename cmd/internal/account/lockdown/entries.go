package lockdown

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// An Entry is a signer that was to go.
type Entry struct {
	signers.Signer
	At time.Time `json:"at"`
	// Outcome is done, not-done or unknown.
	Outcome     auth.Outcome `json:"outcome"`
	AlreadyGone bool         `json:"alreadyGone,omitempty"`
	Error       string       `json:"error,omitempty"`

	// cause is set for an entry that is not done.
	cause error
	// isListedAgain marks one that was done, until a list that may be stale had its signer again.
	isListedAgain bool
}

func hasEntry(entries []Entry, id string) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return e.ID == id })
}

// Take brings the report up to date with the removals in the command's ledger.
func (r *Report) Take(removals []auth.Entry) {
	r.removals = removals
	r.sort()
}

// AddGone notes a signer that had gone before this run tried anything.
func (r *Report) AddGone(x signers.Signer, at time.Time) {
	r.addGone(x, at)
	r.sort()
}

func (r *Report) addGone(x signers.Signer, at time.Time) {
	isSame := func(e Entry) bool {
		// A whole administrator stands for each of their credentials.
		return e.ID == x.ID || x.IsWholeAdmin() && e.Kind == signers.Admin && e.AdminReference == x.AdminReference
	}
	if !slices.ContainsFunc(r.found, isSame) {
		r.found = append(r.found, Entry{Signer: x, At: toSecond(at), Outcome: auth.Done, AlreadyGone: true})
	}
}

// settleFound holds what the ledger does not know of to the last look.
func (r *Report) settleFound() {
	isListed := signers.IDs(r.listed)
	for i, e := range r.found {
		switch {
		case !isListed[e.ID] && e.Outcome != auth.Done:
			r.found[i] = Entry{Signer: e.Signer, At: e.At, Outcome: auth.Done}
		case isListed[e.ID] && e.Outcome == auth.Done:
			back := errors.New("it was seen to be gone, but Grid lists it again")
			r.found[i] = Entry{Signer: e.Signer, At: e.At, Outcome: auth.Unknown, Error: back.Error(), cause: back}
			r.found[i].isListedAgain = true
		}
	}
}

// sort works out what is revoked, what has failed and what remains. The ledger has the last word.
func (r *Report) sort() {
	var all []Entry
	position := map[string]int{}
	put := func(e Entry) {
		i, isThere := position[e.ID]
		switch {
		case !isThere:
			position[e.ID] = len(all)
			all = append(all, e)
		case all[i].isListedAgain && e.Outcome.NotDone():
			// This run's failure does not undo what an earlier one did.
		case all[i].Outcome != auth.Done || !e.AlreadyGone:
			all[i] = e
		}
	}
	for _, e := range r.found {
		put(e)
	}
	isGone := map[string]bool{}
	for _, removal := range r.removals {
		if r.isOwn[removal.Target] {
			isGone[removal.Target] = removal.Outcome == auth.Done
			continue
		}
		for _, x := range r.targetsOf(removal) {
			put(r.entryOf(x, removal))
		}
	}

	r.Revoked = []Entry{}
	r.Failed = []Entry{}
	for _, e := range all {
		isGone[e.ID] = e.Outcome == auth.Done
		if isGone[e.ID] {
			r.Revoked = append(r.Revoked, e)
		} else {
			r.Failed = append(r.Failed, e)
		}
	}
	if r.listed != nil {
		r.setRemaining(resolve.Where(r.listed, func(x signers.Signer) bool { return !isGone[x.ID] }))
	}
}

func (r *Report) setRemaining(remaining []signers.Signer) {
	r.Remaining = append([]signers.Signer{}, remaining...) // nil would say that there has been no look
	if !r.seen.At.IsZero() {
		r.Warnings = r.WarningsFor(remaining)
	}
}

// targetsOf returns the signers that a removal is about. An administrator has one for each credential.
func (r *Report) targetsOf(removal auth.Entry) []signers.Signer {
	if removal.Session.ID != "" {
		return []signers.Signer{signers.OfSession(removal.Session)}
	}
	target, _ := targetOf(removal.Action)
	return resolve.Where(r.everSeen, func(x signers.Signer) bool {
		return x.Kind == target.Kind && removalID(x) == removal.Target
	})
}

func (r *Report) entryOf(x signers.Signer, removal auth.Entry) Entry {
	e := Entry{Signer: x, At: toSecond(removal.At), Outcome: removal.Outcome.Plain(), AlreadyGone: removal.AlreadyGone}
	if removal.Outcome != auth.Done {
		e.cause = removal.Cause
		e.Error = r.run.Redact(removal.Cause.Error())
	}
	return e
}

// Failure returns the error of the first entry that is unknown, or else of the first that has failed, or nil.
func (r *Report) Failure() error {
	if len(r.Failed) == 0 {
		return nil
	}
	isUnknown := func(e Entry) bool { return e.Outcome == auth.Unknown }
	worst := r.Failed[max(0, slices.IndexFunc(r.Failed, isUnknown))]
	return fmt.Errorf("%s: %w", worst.Label(), worst.cause)
}

// AccountNeedingLogin returns another account of the wallet that has a signer for whose removal
// Grid refused the stamp, or is empty. Grid does not promise that one account's session signs for another.
func (r *Report) AccountNeedingLogin() string {
	for _, e := range r.Failed {
		accountID := r.accountOf(e.ID)
		if accountID != "" && accountID != r.AccountID && grid.Refused(e.cause, http.StatusUnauthorized) {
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

// AddLogout notes this machine's logout. own are its entries, and listed are the sessions that only its
// lists have shown. Once it is done, any session that remains is one that the lockdown has not ended.
func (r *Report) AddLogout(own []auth.Entry, listed []grid.Session, done bool) {
	r.isOwn = map[string]bool{}
	for _, e := range own {
		r.isOwn[e.Target] = true
	}
	for _, s := range listed {
		r.listed = append(r.listed, signers.OfSession(s))
	}
	r.sort()
	if done {
		r.LoggedOut = true
		r.Appeared = append(r.Appeared, signers.Without(signers.OfKind(r.Remaining, signers.Session), r.Appeared)...)
	}
}

// AddDryRun makes r the report of what p would revoke.
func (r *Report) AddDryRun(p Plan) {
	going := p.Targets
	if p.NeedsSession {
		going = slices.Concat(going, signers.OfKind(r.listed, signers.Session))
	}
	for _, x := range going {
		r.Revoked = append(r.Revoked, Entry{Signer: x, At: r.seen.At, Outcome: auth.NotDone})
	}
	r.setRemaining(signers.Without(r.Remaining, going))
}
