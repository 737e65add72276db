package examine

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/term/view"
)

// A Verdict is what an examination comes to.
type Verdict string

// The verdicts.
const (
	// Flagged means that something has happened which a thief could have done.
	Flagged Verdict = "flagged"
	// Unknown means that nothing was found, but not everything was checked.
	Unknown Verdict = "unknown"
	// Clear means that every check was made, and none found anything.
	Clear Verdict = "clear"
)

// Verdict judges the findings.
func (f Findings) Verdict() Verdict {
	switch {
	case len(f.Recent()) > 0 || slices.ContainsFunc(f.Warnings(), Flags):
		return Flagged
	case len(f.NotChecked()) > 0:
		return Unknown
	default:
		return Clear
	}
}

// Flags reports whether a warning is about the time that was examined, and so flags a wallet.
func Flags(w signers.Warning) bool {
	return slices.Contains([]string{"CHANGED", "CONTACT_DIFFERS", "PAID_OUT", "ACCOUNT_BLOCKED"}, w.Code)
}

// Recent returns the signers that are new.
func (f Findings) Recent() []signers.Signer {
	isNew := func(x signers.Signer) bool { return x.AddedSince(f.Since) }
	return append([]signers.Signer{}, resolve.Where(f.Signers(), isNew)...)
}

// LastEvent returns the time of the newest signer, payment or change that flags the wallet,
// or zero if there is none. One that Grid gives no time for may have been just now.
func (f Findings) LastEvent() time.Time {
	times := []time.Time{{}}
	for _, signer := range f.Recent() {
		times = append(times, cmp.Or(signer.Since, f.At))
	}
	for _, payment := range f.Payments {
		times = append(times, cmp.Or(payment.At, f.At))
	}
	updated := map[string]time.Time{f.Customer.ID: f.Customer.UpdatedAt()}
	for _, c := range f.Credentials {
		updated[c.ID] = c.UpdatedAt
	}
	for _, k := range f.Keys {
		updated[k.ID] = k.UpdatedAt
	}
	for _, w := range f.Snapshot.Warnings() {
		if Flags(w) {
			times = append(times, updated[w.ID])
		}
	}
	return slices.MaxFunc(times, time.Time.Compare)
}

// Warnings returns all that deserves a look: of the signers, and of the wallet as a whole.
func (f Findings) Warnings() []signers.Warning {
	ofSigners := f.Snapshot.Warnings()
	if f.Err(Credentials) != nil {
		// These say that some credential is not there, which only their list can show.
		needList := []string{"CREDENTIAL_GONE", "NO_WALLET", "NO_BACKUP"}
		ofSigners = resolve.Where(ofSigners, func(w signers.Warning) bool { return !slices.Contains(needList, w.Code) })
	}
	return append(ofSigners, f.WalletWarnings()...)
}

// WalletWarnings returns what deserves a look and is about no signer: the contact, the accounts and the money.
func (f Findings) WalletWarnings() []signers.Warning {
	var warnings []signers.Warning
	warn := func(code, message string) {
		warnings = append(warnings, signers.Warning{Code: code, Message: message})
	}
	if f.Customer.ID != "" {
		if filed := f.OnFile.Email; filed != "" && !strings.EqualFold(filed, f.Customer.Email) {
			warn("CONTACT_DIFFERS", differs("email address", f.Customer.Email, filed))
		}
		if filed := f.OnFile.PhoneNumber; filed != "" && filed != f.Customer.PhoneNumber {
			warn("CONTACT_DIFFERS", differs("phone number", f.Customer.PhoneNumber, filed))
		}
	}
	for _, account := range f.Accounts {
		if account.Blocked() {
			warn("ACCOUNT_BLOCKED", "Grid has blocked the "+signers.Currency(account)+" account: it is "+account.Status+".")
		}
	}
	if len(f.Payments) > 0 {
		message := view.Count(len(f.Payments), "payment") + " left the wallet"
		if total := Sum(Totals(f.Payments)); total != "" {
			message += ": " + total
		}
		warn("PAID_OUT", message+".")
	}
	return warnings
}

func differs(what, atGrid, onFile string) string {
	if atGrid == "" {
		return "Grid has no " + what + ", and the file has " + onFile + "."
	}
	return "Grid has the " + what + " " + atGrid + ", and the file has " + onFile + "."
}

// A Gap is a check that was not made.
type Gap struct {
	What   Part   `json:"what"`
	Reason string `json:"reason"`
}

// NotChecked returns the checks that were not made. It is empty if all were.
func (f Findings) NotChecked() []Gap {
	gaps := []Gap{}
	for _, part := range []Part{Credentials, Sessions, DelegatedKeys, Accounts, Contact, Payments} {
		if err := f.Err(part); err != nil {
			gaps = append(gaps, Gap{What: part, Reason: err.Error()})
		}
	}
	if f.Customer.ID != "" && f.Customer.UpdatedAt().IsZero() {
		gaps = append(gaps, Gap{What: Contact, Reason: "Grid does not say when the customer was last changed"})
	}
	return gaps
}
