package cli

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
)

// A filter says which credentials a command can work with.
type filter struct {
	fits func(grid.Credential) bool
	noun string
}

func anyCredential() filter {
	return filter{func(grid.Credential) bool { return true }, "a credential"}
}

func otpCredential() filter {
	return filter{func(c grid.Credential) bool { return c.Type.IsOTP() }, "an OTP credential"}
}

func ofType(t grid.CredentialType) filter {
	if t.IsOTP() {
		return otpCredential()
	}
	return filter{func(c grid.Credential) bool { return c.Type == t }, "a credential of type " + typeName(t)}
}

func canLogIn(c grid.Credential) bool {
	return c.Type.IsOTP() || c.Type == grid.OAuth || c.Type == grid.Passkey
}

func loginCredential() filter { return filter{canLogIn, "a credential that gridauth can log in with"} }

func (f filter) apply(all []grid.Credential) []grid.Credential {
	return slices.DeleteFunc(slices.Clone(all), func(c grid.Credential) bool { return !f.fits(c) })
}

// typeName is a type as it is typed: email-otp for EMAIL_OTP.
func typeName(t grid.CredentialType) string {
	return strings.ToLower(strings.ReplaceAll(string(t), "_", "-"))
}

func parseType(s string) grid.CredentialType {
	return grid.CredentialType(strings.ToUpper(strings.ReplaceAll(input.Trim(s), "-", "_")))
}

// named reports whether ref is c's id, its bare UUID, its nickname or its type.
func named(c grid.Credential, ref string) bool {
	id, _ := input.ID(input.Credential, ref)
	nickname := norm.NFC.String(input.Trim(c.Nickname))
	return strings.EqualFold(c.ID, id) || strings.EqualFold(c.ID, input.Trim(ref)) || c.Type == parseType(ref) ||
		nickname != "" && strings.EqualFold(nickname, norm.NFC.String(input.Trim(ref)))
}

// shortName is the shortest argument that names c alone among all: its type, or else its id.
func shortName(c grid.Credential, all []grid.Credential) string {
	name := typeName(c.Type)
	if slices.ContainsFunc(all, func(other grid.Credential) bool { return other.ID != c.ID && named(other, name) }) {
		return c.ID
	}
	return name
}

// matchCredential returns the one credential that ref names and the command can use.
func matchCredential(all []grid.Credential, ref string, f filter) (grid.Credential, error) {
	matches := filter{fits: func(c grid.Credential) bool { return named(c, ref) }}.apply(all)
	// A nickname can be made to look like another credential's id; the id wins.
	if id, err := input.ID(input.Credential, ref); err == nil {
		if i := slices.IndexFunc(matches, func(c grid.Credential) bool { return strings.EqualFold(c.ID, id) }); i >= 0 {
			matches = matches[i : i+1]
		}
	}
	fitting := f.apply(matches)
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case len(fitting) > 1:
		return grid.Credential{}, ambiguous(input.Errorf("%q is ambiguous: it matches %d credentials", ref, len(fitting)), fitting)
	case len(matches) > 0:
		return grid.Credential{}, input.Errorf("%s is not %s", describe(matches[0]), f.noun)
	}
	if _, notCode := input.OTP(ref); notCode == nil && strings.ContainsAny(ref, "0123456789") { // which is not for showing
		return grid.Credential{}, input.Errorf("the argument names a credential, and none matches; a code goes in --otp")
	}
	if kind, _, ok := input.Split(ref); ok && kind != "" && !kind.Is(input.Credential) {
		_, err := input.ID(input.Credential, ref)
		return grid.Credential{}, err
	}
	return grid.Credential{}, input.Errorf("the account has no credential that matches %.80q", ref).WithHint("it has:\n" + listing(all))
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

func listing(credentials []grid.Credential) string {
	var lines []string
	for _, c := range credentials {
		lines = append(lines, ui.Line(c.ID+"  "+describe(c)))
	}
	return strings.Join(lines, "\n")
}

// chooseCredential returns the credential in args. With none it is the email
// credential or the only one that fits, and failing those it asks.
func (a *app) chooseCredential(ctx context.Context, args []string, f filter) (grid.Credential, error) {
	all, err := a.listCredentials(ctx)
	if err != nil {
		return grid.Credential{}, err
	}
	if len(args) > 0 {
		return matchCredential(all, args[0], f)
	}
	fitting := f.apply(all)
	if i := slices.IndexFunc(fitting, func(c grid.Credential) bool { return c.Type == grid.EmailOTP }); i >= 0 {
		return fitting[i], nil
	}
	if len(fitting) == 0 {
		return grid.Credential{}, input.Errorf("the account does not have %s", f.noun).WithHint("it has:\n" + listing(all))
	}
	return a.oneOf(ctx, "Which credential?", fitting)
}

// oneOf returns the only one of credentials, or asks which.
func (a *app) oneOf(ctx context.Context, question string, credentials []grid.Credential) (grid.Credential, error) {
	if len(credentials) == 1 {
		return credentials[0], nil
	}
	if !a.ui.Interactive() {
		return grid.Credential{}, ambiguous(input.Errorf("%d credentials could be meant", len(credentials)), credentials)
	}
	return ui.Select(ctx, a.ui, question, credentials, credentialLabel)
}
