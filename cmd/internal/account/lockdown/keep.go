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

// Keep notes that somebody vouches for what name means: a signer, or an address that the
// customer has now, with the credential whose codes go to it. None of that may be among going.
func (r *Report) Keep(name string, going []signers.Signer) error {
	var kept []signers.Signer
	address := r.addressNamed(name)
	if address != "" {
		kept = resolve.Where(signers.Without(r.listed, going), func(x signers.Signer) bool {
			t := grid.CredentialType(x.Type)
			return x.Kind == signers.Credential && t.IsOTP() && view.Address(r.seen.Customer, t) == address
		})
		r.KeptAddresses = distinct(append(r.KeptAddresses, address))
		r.NewAddresses = slices.DeleteFunc(r.NewAddresses, func(other string) bool { return other == address })
	} else {
		found, err := Find(r.seen, nil, name)
		if err != nil {
			return err
		}
		kept = found.Signers
	}
	for _, x := range kept {
		if signers.Has(going, x.ID) {
			return input.Errorf("%s is to be revoked, and --keep names it too", x.Label())
		}
	}
	r.KeepSigners(kept)
	r.sort()
	return nil
}

// Choose notes what is to go, in addition to what has been chosen so far. Nobody vouches for that any more.
func (r *Report) Choose(going []signers.Signer) {
	r.Chosen = append(r.Chosen, signers.Without(going, r.Chosen)...)
	r.Kept = append([]signers.Signer{}, signers.Without(r.Kept, going)...)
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
