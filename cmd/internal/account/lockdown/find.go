package lockdown

import (
	"slices"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// nicknameLasts is how long a nickname or a type goes on meaning what was revoked.
// After that, "iPhone" is more likely a mistake for the phone that replaced it.
const nicknameLasts = 24 * time.Hour

// Lasting returns the account's signers without its sessions, which all end in any case.
func Lasting(s signers.Snapshot) []signers.Signer {
	return resolve.Where(s.Signers(), func(x signers.Signer) bool { return x.Kind != signers.Session })
}

// Choices returns the lasting signers that can be revoked.
func Choices(s signers.Snapshot) []signers.Signer {
	return resolve.Where(Lasting(s), func(x signers.Signer) bool { return !x.IsPendingCardKey() })
}

// WithWholeAdmins returns those of all that are chosen, together with the other
// credentials of each chosen administrator, since Grid removes those together.
func WithWholeAdmins(all, chosen []signers.Signer) []signers.Signer {
	return resolve.Where(all, func(x signers.Signer) bool {
		return slices.ContainsFunc(chosen, func(c signers.Signer) bool {
			sameAdmin := c.Kind == signers.Admin && c.AdminReference == x.AdminReference
			return c.ID == x.ID || sameAdmin
		})
	})
}

// A Found is what one name means. One of its fields is set.
type Found struct {
	// Signers are one credential, one delegated key, or credentials of one administrator.
	Signers []signers.Signer
	// Gone is something that this machine has revoked already.
	Gone *Entry
}

// Find returns what name means. past is this machine's history of the account,
// oldest first. It lets a lockdown be run again with the same names, while a
// mistyped name is still an error, and is not taken for something that has gone.
func Find(s signers.Snapshot, past []history.Entry, name string) (Found, error) {
	all := Lasting(s)
	matches := resolve.Match(all, name, namesOf)
	if len(matches) == 0 {
		if gone := findGone(s, past, name); gone != nil {
			return Found{Gone: gone}, nil
		}
		err := input.Errorf("the account has no credential, administrator or delegated key that matches %.80q", name)
		return Found{}, err.WithHint(signers.Hint("it has:", all))
	}
	goWithFirst := WithWholeAdmins(matches, matches[:1])
	if len(goWithFirst) < len(matches) {
		err := input.Errorf("%q is ambiguous: it matches %d", name, len(matches))
		return Found{}, err.WithHint(signers.Hint("name one by its id:", matches))
	}
	return Found{Signers: matches}, nil
}

// IsListed reports whether name fits any lasting signer that the account has.
func IsListed(s signers.Snapshot, name string) bool {
	return len(resolve.Match(Lasting(s), name, namesOf)) > 0
}

func namesOf(x signers.Signer) resolve.Names {
	names := resolve.Names{ID: x.ID, Nickname: x.Nickname}
	switch x.Kind {
	case signers.Credential:
		names.Type = grid.CredentialType(x.Type)
	case signers.Admin:
		names.Reference = x.AdminReference
	case signers.Session, signers.DelegatedKey:
	}
	return names
}

// findGone returns the latest removal in past that name means, or nil.
func findGone(s signers.Snapshot, past []history.Entry, name string) *Entry {
	listed := s.Signers()
	for _, e := range slices.Backward(past) {
		x, _ := targetOf(e.Action)
		mayHaveGone := e.Outcome == auth.Done || e.Outcome == auth.Unknown
		if mayHaveGone && RemovesAny(e, []string{name}, s.At) && !signers.Has(listed, x.ID) {
			return &Entry{Signer: x, At: e.Time, AlreadyGone: true}
		}
	}
	return nil
}

// RemovesAny reports whether e is a try to remove a lasting signer that one of names still means.
func RemovesAny(e history.Entry, names []string, now time.Time) bool {
	x, isRemoval := targetOf(e.Action)
	if !isRemoval || x.Kind == signers.Session {
		return false
	}
	known := namesOf(x)
	if now.Sub(e.Time) >= nicknameLasts {
		known = resolve.Names{ID: known.ID, Reference: known.Reference}
	}
	return slices.ContainsFunc(names, known.Include)
}

// targetOf returns what an action removes, and reports whether it is a removal.
func targetOf(action auth.Action) (signers.Signer, bool) {
	x := signers.Signer{ID: action.Target, Nickname: action.TargetNickname}
	switch action.Name {
	case "credentials revoke":
		x.Kind = signers.Credential
		x.Type = action.TargetType
	case "admins remove":
		x.Kind = signers.Admin
		x.AdminReference = action.Target
	case "delegated-keys revoke":
		x.Kind = signers.DelegatedKey
	case "session revoke":
		x.Kind = signers.Session
		x.Type = action.TargetType
	default:
		return signers.Signer{}, false
	}
	return x, true
}
