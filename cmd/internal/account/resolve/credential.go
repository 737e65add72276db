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

// Credential returns the one credential that ref names and the command can use.
func Credential(all []grid.Credential, ref string, f Filter) (grid.Credential, error) {
	matches := Match(all, ref, func(c grid.Credential) Names {
		return Names{ID: c.ID, Nickname: c.Nickname, Type: c.Type}
	})
	if len(matches) == 0 {
		return grid.Credential{}, noMatch(all, ref, f)
	}

	fitting := prefer(f.Apply(matches), f.Meant)
	// A type means the owner's credential, and neither an administrator's nor a replacement.
	hasOtherType := func(c grid.Credential) bool { return c.Type != ParseType(ref) }
	if !slices.ContainsFunc(fitting, hasOtherType) {
		fitting = prefer(fitting, grid.Credential.Owners)
	}
	switch len(fitting) {
	case 0:
		return grid.Credential{}, input.Errorf("%s is not %s", view.Credential(matches[0]), f.Noun)
	case 1:
		return fitting[0], nil
	default:
		err := input.Errorf("%q is ambiguous: it matches %d credentials", ref, len(fitting))
		return grid.Credential{}, ambiguous(err, fitting)
	}
}

// Credentials returns the credentials that refs name, each once.
func Credentials(all []grid.Credential, refs []string) ([]grid.Credential, error) {
	var found []grid.Credential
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

// ShortName is the shortest argument that names c alone among all: its type, or else its id.
func ShortName(c grid.Credential, all []grid.Credential) string {
	if !c.Owners() {
		return c.ID
	}
	name := TypeName(c.Type)
	found, err := Credential(all, name, Any())
	if err != nil || found.ID != c.ID {
		return c.ID
	}
	return name
}

// Choose returns the credential to log in with: the one in args. With none it is the
// owner's email credential or the owner's only one that fits, and failing those it asks.
func Choose(ctx context.Context, u *ui.UI, all []grid.Credential, args []string, f Filter) (grid.Credential, error) {
	if len(args) > 0 {
		return Credential(all, args[0], f)
	}
	owners := Where(f.Apply(all), grid.Credential.Owners)
	fitting := prefer(owners, f.Meant)
	if len(fitting) == 0 {
		return grid.Credential{}, input.Errorf("the account's owner does not have %s", f.Noun).WithHint(contents(all))
	}
	for _, c := range fitting {
		if c.Type == grid.EmailOTP {
			return c, nil
		}
	}
	return OneOf(ctx, u, "Log in with which credential?", fitting)
}

// OneOf returns the only one of credentials, or asks which.
func OneOf(ctx context.Context, u *ui.UI, question string, credentials []grid.Credential) (grid.Credential, error) {
	switch {
	case len(credentials) == 0:
		return grid.Credential{}, input.Errorf("the account has no credential").WithHint(contents(nil))
	case len(credentials) == 1:
		return credentials[0], nil
	case !u.Interactive():
		err := input.Errorf("%d credentials could be meant", len(credentials))
		return grid.Credential{}, ambiguous(err, credentials)
	default:
		return ui.Select(ctx, u, question, credentials, view.CredentialLabel)
	}
}

// noMatch is the error for a ref that names none of all.
func noMatch(all []grid.Credential, ref string, f Filter) error {
	code, err := input.OTP(ref)
	mayBeCode := f.TakesCode && err == nil && strings.ContainsAny(ref, "0123456789")
	if mayBeCode {
		// A code is a secret, so the message does not repeat it.
		e := input.Errorf("the account has no credential that matches the argument").WithHint(contents(all))
		if strings.Trim(code, "0123456789") == "" {
			e.Message += "; a code goes in --otp"
		}
		return e
	}
	if isWholeID(ref) {
		if _, err := input.ID(input.Credential, ref); err != nil {
			return err // it is the id of something else, and the error says of what
		}
	}
	return input.Errorf("the account has no credential that matches %.80q", ref).
		WithCause(ErrNoMatch).WithHint(contents(all))
}

// ambiguous adds the matches to e. Their ids are in the message, so that a reader of JSON has them too.
func ambiguous(e *input.Error, matches []grid.Credential) error {
	var ids []string
	for _, c := range matches {
		ids = append(ids, c.ID)
	}
	e.Message += ": " + strings.Join(ids, ", ")
	return e.WithHint("name one by its id:\n" + listing(matches))
}

// contents is a hint that says which credentials the account has.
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
