package lockdown

import (
	"strings"

	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/grid"
)

// WarningsFor returns what would deserve a look if, of all that was last seen, only
// remaining were left. It has the warnings of "accounts show", and a lockdown's own.
func (r *Report) WarningsFor(remaining []signers.Signer) []signers.Warning {
	warnings := append(r.seen.Only(remaining).Warnings(), r.walletWarnings...)
	warn := func(code, id, message string) {
		warnings = append(warnings, signers.Warning{Code: code, ID: id, Message: message})
	}
	isRecent := signers.IDs(Recent(r.seen))
	for _, x := range remaining {
		if x.Kind == signers.Session {
			continue
		}
		// Nothing says which device was lost, or which one has the number.
		if x.Type == string(grid.SMSOTP) && x.Status == "" {
			warn("SMS_REMAINS", x.ID, "its codes may go to the lost phone")
		}
		if x.IsPendingCardKey() {
			warn("KEY_PENDING", x.ID, "a card's unfinished key, which cannot sign and cannot be revoked")
		}
		if isRecent[x.ID] && !signers.Has(r.Kept, x.ID) {
			warn("UNDECIDED", x.ID, "nobody has vouched for it")
		}
		if hasEntry(r.failedEarlier, x.ID) {
			warn("NOT_REVOKED", x.ID, "an earlier run failed to revoke it")
		}
	}
	for _, address := range r.NewAddresses {
		warn("NEW_ADDRESS", "", "Codes go to "+address+" now, and did not when the lockdown began.")
	}
	return warnings
}

// Mark returns what follows the label of a signer that has warnings, and is empty for one that has none.
func Mark(warnings []signers.Warning, id string) string {
	var messages []string
	for _, w := range warnings {
		if w.ID == id {
			messages = append(messages, w.Message)
		}
	}
	if len(messages) == 0 {
		return ""
	}
	return " ! " + strings.Join(messages, "; ")
}
