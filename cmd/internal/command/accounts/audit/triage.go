package audit

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/grid"
)

// Triage is what has happened to a wallet since some time.
type Triage struct {
	// Recent are the signers that are new. It is null if none was found, but some could not be listed.
	Recent []signers.Signer `json:"recent"`
	// LockedDownAt is when a lockdown of the wallet last finished, if that was in the time.
	LockedDownAt time.Time         `json:"lockedDownAt,omitzero"`
	Verdict      examine.Verdict   `json:"verdict"`
	Warnings     []signers.Warning `json:"warnings"`
	NotChecked   []examine.Gap     `json:"notChecked"`
	Payments     []examine.Payment `json:"payments"`
	Balances     []grid.Amount     `json:"balances"`

	// name and phone are the customer's, as Grid has them.
	name  string
	phone string
	// flags describes the warnings that flag the wallet.
	flags []string
	// lastEvent is the time of the newest thing that flags the wallet.
	lastEvent time.Time
	// lacksKeys reports that Grid answered as one that has no delegated keys.
	lacksKeys bool
}

func newTriage(f examine.Findings, lockedDownAt time.Time) *Triage {
	return &Triage{
		Recent:       f.Recent(),
		LockedDownAt: lockedDownAt,
		Verdict:      f.Verdict(),
		Warnings:     f.Warnings(),
		NotChecked:   f.NotChecked(),
		Payments:     f.Payments,
		Balances:     f.Balances(),
		name:         f.Customer.Name(),
		phone:        f.Customer.PhoneNumber,
		flags:        flagLines(f),
		lastEvent:    f.LastEvent(),
		lacksKeys:    f.Keys == nil && f.Err(examine.DelegatedKeys) == nil,
	}
}

// flagLines describes the warnings that flag a wallet.
func flagLines(f examine.Findings) []string {
	flags := resolve.Where(f.Warnings(), examine.Flags)
	lines := signers.General(flags, f.Owner())
	for _, signer := range f.Signers() {
		if i := slices.IndexFunc(flags, func(w signers.Warning) bool { return w.ID == signer.ID }); i >= 0 {
			lines = append(lines, "! "+signer.Name()+" was "+flags[i].Message+".")
		}
	}
	return lines
}

// notExamined returns the triage of a row that names no wallet.
func notExamined(reason string) *Triage {
	return &Triage{
		Verdict:    examine.Unknown,
		Warnings:   []signers.Warning{},
		NotChecked: []examine.Gap{{What: examine.Everything, Reason: reason}},
		Payments:   []examine.Payment{},
		Balances:   []grid.Amount{},
	}
}

// addGap notes a check that turns out not to have been made.
func (t *Triage) addGap(what examine.Part, reason string) {
	t.NotChecked = append(t.NotChecked, examine.Gap{What: what, Reason: reason})
	if t.Verdict == examine.Clear {
		t.Verdict = examine.Unknown
	}
}

// A Need is what a customer needs of the desk. The most urgent is the least.
type Need int

// The needs.
const (
	// NeedsLockdown is a flagged customer for whom no lockdown has finished since the last thing happened.
	NeedsLockdown Need = iota
	// LockedDown is any other flagged customer.
	LockedDown
	// NeedsCheck is a customer, or a row, whose verdict is unknown.
	NeedsCheck
	// NeedsNothing is a customer who is clear.
	NeedsNothing
)

// Need says what is left to do. Times are in whole seconds, so what
// happened in the same second as a lockdown may have come after it.
func (t *Triage) Need() Need {
	switch {
	case t.Verdict == examine.Clear:
		return NeedsNothing
	case t.Verdict == examine.Unknown:
		return NeedsCheck
	case t.lastEvent.Before(t.LockedDownAt):
		return LockedDown
	default:
		return NeedsLockdown
	}
}

// atStake is what the wallet holds and what has left it. It is only for
// putting wallets in order, so it counts every currency at its face value.
func (t *Triage) atStake() float64 {
	total := 0.0
	for _, amount := range slices.Concat(t.Balances, examine.Totals(t.Payments)) {
		value := float64(amount.Amount)
		if decimals := amount.Currency.Decimals; decimals != nil {
			value /= math.Pow10(*decimals)
		}
		total += value
	}
	return total
}

// ByUrgency returns one row for each wallet, and each row that names
// none. The most urgent come first, and of those, the most at stake.
func (r Result) ByUrgency() []Row {
	rows := slices.Clone(r.Rows)
	slices.SortStableFunc(rows, func(a, b Row) int {
		return cmp.Or(cmp.Compare(a.Need(), b.Need()), cmp.Compare(b.atStake(), a.atStake()))
	})
	seen := map[string]bool{}
	return slices.DeleteFunc(rows, func(row Row) bool {
		isRepeat := row.walletKey() != "" && seen[row.walletKey()]
		seen[row.walletKey()] = true
		return isRepeat
	})
}
