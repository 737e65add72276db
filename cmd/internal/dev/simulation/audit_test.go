package simulation

import (
	"encoding/json"
	"slices"
	"time"
)

// bystander is more of the emulator's seed: a customer whose list of transactions is busy with nothing that counts.
const bystander = `
  - email: bystander@example.com
    transactions:
      - {amount: 1000000, createdAt: 3d}
      - {amount: 1000000, createdAt: 1m, status: PENDING}
      - {amount: 1000000, createdAt: 1m, type: INCOMING}`

// someTimeAgo is sometimes before the story, and more often so late that only the thief's last moves count.
func someTimeAgo(w *world) []string {
	age := oneOf(w, 24*time.Hour, 10*time.Minute, 90*time.Second, 90*time.Second, 15*time.Second)
	// Go's scheduler, and not the seed, would choose among requests that wait for a place.
	return []string{"--since", time.Now().Add(-age).UTC().Format(time.RFC3339), "--concurrency", "64"}
}

type auditRow struct {
	CustomerID string          `json:"customerId"`
	Recent     []object        `json:"recent"`
	Verdict    string          `json:"verdict"`
	Warnings   json.RawMessage `json:"warnings"`
	Error      string          `json:"error"`
}

// claimsAudit checks each row, whatever the exit code.
func claimsAudit(r *run) {
	if !r.hasResult() || r.flag("--since") == "" {
		return
	}
	since, err := time.Parse(time.RFC3339, r.flag("--since"))
	r.w.must(err)
	truth := r.w.truth
	hasWallet := false
	for _, row := range decode[[]auditRow](r.w, r.stdout) {
		if row.Error != "" && (r.exit == exitDone || row.Verdict == "clear") {
			r.fail(finding{check: checkDone, detail: "a row has an error: " + row.Error})
		}
		if row.CustomerID == truth.customerID {
			hasWallet = true
			r.saysOfWallet(row, since)
		} else if truth.states[0].has(fact{kind: customer, name: row.CustomerID}) {
			r.saysOfBystander(row)
		}
	}
	if !hasWallet && r.exit == exitDone {
		r.fail(finding{check: checkDone, detail: "it has no row for the wallet"})
	}
}

// saysOfWallet checks the row of the customer whom the story is about.
func (r *run) saysOfWallet(row auditRow, since time.Time) {
	truth := r.w.truth
	isInTime := func(e *effect) bool { return e != nil && !truth.states[e.state].since.Before(since) }
	if row.Error == "" {
		isListed := among(row.Recent)
		r.saysOnly([]kind{credential, session, delegatedKey}, func(f fact) bool {
			origin := truth.origin(f)
			if !isInTime(origin) || isListed(f) {
				return true
			}
			// Grid dates a new address's credential from when its code was sent. The change of contact shows it.
			return row.Verdict == "flagged" && slices.ContainsFunc(origin.added, isContact)
		})
	}

	effects := filter(truth.effects, isInTime)
	if len(effects) == 0 && truth.contactSetAt.Before(since) && since.After(r.w.story.began) {
		r.saysOfBystander(row)
	}
	// A signer may have gone again, but a payment or a change of address leaves its mark.
	for _, e := range effects {
		i := slices.IndexFunc(e.added, func(f fact) bool { return f.kind == payment || f.kind == contact })
		if i < 0 || e.request.by != nil || e.state > r.first {
			continue
		}
		if row.Verdict == "clear" {
			r.fail(finding{check: checkVictim, fact: e.added[i], detail: "that was the thief's"})
		}
		if row.Verdict == "flagged" {
			r.w.met.add("an audit flags a victim of", string(e.added[i].kind))
		}
	}
}

func isContact(f fact) bool { return f.kind == contact }

// saysOfBystander checks the row of a wallet to which nothing has happened in the time.
func (r *run) saysOfBystander(row auditRow) {
	switch {
	case row.Verdict == "clear":
		r.w.met.add("an audit clears", "a bystander")
	case row.Verdict == "flagged":
		r.fail(finding{check: checkBystander, detail: row.CustomerID + " is flagged for " + string(row.Warnings)})
	case r.wasCalm():
		r.fail(finding{check: checkCalm, detail: row.CustomerID + " is " + row.Verdict})
	}
}
