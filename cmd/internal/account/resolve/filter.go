package resolve

import (
	"slices"

	"gridauth/pkg/grid"
)

// A Filter says which credentials a command can work with.
type Filter struct {
	Fits func(grid.Credential) bool
	// Noun is what errors call one that fits.
	Noun string
	// TakesCode marks a command that has --otp, whose user may put a code in the wrong place.
	TakesCode bool
	// Meant, if set, points to the credentials that the command's flags are for.
	// It only settles between several that fit.
	Meant func(grid.Credential) bool
}

// Any fits every credential.
func Any() Filter {
	return Filter{
		Fits: func(grid.Credential) bool { return true },
		Noun: "a credential",
	}
}

// OfType fits the credentials of a type that can log in. Email and SMS count as one.
func OfType(t grid.CredentialType) Filter {
	if t.IsOTP() {
		return Filter{
			Fits:      func(c grid.Credential) bool { return c.Type.IsOTP() && c.Active() },
			Noun:      "an OTP credential",
			TakesCode: true,
		}
	}
	return Filter{
		Fits: func(c grid.Credential) bool { return c.Type == t && c.Active() },
		Noun: "a credential of type " + TypeName(t),
	}
}

// Apply returns those of all that fit.
func (f Filter) Apply(all []grid.Credential) []grid.Credential {
	return Where(all, f.Fits)
}

// prefer returns those of credentials that are preferred, if any is, and otherwise all of them.
func prefer(credentials []grid.Credential, preferred func(grid.Credential) bool) []grid.Credential {
	if preferred == nil || len(credentials) < 2 || !slices.ContainsFunc(credentials, preferred) {
		return credentials
	}
	return Where(credentials, preferred)
}

// Where returns those of all that fit. The result is never nil, so that it is a list in JSON.
func Where[T any](all []T, fits func(T) bool) []T {
	kept := []T{}
	for _, item := range all {
		if fits(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Has reports whether one of credentials has this id.
func Has(credentials []grid.Credential, id string) bool {
	return slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.ID == id })
}
