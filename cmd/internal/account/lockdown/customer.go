package lockdown

import (
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

// CheckNotCustomer refuses the name of something to revoke if it also names the
// customer. An email credential's nickname is usually the customer's address, so
// whoever types that address to say whose wallet it is would revoke the safe way in.
func CheckNotCustomer(s signers.Snapshot, name string) error {
	if !namesCustomer(s.Customer, name) {
		return nil
	}
	hint := "name the customer with --customer"
	matches := resolve.Match(s.Credentials, name, func(c grid.Credential) resolve.Names {
		return resolve.Names{Nickname: c.Nickname, Reference: c.AdminReference}
	})
	for _, c := range matches {
		hint += "\nto revoke the credential of that name, give " + resolve.ShortName(c, s.Credentials)
	}
	return input.Errorf("%.80q names a customer, but the arguments of lockdown are what it revokes", name).
		WithHint(hint)
}

// namesCustomer reports whether --customer would take name for c. If c could not
// be read, any email address or phone number may be theirs.
func namesCustomer(c grid.Customer, name string) bool {
	q, isWhole := query.Whole(name)
	isContact := isWhole && q.Accounts == query.Never
	if c.ID == "" {
		return isContact
	}
	isPlatformID := c.PlatformCustomerID != "" && c.PlatformCustomerID == input.Trim(name)
	return isPlatformID || isContact && q.Matches(query.EntryOf(c))
}
