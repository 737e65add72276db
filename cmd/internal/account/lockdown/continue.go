package lockdown

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
)

// The reasons not to write over a file. Each reads as the rest of a sentence that starts with the file's name.
var (
	ErrNotAReport   = errors.New("is not the report of a lockdown that this gridauth can read")
	ErrOtherAccount = errors.New("is the report of another account, and is left as it is")
	ErrRealLockdown = errors.New("is the report of a real lockdown, which a dry run does not replace")
)

// lapses is how long a lockdown that never came to revoking goes on being continued.
const lapses = 7 * 24 * time.Hour

// ParseReport reads a saved report. Its error is an [ErrNotAReport] that says why.
func ParseReport(data []byte) (Report, error) {
	r, err := decodeReport(data)
	if err != nil {
		return Report{}, fmt.Errorf("%w: %s", ErrNotAReport, err.Error())
	}
	// An entry may have been saved with no outcome. One that has failed then may or may not have landed.
	for i, e := range r.Revoked {
		if e.Outcome == "" && r.Outcome != DryRun {
			r.Revoked[i].Outcome = auth.Done
		}
	}
	for i, e := range r.Failed {
		r.Failed[i].cause = errors.New(e.Error)
		if e.Outcome == "" {
			r.Failed[i].Outcome = auth.Unknown
		}
	}
	return r, nil
}

func decodeReport(data []byte) (r Report, err error) {
	// A report goes through tickets and mail, and an editor may have saved it in its own way.
	document, err := input.JSON("the file", data)
	if err != nil {
		return r, err
	}
	err = json.Unmarshal(document, &r)
	wrongType, hasWrongType := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case r.Version > reportVersion:
		return r, fmt.Errorf("its version is %d, which takes a newer gridauth", r.Version)
	case hasWrongType && wrongType.Field != "":
		return r, fmt.Errorf("its %s cannot be a JSON %s", wrongType.Field, wrongType.Value)
	case err != nil && !hasWrongType:
		return r, err
	case r.Version != reportVersion || r.Outcome == "":
		return r, errors.New("it lacks a version or an outcome")
	default:
		return r, nil
	}
}

// IsOfWallet reports whether other is a report of the wallet that r is about.
func (r *Report) IsOfWallet(other Report) bool {
	inWallet := other.AccountID == r.AccountID || slices.Contains(other.AccountIDs, r.AccountID)
	return inWallet && other.Environment == r.Environment
}

// CheckFile is an error if r may not use the file that has the report earlier, since that would be lost.
func (r *Report) CheckFile(earlier Report) error {
	switch {
	case !earlier.worthKeeping():
		return nil
	case !r.IsOfWallet(earlier):
		return ErrOtherAccount
	case r.run.DryRun:
		return ErrRealLockdown
	default:
		return nil
	}
}

// IsUnderWay reports whether r is of an unfinished lockdown that has something for the next run to go on from.
func (r *Report) IsUnderWay() bool {
	return r.Outcome == Incomplete && (r.Remaining != nil || r.worthKeeping())
}

// HasLapsed reports an unfinished lockdown that was given up long ago, before it had done or found anything.
func (r *Report) HasLapsed(now time.Time) bool {
	return !r.worthKeeping() && now.Sub(r.StartedAt) > lapses
}

// Continue carries what an earlier run of the same wallet did and saw into r.
func (r *Report) Continue(earlier Report) {
	if earlier.Outcome == DryRun || !r.IsOfWallet(earlier) {
		return
	}
	if r.run.DryRun {
		if earlier.Outcome == Incomplete {
			r.AddressesAtStart = earlier.startingAddresses()
			r.KeptAddresses = earlier.KeptAddresses
			r.Kept = append(r.Kept, earlier.Kept...)
			r.Chosen = earlier.Chosen
			r.FreezePending = earlier.FreezePending
		}
		return
	}
	r.AccountIDs = earlier.AccountIDs
	r.Reason = earlier.Reason
	r.Users = distinct(slices.Concat(earlier.Users, []string{earlier.User, r.User}))
	r.found = slices.Concat(earlier.Revoked, earlier.Failed)
	r.Frozen = append(r.Frozen, earlier.Frozen...)
	r.Kept = append(r.Kept, earlier.Kept...)
	r.KeptAddresses = earlier.KeptAddresses
	if earlier.IsUnderWay() {
		r.StartedAt = earlier.StartedAt // what appears is counted from that run's look
	}
	if earlier.Outcome == Incomplete {
		r.Customer = earlier.Customer
		r.AddressesAtStart = earlier.startingAddresses()
		r.NewAddresses = earlier.NewAddresses
		r.Chosen = earlier.Chosen
		r.LoginWith = earlier.LoginWith
		r.FreezePending = earlier.FreezePending
		r.Appeared = append(r.Appeared, earlier.Appeared...)
		r.Warnings = append(r.Warnings, earlier.Warnings...)
		r.Payments = append(r.Payments, earlier.Payments...)
		r.listed = earlier.Remaining
	}
	r.sort()
}

// distinct returns names without repeats, and without an empty one.
func distinct(names []string) []string {
	var unique []string
	for _, name := range names {
		if name != "" && !slices.Contains(unique, name) {
			unique = append(unique, name)
		}
	}
	return unique
}

// worthKeeping reports whether r is of a real lockdown that finished, came to revoking, or saw something appear.
func (r *Report) worthKeeping() bool {
	hasFindings := len(r.Frozen)+len(r.Revoked)+len(r.Failed)+len(r.Appeared)+len(r.NewAddresses) > 0
	return r.Outcome == Done || (r.Outcome == Incomplete && hasFindings)
}

// startingAddresses returns the addresses that a saved report began with, or nil if it never saw any.
func (r *Report) startingAddresses() *Addresses {
	if r.AddressesAtStart != nil || r.Customer == nil {
		return r.AddressesAtStart
	}
	// A report may have only the customer at the last look, and which addresses were new by then.
	var addresses Addresses
	if !slices.Contains(r.NewAddresses, r.Customer.Email) {
		addresses.Email = r.Customer.Email
	}
	if !slices.Contains(r.NewAddresses, r.Customer.PhoneNumber) {
		addresses.PhoneNumber = r.Customer.PhoneNumber
	}
	return &addresses
}

// FindGone returns what name means among the signers that the report has as revoked, or nil.
func (r *Report) FindGone(name string) *Entry {
	for _, e := range r.Revoked {
		if e.Kind != signers.Session && namesOf(e.Signer).Include(name) {
			return &e
		}
	}
	return nil
}

// StillChosen returns what an earlier run was to revoke, and the last look still has.
func (r *Report) StillChosen() []signers.Signer {
	return resolve.Where(Choices(r.seen), func(x signers.Signer) bool { return signers.Has(r.Chosen, x.ID) })
}

// BeginRevoking makes way for this run's own failures. Until then the report keeps
// those of the run before, so that a run which stops early does not lose them.
func (r *Report) BeginRevoking() {
	r.found = resolve.Where(r.found, func(e Entry) bool { return e.Outcome == auth.Done || e.isListedAgain })
	r.sort()
}
