package lockdown

import (
	"slices"
	"strings"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// Keep notes that somebody vouches for what name means: a signer, or an address that the customer has now.
func (r *Report) Keep(name string) error {
	if address := r.addressNamed(name); address != "" {
		if !slices.Contains(r.KeptAddresses, address) {
			r.KeptAddresses = append(r.KeptAddresses, address)
		}
		r.NewAddresses = slices.DeleteFunc(r.NewAddresses, func(other string) bool { return other == address })
		// Grid may have replaced the credential along with its address.
		r.KeepSigners(resolve.Where(r.listed, func(x signers.Signer) bool {
			t := grid.CredentialType(x.Type)
			return x.Kind == signers.Credential && t.IsOTP() && view.Address(r.seen.Customer, t) == address
		}))
		r.sort()
		return nil
	}
	found, err := Find(r.seen, nil, name)
	if err != nil {
		return err
	}
	r.KeepSigners(WithWholeAdmins(Lasting(r.seen), found.Signers))
	return nil
}

// KeepSigners notes that somebody vouches for these signers.
func (r *Report) KeepSigners(kept []signers.Signer) {
	r.Kept = append(r.Kept, signers.Without(kept, r.Kept)...)
	r.Appeared = append([]signers.Signer{}, signers.Without(r.Appeared, kept)...)
}

// addressNamed returns the customer's email address or phone number, if name is one of them.
func (r *Report) addressNamed(name string) string {
	customer := r.seen.Customer
	if email, err := input.Email(name); err == nil && strings.EqualFold(email, customer.Email) {
		return customer.Email
	}
	if phone, err := input.Phone(name); err == nil && phone == customer.PhoneNumber {
		return phone
	}
	return ""
}
