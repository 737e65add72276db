// Package signers describes everything that can sign for an account.
//
// Grid keeps credentials, sessions and delegated keys in separate lists. A [Snapshot]
// has them all, gives each in the one form of a [Signer], and has a [Warning] for
// whatever deserves a look. Package examine reads it.
package signers

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// A Kind is a sort of signer.
type Kind string

// The kinds, in the order that they are shown.
const (
	Credential   Kind = "credential"
	Admin        Kind = "administrator" // one of an administrator's credentials
	Session      Kind = "session"
	DelegatedKey Kind = "delegatedKey"
)

// A Signer is one thing that can sign.
type Signer struct {
	Kind           Kind      `json:"kind"`
	ID             string    `json:"id"`
	Type           string    `json:"type,omitempty"`
	Nickname       string    `json:"nickname"`
	AdminReference string    `json:"adminReference,omitempty"`
	Since          time.Time `json:"createdAt,omitzero"`
	// Status is Grid's, for a replacement contact or a key that is not active yet. Otherwise it is empty.
	Status string `json:"status,omitempty"`
	// CardID is the card that a delegated key spends for.
	CardID string `json:"cardId,omitempty"`

	// note is what the sheet says of a session that has no warning.
	note string
}

// AddedSince reports whether a signer is new. One that has no date counts, since nothing shows that it is old.
func (s Signer) AddedSince(start time.Time) bool {
	return s.Since.IsZero() || !s.Since.Before(start)
}

// Label names a signer so that it differs from any look-alike.
func (s Signer) Label() string {
	switch {
	case s.IsWholeAdmin():
		return s.Name()
	case s.Kind == Session:
		return s.Name() + view.Mark("since", s.Since, s.ID)
	default:
		return s.Name() + view.Mark("added", s.Since, s.ID)
	}
}

// Name is the label without the date and the short id.
func (s Signer) Name() string {
	name := view.Credential(grid.Credential{
		Type:           grid.CredentialType(s.Type),
		Nickname:       s.Nickname,
		AdminReference: s.AdminReference,
		Status:         s.Status,
	})
	switch s.Kind {
	case Session:
		return "session of " + name
	case DelegatedKey:
		return "delegated key " + name
	case Admin:
		return "administrator " + s.AdminReference + ": " + cmp.Or(s.Nickname, s.Type)
	default:
		return name
	}
}

// IsWholeAdmin reports whether s stands for an administrator, and not for one of
// their credentials. That is all that the history knows of one who was removed.
func (s Signer) IsWholeAdmin() bool {
	return s.Kind == Admin && s.ID == s.AdminReference
}

// IsPendingCardKey reports whether s is a card's key that was never finished.
// It cannot sign, and Grid refuses to revoke it. An agent's pending key can be revoked.
func (s Signer) IsPendingCardKey() bool {
	return s.Status == "PENDING" && s.CardID != ""
}

func ofCredential(c grid.Credential) Signer {
	signer := Signer{
		Kind:           Credential,
		ID:             c.ID,
		Type:           string(c.Type),
		Nickname:       c.Nickname,
		AdminReference: c.AdminReference,
		Since:          c.CreatedAt,
	}
	if c.AdminReference != "" {
		signer.Kind = Admin
	}
	if !c.Active() {
		signer.Status = c.Status
	}
	return signer
}

// OfSession returns a session as a signer.
func OfSession(s grid.Session) Signer {
	return Signer{
		Kind:           Session,
		ID:             s.ID,
		Type:           string(s.Type),
		Nickname:       s.Nickname,
		AdminReference: s.AdminReference,
		Since:          s.CreatedAt,
	}
}

func ofKey(k grid.DelegatedKey) Signer {
	signer := Signer{Kind: DelegatedKey, ID: k.ID, Nickname: k.Nickname, Since: k.CreatedAt, CardID: k.CardID}
	if k.Status != "ACTIVE" {
		signer.Status = k.Status
	}
	return signer
}

// OfKind returns those of all that are of one kind.
func OfKind(all []Signer, kind Kind) []Signer {
	return resolve.Where(all, func(s Signer) bool { return s.Kind == kind })
}

// Without returns those of all that are not among others.
func Without(all, others []Signer) []Signer {
	isOther := IDs(others)
	return resolve.Where(all, func(s Signer) bool { return !isOther[s.ID] })
}

// IDs returns the set of the ids of all.
func IDs(all []Signer) map[string]bool {
	ids := map[string]bool{}
	for _, s := range all {
		ids[s.ID] = true
	}
	return ids
}

// Has reports whether one of all has this id.
func Has(all []Signer, id string) bool {
	return slices.ContainsFunc(all, func(s Signer) bool { return s.ID == id })
}

// Labels returns the label of each of all.
func Labels(all []Signer) []string {
	var labels []string
	for _, s := range all {
		labels = append(labels, s.Label())
	}
	return labels
}

// Hint returns the hint of an error: a heading, and a line for each of all.
func Hint(heading string, all []Signer) string {
	lines := []string{heading}
	for _, s := range all {
		lines = append(lines, ui.Line(s.Label()))
	}
	return strings.Join(lines, "\n")
}
