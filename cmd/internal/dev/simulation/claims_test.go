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
	during := r.w.truth.states[r.first : r.last+1]
	if !slices.ContainsFunc(during, func(s *state) bool { return s.has(f) }) {
		r.fail(finding{check: checkDone, fact: f, detail: "that was never so while it ran"})
	}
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
	if !r.w.keys.holds(id) {
		r.fail(finding{check: checkDone, fact: f, detail: "the machine does not have its key"})
	}
}

// saysAccepted checks that Grid carried out a request that changes no fact.
func (r *run) saysAccepted(pattern string) {
	if !slices.ContainsFunc(r.accepted, func(sent *request) bool { return sent.is(pattern) }) {
		r.fail(finding{check: checkDone, detail: "Grid accepted no " + pattern})
	}
}

// saysRevoked checks each line of a revocation's result, whatever the exit code.
func (r *run) saysRevoked() {
	if len(r.stdout) == 0 {
		return
	}
	type line struct {
		ID            string   `json:"id"`
		Revoked       bool     `json:"revoked"`
		EndedSessions []string `json:"endedSessions"`
	}
	for _, l := range decode[[]line](r.w, r.stdout) {
		if l.Revoked {
			r.saysGone(signerFact(l.ID))
		} else if r.exit == exitDone {
			r.fail(finding{check: checkDone, fact: signerFact(l.ID), detail: "its result says that it is not revoked"})
		}
		for _, id := range l.EndedSessions {
			r.saysGone(signerFact(id))
		}
	}
}

// saysArgumentsGone checks that exit 0 means that all that the command line names is gone.
func (r *run) saysArgumentsGone() {
	if r.exit != exitDone {
		return
	}
	for _, name := range r.words[len(strings.Fields(r.command.name)):] {
		r.saysGone(signerFact(name))
	}
}

// saysOnly checks that at some moment of the run's last look, or after it, the
// account had no signers of these kinds but the allowed ones, and those that the
// run went on to remove.
func (r *run) saysOnly(kinds []kind, allowed func(fact) bool) {
	truth := r.w.truth
	extras := func(state int) []fact {
		return filter(truth.states[state].facts, func(f fact) bool {
			removed := slices.ContainsFunc(r.effects(), func(e *effect) bool { return slices.Contains(e.removed, f) })
			return slices.Contains(kinds, f.kind) && !allowed(f) && !removed
		})
	}
	// A look is one read of each list.
	lookBegan := r.last
	for _, k := range kinds {
		if reads := r.readsOf(fact{kind: k}); len(reads) > 0 {
			lookBegan = min(lookBegan, reads[len(reads)-1].actual)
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
