package lockdown

import (
	"fmt"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A thief's way back in looks like any other signer, except that it is new. So a lockdown is done
// only if each signer of the last week is revoked, or is vouched for: the customer has logged in
// with it, or somebody has chosen to keep it.

// Recent returns the lasting signers that can sign, and were added in the last week.
// One whose codes go to a new address counts too.
func Recent(s signers.Snapshot) []signers.Signer {
	return resolve.Where(Lasting(s), func(x signers.Signer) bool {
		canSign := x.Status == ""
		return canSign && (x.AddedSince(s.Start()) || s.HasNewAddress(x.ID))
	})
}

// loggedInWith returns the recent signers that have opened a session which this machine holds.
func loggedInWith(s signers.Snapshot) []signers.Signer {
	return resolve.Where(Recent(s), func(x signers.Signer) bool {
		i := slices.IndexFunc(s.Credentials, func(c grid.Credential) bool { return c.ID == x.ID })
		return slices.ContainsFunc(s.Held, func(h session.Session) bool {
			if h.CredentialID != x.ID {
				return false
			}
			// A login by the old address says nothing of the new one, even once it has been refreshed.
			sinceTheChange := len(h.Replaces) == 0 && !h.Grid.CreatedAt.Before(s.Credentials[i].UpdatedAt)
			return x.AddedSince(s.Start()) || sinceTheChange
		})
	})
}

// Undecided returns the recent signers at the last look that have not gone, and that nobody has vouched for.
func (r *Report) Undecided() []signers.Signer {
	remains := signers.IDs(r.Remaining)
	return resolve.Where(signers.Without(Recent(r.seen), r.Kept), func(x signers.Signer) bool { return remains[x.ID] })
}

// UndecidedError returns a [failure.ErrUndecided] that names what [Report.Undecided] has, or nil if it has none.
func (r *Report) UndecidedError() error {
	undecided := r.Undecided()
	if len(undecided) == 0 {
		return nil
	}
	return fmt.Errorf("%w: %s", failure.ErrUndecided, strings.Join(signers.Labels(undecided), "; "))
}
