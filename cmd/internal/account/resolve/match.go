// Package resolve finds the credential, session or key that a person means.
package resolve

import (
	"context"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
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
	return Filter{Fits: func(grid.Credential) bool { return true }, Noun: "a credential"}
}

// OfType fits the credentials of a type that can log in. Email and SMS count as one.
func OfType(t grid.CredentialType) Filter {
	if t.IsOTP() {
		return Filter{Fits: func(c grid.Credential) bool { return c.Type.IsOTP() && c.Active() }, Noun: "an OTP credential", TakesCode: true}
	}
	return Filter{Fits: func(c grid.Credential) bool { return c.Type == t && c.Active() }, Noun: "a credential of type " + TypeName(t)}
}

// Apply returns those of all that fit.
func (f Filter) Apply(all []grid.Credential) []grid.Credential {
	return slices.DeleteFunc(slices.Clone(all), func(c grid.Credential) bool { return !f.Fits(c) })
}

// prefer returns those of credentials that are preferred, if any is, and otherwise all of them.
func prefer(credentials []grid.Credential, preferred func(grid.Credential) bool) []grid.Credential {
	if preferred == nil || len(credentials) < 2 || !slices.ContainsFunc(credentials, preferred) {
		return credentials
	}
	return Filter{Fits: preferred}.Apply(credentials)
}

// Has reports whether one of credentials has this id.
func Has(credentials []grid.Credential, id string) bool {
	return slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.ID == id })
}

// TypeName is a type as it is typed: email-otp for EMAIL_OTP.
func TypeName(t grid.CredentialType) string {
	return strings.ToLower(strings.ReplaceAll(string(t), "_", "-"))
}

// ParseType is the reverse of [TypeName].
func ParseType(s string) grid.CredentialType {
	return grid.CredentialType(strings.ToUpper(strings.ReplaceAll(input.Trim(input.WithoutInvisible(s)), "-", "_")))
}

// Named reports whether ref is c's id in any form, its nickname or its type.
func Named(c grid.Credential, ref string) bool {
	return IsID(c.ID, ref) || c.Type == ParseType(ref) || IsNickname(c.Nickname, ref)
}

// ShortName is the shortest argument that names c alone among all: its type, or else its id.
func ShortName(c grid.Credential, all []grid.Credential) string {
	name := TypeName(c.Type)
	if found, err := Credential(all, name, Any()); !c.Owners() || err != nil || found.ID != c.ID {
		return c.ID
	}
	return name
}

// Credential returns the one credential that ref names and the command can use.
func Credential(all []grid.Credential, ref string, f Filter) (grid.Credential, error) {
	matches := Filter{Fits: func(c grid.Credential) bool { return Named(c, ref) }}.Apply(all)
	// A nickname can be made to look like another credential's id; the id wins.
	if id, err := input.ID(input.Credential, ref); err == nil {
		if i := slices.IndexFunc(matches, func(c grid.Credential) bool { return strings.EqualFold(c.ID, id) }); i >= 0 {
			matches = matches[i : i+1]
		}
	}
	fitting := prefer(f.Apply(matches), f.Meant)
	// A type means the owner's, and neither an administrator's nor a replacement.
	if !slices.ContainsFunc(fitting, func(c grid.Credential) bool { return c.Type != ParseType(ref) }) {
		fitting = prefer(fitting, grid.Credential.Owners)
	}
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case len(fitting) > 1:
		return grid.Credential{}, ambiguous(input.Errorf("%q is ambiguous: it matches %d credentials", ref, len(fitting)), fitting)
	case len(matches) > 0:
		return grid.Credential{}, input.Errorf("%s is not %s", view.Credential(matches[0]), f.Noun)
	}
	if code, notCode := input.OTP(ref); f.TakesCode && notCode == nil && strings.ContainsAny(ref, "0123456789") { // which is not for showing
		e := input.Errorf("the account has no credential that matches the argument").WithHint(contents(all))
		if strings.Trim(code, "0123456789") == "" {
			e.Message += "; a code goes in --otp"
		}
		return grid.Credential{}, e
	}
	if kind, _, ok := input.Split(ref); ok && kind != "" && !kind.Is(input.Credential) {
		_, err := input.ID(input.Credential, ref)
		return grid.Credential{}, err
	}
	return grid.Credential{}, input.Errorf("the account has no credential that matches %.80q", ref).WithHint(contents(all))
}

// ambiguous lists the matches, by id in the message so that JSON readers have them too.
func ambiguous(e *input.Error, matches []grid.Credential) error {
	var ids []string
	for _, c := range matches {
		ids = append(ids, c.ID)
	}
	e.Message += ": " + strings.Join(ids, ", ")
	return e.WithHint("name one by its id:\n" + listing(matches))
}

func contents(all []grid.Credential) string {
	if len(all) == 0 {
		return "it has no wallet yet; its first credential makes one: see gridauth credentials add --help"
	}
	return "it has:\n" + listing(all)
}

func listing(credentials []grid.Credential) string {
	var lines []string
	for _, c := range credentials {
		lines = append(lines, ui.Line(c.ID+"  "+view.CredentialLabel(c)))
	}
	return strings.Join(lines, "\n")
}

// Choose returns the credential in args. With none it is the owner's email
// credential or the owner's only one that fits, and failing those it asks.
func Choose(ctx context.Context, u *ui.UI, all []grid.Credential, args []string, f Filter) (grid.Credential, error) {
	if len(args) > 0 {
		return Credential(all, args[0], f)
	}
	fitting := prefer(Filter{Fits: grid.Credential.Owners}.Apply(f.Apply(all)), f.Meant)
	if i := slices.IndexFunc(fitting, func(c grid.Credential) bool { return c.Type == grid.EmailOTP }); i >= 0 {
		return fitting[i], nil
	}
	if len(fitting) == 0 {
		return grid.Credential{}, input.Errorf("the account's owner does not have %s", f.Noun).WithHint(contents(all))
	}
	return OneOf(ctx, u, "Which credential?", fitting)
}

// OneOf returns the only one of credentials, or asks which.
func OneOf(ctx context.Context, u *ui.UI, question string, credentials []grid.Credential) (grid.Credential, error) {
	switch len(credentials) {
	case 0:
		return grid.Credential{}, input.Errorf("the account has no credential").WithHint(contents(nil))
	case 1:
		return credentials[0], nil
	}
	if !u.Interactive() {
		return grid.Credential{}, ambiguous(input.Errorf("%d credentials could be meant", len(credentials)), credentials)
	}
	return ui.Select(ctx, u, question, credentials, view.CredentialLabel)
}

// Credentials returns the credentials that refs name, each once.
func Credentials(all []grid.Credential, refs []string) (found []grid.Credential, err error) {
	for _, ref := range refs {
		c, err := Credential(all, ref, Any())
		if err != nil {
			return nil, err
		}
		if !Has(found, c.ID) {
			found = append(found, c)
		}
	}
	return found, nil
}
