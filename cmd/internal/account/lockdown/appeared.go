package lockdown

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/auth"
)

var errWalletUnlisted = errors.New("the wallet's accounts could not be listed, and another of them may have signers")

// Addresses are where a customer's codes go. Either may be empty.
type Addresses struct {
	Email       string `json:"email,omitempty"`
	PhoneNumber string `json:"phoneNumber,omitempty"`
}

// See takes in the latest look at the account. What was not there at the look
// before has appeared, even if that look was an earlier run's.
//
// It is an error if the look lacks a part that the lockdown must see before it can be done.
func (r *Report) See(latest signers.Snapshot) error {
	isFirstLook := r.seen.At.IsZero()
	walletWasListed := latest.Accounts != nil
	if !walletWasListed && isFirstLook && len(r.AccountIDs) > 1 {
		return errWalletUnlisted // the signers of the other accounts would look as if they had gone
	}
	customerWasRead := latest.Customer.ID != ""
	if !customerWasRead {
		latest.Customer = r.seen.Customer
	}
	r.seen = latest
	r.KeepSigners(loggedInWith(latest))

	if r.Remaining != nil {
		r.Appeared = append([]signers.Signer{}, resolve.Where(Choices(latest), r.hasAppeared)...)
	}
	r.addGoneMeanwhile()
	r.listed = append([]signers.Signer{}, latest.Signers()...)
	r.everSeen = append(r.everSeen, signers.Without(Lasting(latest), r.everSeen)...)
	r.settleFound()
	if isFirstLook {
		r.failedEarlier = resolve.Where(r.found, func(e Entry) bool { return e.Outcome != auth.Done })
	}
	if customerWasRead {
		r.seeCustomer()
	}
	if walletWasListed {
		r.AccountIDs = latest.AccountIDs()
	}
	r.sort()

	switch {
	case isFirstLook:
		return nil // the revoking goes ahead with what is known
	case !walletWasListed:
		return errWalletUnlisted
	case !customerWasRead && r.AddressesAtStart != nil:
		return errors.New("the customer could not be read again, so their address may have changed")
	default:
		return nil
	}
}

// SeeWallet takes in the rest of the look that [Report.See] has had: the money, and what could not be checked.
func (r *Report) SeeWallet(latest examine.Findings) {
	// A payment that an earlier look has shown stands, even if this one could not read them.
	if latest.Err(examine.Payments) == nil || len(latest.Payments) > len(r.Payments) {
		r.Payments = latest.Payments
	}
	latest.Payments = r.Payments
	r.NotChecked = latest.NotChecked()
	for i, gap := range r.NotChecked {
		r.NotChecked[i].Reason = r.run.Redact(gap.Reason)
	}
	r.NotChecked = append(r.NotChecked, r.otherGaps...)
	r.walletWarnings = latest.WalletWarnings()
	r.sort()
}

// Seen returns the account as this run last saw it.
func (r *Report) Seen() signers.Snapshot {
	return r.seen
}

func (r *Report) hasAppeared(x signers.Signer) bool {
	if signers.Has(r.Kept, x.ID) {
		return false
	}
	if signers.Has(r.Appeared, x.ID) {
		return true
	}
	if r.wasOutOfSight(x) && r.predatesLockdown(x) {
		return false
	}
	// A card's key that was pending, and can sign now, counts as new.
	wasThere := slices.ContainsFunc(r.Remaining, func(before signers.Signer) bool {
		return before.ID == x.ID && !before.IsPendingCardKey()
	})
	// Something that was revoked and is listed again is not new. Its entry is a failure.
	return !wasThere && !hasEntry(r.Revoked, x.ID) && !hasEntry(r.Failed, x.ID)
}

// wasOutOfSight reports whether x may be of an account that the look before did not cover.
// That look covered only the lockdown's own account if it did not list the wallet's.
func (r *Report) wasOutOfSight(x signers.Signer) bool {
	walletWasListed := len(r.AccountIDs) > 0
	if walletWasListed || len(r.seen.Accounts) < 2 || signers.Has(r.Remaining, x.ID) {
		return false
	}
	return r.accountOf(x.ID) != r.AccountID
}

// predatesLockdown reports whether Grid says that x was created before the lockdown began.
func (r *Report) predatesLockdown(x signers.Signer) bool {
	// The start is by this machine's clock. If that is ahead of Grid's, a new signer must not pass for an old one.
	ahead := max(0, r.run.Started.Sub(r.seen.At))
	return !x.Since.IsZero() && x.Since.Before(r.StartedAt.Add(-ahead))
}

// addGoneMeanwhile notes what has gone with no request of this lockdown's. Grid may end a session with its
// credential, and revoke one delegated key with another. A colleague may have revoked what was chosen.
func (r *Report) addGoneMeanwhile() {
	isListed := signers.IDs(r.seen.Signers())
	for _, x := range r.Remaining {
		endsByItself := x.Kind == signers.Session || x.Kind == signers.DelegatedKey
		belongsInReport := endsByItself || signers.Has(r.Chosen, x.ID)
		if belongsInReport && !isListed[x.ID] && !hasEntry(r.Failed, x.ID) {
			r.addGone(x, r.seen.At)
		}
	}
}

func (r *Report) seeCustomer() {
	r.Customer = r.seen.Owner()
	current := Addresses{Email: r.Customer.Email, PhoneNumber: r.Customer.PhoneNumber}
	if r.AddressesAtStart != nil {
		isKept := func(address string) bool { return slices.Contains(r.KeptAddresses, address) }
		r.NewAddresses = slices.DeleteFunc(newAddresses(*r.AddressesAtStart, current), isKept)
	} else if !r.run.DryRun {
		r.AddressesAtStart = &current
	}
}

func newAddresses(before, after Addresses) []string {
	var addresses []string
	if after.Email != "" && after.Email != before.Email {
		addresses = append(addresses, after.Email)
	}
	if after.PhoneNumber != "" && after.PhoneNumber != before.PhoneNumber {
		addresses = append(addresses, after.PhoneNumber)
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
