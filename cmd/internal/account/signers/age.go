package signers

import (
	"cmp"
	"slices"

	"gridauth/cmd/internal/term/view"
)

// Ages returns a short text for each signer, by its id: its type, its age and any warning.
// That is what tells two of one name apart, as in "PASSKEY, ! added 2h ago".
func (s Snapshot) Ages() map[string]string {
	warnings := s.Warnings()
	ages := map[string]string{}
	for _, x := range s.Signers() {
		text := cmp.Or(x.Type, "delegated key")
		if x.AdminReference != "" {
			text += " of administrator " + x.AdminReference
		}
		var warning Warning
		if i := slices.IndexFunc(warnings, func(w Warning) bool { return w.ID == x.ID }); i >= 0 {
			warning = warnings[i]
		}
		if !x.Since.IsZero() && warning.Code != "ADDED" {
			text += ", added " + view.Duration(s.At.Sub(x.Since)) + " ago"
		}
		if warning.Message != "" {
			text += ", ! " + warning.Message
		}
		if x.Status != "" {
			text += ", " + x.Status
		}
		ages[x.ID] = text
	}
	return ages
}
