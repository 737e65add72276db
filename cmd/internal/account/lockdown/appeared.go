package lockdown

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// See takes in the latest look at the account, and returns what is now known of it.
// What was not there at the look before has appeared, even if that look was an earlier run's.
//
// previous is this run's look before, or is empty. It is an error if the latest
// shows less than that did, since what it lacks may have changed.
func (r *Report) See(previous, latest signers.Snapshot) (signers.Snapshot, error) {
	if latest.Keys == nil && previous.Keys != nil {
		// A proxy's 404 looks the same as a Grid that has no delegated keys.
		return previous, errors.New("Grid no longer lists the delegated keys")
	}
	var err error
	if latest.Customer.ID == "" && previous.Customer.ID != "" {
		latest.Customer = previous.Customer
		err = errors.New("the customer could not be read again, so their address may have changed")
	}
	if r.Remaining != nil {
		r.Appeared = signers.Where(Choices(latest), r.hasAppeared)
	}
	r.Customer = latest.Owner()
	r.Remaining = append([]signers.Signer{}, latest.Signers()...)
	return latest, err
}

func (r *Report) hasAppeared(x signers.Signer) bool {
	if signers.Has(r.Appeared, x.ID) {
		return true
	}
	// Something that was revoked and is listed again is not new. Check reports it as a failure.
	wasRevoked := slices.ContainsFunc(r.Revoked, func(e Entry) bool { return e.ID == x.ID })
	return !signers.Has(r.Remaining, x.ID) && !wasRevoked
}

// NewAddresses returns the email address and the phone number of after, where they differ from those of before.
func NewAddresses(before, after grid.Customer) []string {
	if before.ID == "" {
		return nil // the customer could not be read, so there is nothing to compare with
	}
	var addresses []string
	for _, t := range []grid.CredentialType{grid.EmailOTP, grid.SMSOTP} {
		address := view.Address(after, t)
		if address != "" && address != view.Address(before, t) {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

// AppearedError returns a [failure.ErrAppeared] that names the signers and
// addresses which appeared during the lockdown and are still there, or nil if there are none.
func (r *Report) AppearedError() error {
	found := signers.Labels(r.Appeared)
	for _, address := range r.NewAddresses {
		found = append(found, "the address "+address)
	}
	if len(found) == 0 {
		return nil
	}
	return fmt.Errorf("%w: %s", failure.ErrAppeared, strings.Join(found, "; "))
}

// NextTargets returns the ids to give another lockdown, so that it revokes what has appeared.
func (r *Report) NextTargets() []string {
	var ids []string
	for _, x := range r.Appeared {
		if x.Kind != signers.Session {
			ids = append(ids, x.ID)
		}
	}
	return ids
}
