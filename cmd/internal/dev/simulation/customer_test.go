package simulation

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// The arguments and claims of the commands for the customer and the wallet.

func newContact(w *world) []string {
	name := w.newName("kim")
	args := []string{"--email", name + "@example.com"}
	if w.config.Protocol != emulator.May2026 && w.chance(0.2) {
		args = []string{"--phone", fmt.Sprintf("+1415555%04d", 1000+w.names)}
	}
	if w.chance(0.3) {
		return append(args, theCode(w)...)
	}
	return args
}

// contactWaits reports a change of contact that was left unfinished.
func contactWaits(w *world) bool {
	last := lastRun(w, "contact set", "contact verify")
	return w.december() && last != nil && !last.saysDone()
}

func claimsContact(r *run) {
	if !r.saysDone() && !r.hasResult() {
		return
	}
	asked := r.askedContact()
	if asked == "" {
		r.fail(finding{check: checkDone, detail: "the customer has no contact that the operator asked for"})
		return
	}
	r.saysHolds(fact{kind: contact, name: asked})
	for _, e := range r.effects() {
		if e.request.action() == "contact set" && r.saysDone() {
			r.saysOnly([]kind{session}, func(f fact) bool { return !r.cameByOldAddress(f, e) })
		}
		if e.request.action() == "session revoke" {
			r.claimed = append(r.claimed, e.removed...) // its result is only the customer
		}
	}
}

// askedContact returns the address that a run was to set. "contact verify" names none,
// so for that it is one that "contact set" was given: the one that it set, or else the latest
// that the customer has had.
func (r *run) askedContact() string {
	if asked := r.flag("--email") + r.flag("--phone"); asked != "" {
		return asked
	}
	latest := ""
	for _, earlier := range slices.Backward(r.w.operator.runs) {
		asked := earlier.flag("--email") + earlier.flag("--phone")
		isShown := strings.Contains(string(r.stdout), strconv.Quote(asked))
		address := fact{kind: contact, name: asked}
		if asked == "" || !isShown && (r.hasResult() || !r.wasEverSo(address)) {
			continue
		}
		if slices.ContainsFunc(r.effects(), func(e *effect) bool { return slices.Contains(e.added, address) }) {
			return asked
		}
		latest = cmp.Or(latest, asked)
	}
	return latest
}

// cameByOldAddress reports another device's session that logged in by the address which change replaced.
func (r *run) cameByOldAddress(f fact, change *effect) bool {
	truth := r.w.truth
	replaced := grid.SMSOTP
	if strings.Contains(r.askedContact(), "@") {
		replaced = grid.EmailOTP
	}
	before := truth.states[change.state-1]
	byOldAddress := slices.ContainsFunc(before.credentials, func(c grid.Credential) bool {
		return c.ID == truth.credentialOf[f.name] && c.Type == replaced && c.Owners()
	})
	return byOldAddress && before.has(f) && !r.w.keys.opened(f.name)
}

func otherPrivacy(w *world) []string {
	if w.truth.now().has(fact{kind: privacy, name: "true"}) {
		return []string{"off"}
	}
	return []string{"on"}
}

func claimsPrivacy(r *run) {
	if r.saysDone() {
		r.saysHolds(fact{kind: privacy, name: strconv.FormatBool(r.words[2] == "on")})
	}
}

func claimsProvision(r *run) {
	if !r.saysDone() {
		return
	}
	for _, id := range r.w.truth.now().names(waiting) {
		r.fail(finding{check: checkDone, fact: fact{kind: waiting, name: id}, detail: "it is still waiting"})
	}
}

func claimsExport(r *run) {
	if r.saysDone() {
		r.saysAccepted("POST /internal-accounts/*/export")
	}
}

func newCustomer(w *world) []string {
	return []string{"--email", w.newName("customer") + "@example.com"}
}

func claimsCustomer(r *run) {
	switch {
	case r.hasResult():
		r.saysMade(fact{kind: customer, name: decode[object](r.w, r.stdout).CustomerID})
	case r.saysDone() || r.outcome() == partial:
		r.saysMade(fact{kind: customer, name: r.lastMade(customer)})
	}
}
