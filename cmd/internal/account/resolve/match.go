// Package resolve finds the credential, session or key that a person means.
//
// [Match] is the one rule for what a typed name can mean. [Credential], [Session]
// and [DelegatedKey] apply it, settle on one match, and explain if they cannot.
package resolve

import (
	"errors"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

// ErrNoMatch is the cause of the error for a name that no credential or delegated key has.
var ErrNoMatch = errors.New("nothing has that name")

// Names are what a person may call one thing. An empty name matches nothing.
type Names struct {
	// ID matches as [IsID] says.
	ID string
	// Nickname matches by [input.SameName], alone or as [Tagged] writes it.
	Nickname string
	// Type matches as Grid spells it, or as [TypeName] does.
	Type grid.CredentialType
	// Reference is an administrator's, and matches by [input.LooksSame].
	Reference string
}

// Match returns those of all that ref names.
//
// A nickname can be made to look like another thing's id, so a whole id means
// only the thing that has it. A short id gets no such preference.
func Match[T any](all []T, ref string, namesOf func(T) Names) []T {
	if isWholeID(ref) {
		byID := Where(all, func(item T) bool { return IsID(namesOf(item).ID, ref) })
		if len(byID) > 0 {
			return byID
		}
	}
	return Where(all, func(item T) bool { return namesOf(item).Include(ref) })
}

// Include reports whether ref is one of the names.
func (n Names) Include(ref string) bool {
	isType := n.Type != "" && n.Type == ParseType(ref)
	isReference := n.Reference != "" && ref != "" && input.LooksSame(n.Reference, ref)
	return IsID(n.ID, ref) || input.SameName(n.Nickname, ref) || n.isTagged(ref) || isType || isReference
}

// Tagged joins a nickname and a short id, as in iPhone-3f9a2c. It tells apart two things of one name.
func Tagged(nickname, id string) string {
	return nickname + "-" + id[max(0, len(id)-input.ShortIDLength):]
}

func (n Names) isTagged(ref string) bool {
	hyphen := strings.LastIndex(ref, "-")
	return hyphen > 0 && input.SameName(n.Nickname, ref[:hyphen]) && IsID(n.ID, ref[hyphen+1:])
}

// ByNickname returns the nickname if namesIt accepts that, or else its [Tagged] form. ok is false if neither will do.
func ByNickname(nickname, id string, namesIt func(ref string) bool) (ref string, ok bool) {
	for _, ref := range []string{nickname, Tagged(nickname, id)} {
		if namesIt(ref) {
			return ref, true
		}
	}
	return "", false
}

// IsID reports whether ref is id: whole, as its bare UUID, or as a short id.
func IsID(id, ref string) bool {
	if id == "" {
		return false
	}
	if strings.EqualFold(id, input.Trim(ref)) {
		return true
	}
	if end, isShort := input.ShortID(ref); isShort {
		return strings.HasSuffix(strings.ToLower(id), end)
	}
	kind, _, _ := input.Split(id)
	whole, err := input.ID(kind, ref)
	return err == nil && strings.EqualFold(id, whole)
}

func isWholeID(ref string) bool {
	_, _, ok := input.Split(ref)
	return ok
}

// TypeName is a type as it is typed: email-otp for EMAIL_OTP.
func TypeName(t grid.CredentialType) string {
	return strings.ToLower(strings.ReplaceAll(string(t), "_", "-"))
}

// ParseType is the reverse of [TypeName].
func ParseType(s string) grid.CredentialType {
	name := input.Trim(input.WithoutInvisible(s))
	return grid.CredentialType(strings.ToUpper(strings.ReplaceAll(name, "-", "_")))
}
