package lockdown

import (
	"encoding/json"
	"errors"
	"slices"

	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/auth"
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
	for i, e := range r.Failed {
		r.Failed[i].err = errors.New(e.Error)
	}
	return r, nil
}

// Continue carries what an earlier run did and saw into r, which is to replace
// that run's report. It is an error if something worth keeping would be lost.
func (r *Report) Continue(earlier Report) error {
	inWallet := earlier.AccountID == r.AccountID || slices.Contains(earlier.AccountIDs, r.AccountID)
	sameAccount := inWallet && earlier.Environment == r.Environment
	if earlier.worthKeeping() {
		if !sameAccount {
			return ErrOtherAccount
		}
		if r.run.DryRun {
			return ErrRealLockdown
		}
		r.AccountIDs = earlier.AccountIDs
		r.StartedAt = earlier.StartedAt
		r.Reason = earlier.Reason
		r.Revoked = append(r.Revoked, earlier.Revoked...)
	}
	if earlier.Outcome != Incomplete || !sameAccount {
		return nil
	}
	if r.run.DryRun {
		r.AddressesAtStart = earlier.startingAddresses()
		r.keepsEarlier = earlier.Remaining != nil
		return nil
	}
	r.AccountIDs = earlier.AccountIDs
	r.Customer = earlier.Customer
	r.AddressesAtStart = earlier.startingAddresses()
	r.NewAddresses = earlier.NewAddresses
	r.Failed = append(r.Failed, earlier.Failed...)
	r.Appeared = append(r.Appeared, earlier.Appeared...)
	r.Remaining = earlier.Remaining
	if earlier.Remaining != nil {
		r.StartedAt = earlier.StartedAt // what appears is counted from that run's look
	}
	r.Warnings = append(r.Warnings, earlier.Warnings...)
	return nil
}

// ReplacesEarlier reports whether r should be saved over the report that it continues.
// A dry run should not, if the next real run needs what that one saw.
func (r *Report) ReplacesEarlier() bool {
	return !r.keepsEarlier
}

// worthKeeping reports whether r is of a real lockdown that came to revoking, or saw something appear.
func (r *Report) worthKeeping() bool {
	return r.Outcome != DryRun && len(r.Revoked)+len(r.Failed)+len(r.Appeared)+len(r.NewAddresses) > 0
}

// startingAddresses returns the addresses that a saved report began with, or nil if it never saw any.
func (r *Report) startingAddresses() *Addresses {
	if r.AddressesAtStart != nil || r.Customer == nil {
		return r.AddressesAtStart
	}
	// An older gridauth saved only the customer at the last look, and which addresses were new by then.
	var addresses Addresses
	if !slices.Contains(r.NewAddresses, r.Customer.Email) {
		addresses.Email = r.Customer.Email
	}
	if !slices.Contains(r.NewAddresses, r.Customer.PhoneNumber) {
		addresses.PhoneNumber = r.Customer.PhoneNumber
	}
	return &addresses
}

// settleEarlierFailures decides, at a run's first look, what became of the removals that the
// run before did not see done. What is still there is for this run to try, or to warn of.
func (r *Report) settleEarlierFailures() {
	listed := r.seen.Signers()
	for _, e := range slices.Clone(r.Failed) {
		if !signers.Has(listed, e.ID) {
			r.Add(e.Signer, auth.Revocation{}, e.At)
		}
	}
	r.failedEarlier = slices.Clone(r.Failed)
}

// BeginRevoking makes way for this run's own failures. Until then the report keeps
// those of the run before, so that a run which stops early does not lose them.
func (r *Report) BeginRevoking() {
	r.Failed = []Entry{}
}
