// Package lockdown makes the decisions of "gridauth lockdown". It works on plain
// values: it sends nothing, asks nothing, and reads neither a file nor a clock.
//
// The command looks at the account, which gives a [signers.Snapshot], and then:
//
//  1. [Find] turns each name that was typed into the signers that it means.
//  2. [NewPlan] says how those are revoked, and in what order.
//  3. The command carries the plan out. Its ledger says what became of each removal.
//  4. The command looks again. The [Report] is worked out from the ledger and
//     that look, and notes what has appeared since the look before.
//  5. [Rounds] says whether to go back to step 2.
//
// A lockdown that stops early can be run again. [Report.Continue] gives the new
// run what the last one did and saw.
package lockdown

import "gridauth/cmd/internal/account/signers"

// maxChases limits the rounds that only end the sessions of a device which keeps logging in.
const maxChases = 3

// Rounds decides when a lockdown has done all that it can. A round is a plan
// that is carried out, and the look that follows it.
type Rounds struct {
	// offered are the signers that the user has had the chance to choose.
	offered []signers.Signer
	chases  int
}

// NewRounds starts from the first look. appeared is what an earlier run has seen appear.
func NewRounds(first signers.Snapshot, appeared []signers.Signer) *Rounds {
	return &Rounds{offered: signers.Without(Choices(first), appeared)}
}

// ToAsk returns those of appeared that the user has not been asked about yet, and counts them as asked.
func (r *Rounds) ToAsk(appeared []signers.Signer) []signers.Signer {
	fresh := signers.Without(appeared, r.offered)
	r.offered = append(r.offered, fresh...)
	return fresh
}

// Again reports whether another round is needed, given the latest look and what else the user has chosen.
func (r *Rounds) Again(latest signers.Snapshot, chosen []signers.Signer) bool {
	if len(chosen) > 0 {
		return true
	}
	r.chases++
	othersAreLoggedIn := len(latest.Active) != len(latest.Held)
	return othersAreLoggedIn && r.chases < maxChases
}
