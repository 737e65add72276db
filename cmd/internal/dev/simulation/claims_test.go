package simulation

import (
	"slices"
	"strings"
)

// Each says method takes one thing that a run's answer claims, and checks it
// against the truth at the moment that the run ended.

// saysGone checks that a signer was gone.
func (r *run) saysGone(f fact) {
	r.claimed = append(r.claimed, f)
	r.failUnlessGone(f)
}

func (r *run) failUnlessGone(f fact) {
	if r.w.truth.states[r.last].has(f) {
		r.fail(finding{check: checkGone, fact: f, detail: "it is still there"})
	}
}

// saysHolds checks that a fact was true at some moment of the run. The thief may have changed it since.
func (r *run) saysHolds(f fact) {
	r.claimed = append(r.claimed, f)
	if !r.wasEverSo(f) {
		r.fail(finding{check: checkDone, fact: f, detail: "that was never so while it ran"})
	}
}

func (r *run) wasEverSo(f fact) bool {
	return slices.ContainsFunc(r.w.truth.states[r.first:r.last+1], func(s *state) bool { return s.has(f) })
}

// resultID returns the id of the new object that the run printed or, if its output failed, made.
func (r *run) resultID(k kind) string {
	if r.hasResult() {
		return decode[object](r.w, r.stdout).ID
	}
	return r.lastMade(k)
}

// lastMade returns the id of the latest object of a kind that came of the run's task, if any did.
func (r *run) lastMade(k kind) string {
	for _, e := range slices.Backward(r.w.truth.effects) {
		made := filter(e.added, func(f fact) bool { return f.kind == k })
		if e.request.by != nil && e.request.by.task == r.task && len(made) > 0 {
			return made[0].name
		}
	}
	return ""
}

// saysMade checks that a new object came of this run, or of an earlier try at the same task.
func (r *run) saysMade(f fact) {
	r.claimed = append(r.claimed, f)
	origin := r.w.truth.origin(f)
	if origin == nil || origin.request.by == nil || origin.request.by.task != r.task {
		r.fail(finding{check: checkDone, fact: f, detail: "it did not make that"})
	}
}

// saysOpened checks that a session came of this run, and that the machine was left with its key.
func (r *run) saysOpened(id string) {
	f := fact{kind: session, name: id}
	r.saysMade(f)
	if !r.w.keys.holds(id) && r.beside == nil { // the other process may have ended it since
		r.fail(finding{check: checkDone, fact: f, detail: "the machine does not have its key"})
	}
}

// saysAccepted checks that Grid carried out a request that changes no fact.
func (r *run) saysAccepted(pattern string) {
	if !slices.ContainsFunc(r.accepted, func(sent *request) bool { return sent.is(pattern) }) {
		r.fail(finding{check: checkDone, detail: "Grid accepted no " + pattern})
	}
}

// saysLoggedOut checks that the sessions which the machine held have ended.
func (r *run) saysLoggedOut() {
	for _, id := range r.heldBefore {
		r.saysGone(signerFact(id))
	}
}

// A line is what a revoke, a logout or a report says of one signer.
type line struct {
	ID            string   `json:"id"`
	Outcome       string   `json:"outcome"`
	Revoked       bool     `json:"revoked"`
	EndedSessions []string `json:"endedSessions"`
}

// saysRevoked checks each line of a revocation's result, whatever the exit code.
func (r *run) saysRevoked() {
	if !r.hasResult() {
		return
	}
	for _, l := range decode[[]line](r.w, r.stdout) {
		r.saysLine(l)
		disagrees := l.Revoked != (l.Outcome == done) ||
			r.saysDone() && l.Outcome != done ||
			l.Outcome == unknown && r.outcome() != unknown
		if disagrees {
			r.fail(finding{check: checkTold, fact: signerFact(l.ID), detail: "the rest disagrees with its line: " + l.Outcome})
		}
		for _, id := range l.EndedSessions {
			r.saysGone(signerFact(id))
		}
	}
}

func (r *run) saysLine(l line) {
	f := signerFact(l.ID)
	switch l.Outcome {
	case done:
		r.saysGone(f)
	case notDone:
		r.denied = append(r.denied, f)
	case unknown:
	default:
		r.fail(finding{check: checkTold, fact: f, detail: "its line has no outcome"})
	}
}

// saysArgumentsGone checks that "done" means that all that the command line names is gone.
func (r *run) saysArgumentsGone() {
	if !r.saysDone() {
		return
	}
	for _, name := range r.words[len(strings.Fields(r.command.name)):] {
		r.saysGone(signerFact(name))
	}
}

// among returns a test of whether a signer is in a list.
func among(listed []object) func(fact) bool {
	return func(f fact) bool {
		return slices.ContainsFunc(listed, func(one object) bool { return one.ID == f.name })
	}
}

// saysOnly checks that at some moment of the run's last look, or after it, the
// account had no signers of these kinds but the allowed ones, and those that the
// run went on to remove.
func (r *run) saysOnly(kinds []kind, allowed func(fact) bool) {
	truth := r.w.truth
	extras := func(state int) []fact {
		return filter(truth.states[state].facts, func(f fact) bool {
			return slices.Contains(kinds, f.kind) && !allowed(f) && !r.removed(f)
		})
	}
	// A look is one read of each list.
	lookBegan := r.last
	for _, k := range kinds {
		for _, one := range r.lastLookAt(fact{kind: k}) {
			lookBegan = min(lookBegan, one.actual)
		}
	}
	// Of the moments that have extras, the one with the fewest that lack an excuse is reported.
	var best []finding
	bestCount := -1
	for state := lookBegan; state <= r.last; state++ {
		var findings []finding
		for _, f := range extras(state) {
			findings = append(findings, finding{check: checkLastLook, fact: f, detail: "it could sign at the last look"})
		}
		if len(findings) == 0 {
			return
		}
		count := len(filter(findings, func(f finding) bool { return r.excuseFor(f) == "" }))
		if bestCount < 0 || count < bestCount {
			best = findings
			bestCount = count
		}
	}
	for _, f := range best {
		r.fail(f)
	}
}
