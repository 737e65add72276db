package simulation

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// The checks. docs/simulation.md has the same list.
const (
	checkDone      = "done means that it happened"
	checkGone      = "revoked means gone"
	checkNotDone   = "not done means that it never happened"
	checkLastLook  = "nothing else could sign at the last look"
	checkShown     = "what is shown is there"
	checkVictim    = "no victim is called clear"
	checkBystander = "no bystander is flagged"
	checkTold      = "the outcome is told"
	checkFinished  = "a job can be finished"
	checkPaid      = "nothing is paid twice"
	checkKey       = "no key that Grid would accept is destroyed"
	checkHistory   = "the history is true"
	checkReport    = "a lockdown's report is kept, and is true"
	checkCalm      = "with nothing wrong, the outcome is known"
)

// A finding is a check that a run has failed.
type finding struct {
	check  string
	detail string
	// fact and effect are what it is about, where that applies.
	fact   fact
	effect *effect
}

// fail records a finding as a problem, unless it has an excuse.
func (r *run) fail(f finding) {
	w := r.w
	about := ""
	if f.fact != (fact{}) {
		about = f.fact.String() + ": "
	}
	text := fmt.Sprintf("command %d (%s, exit %d, %s) breaks %q: %s%s",
		r.number, strings.Join(r.words[:min(2, len(r.words))], " "), r.exit, r.outcome(), f.check, about, f.detail)
	if slices.Contains(w.findings, text) {
		return
	}
	w.findings = append(w.findings, text)
	if name := r.excuseFor(f); name != "" {
		w.story.tell("EXCUSED (%s): %s", name, text)
		w.met.add("excused", name)
		return
	}
	w.story.tell("WRONG: %s", text)
	w.problems = append(w.problems, text)
}

// judge makes the checks that can be made as soon as a run, or two that ran together, have ended.
func (o *operator) judge(runs ...*run) {
	w := o.w
	w.keys.noteDestroyed(runs[0])
	w.history.read(runs)
	for _, r := range runs {
		w.met.add("protocol", string(w.config.Protocol), r.outcome())
		if r.command.name != "" {
			w.met.add("command", r.command.name, r.outcome())
			r.command.claims(r)
		}
		r.checkOutcomeIsTold()
		r.checkHistoryAgainstOutcome()
		if r.wasCalm() && (r.exit == exitUnavailable || r.exit == exitUnknown) && !r.warnsOfSuccessor() {
			r.fail(finding{check: checkCalm, detail: r.failure.Message})
		}
	}
	w.reports.read(runs)
	w.keys.checkSessions()
}

// wasCalm reports a run that met nothing wrong, and that was not left in doubt by one a moment earlier.
func (r *run) wasCalm() bool {
	leftDoubt := func(earlier *run) bool {
		return earlier.outcome() == unknown && time.Since(earlier.endedAt) < 10*time.Second
	}
	return !r.disturbed && !slices.ContainsFunc(r.w.operator.runs[:r.number-1], leftDoubt)
}

// checkOutcomeIsTold checks that the exit code and the error agree, and say what became of the job.
func (r *run) checkOutcomeIsTold() {
	untold := func(detail string) { r.fail(finding{check: checkTold, detail: detail}) }
	if r.exit == exitDone && !r.hasResult() {
		untold("it printed no result")
	}
	if r.exit == exitDone || r.exit == exitKilled || !r.changes() {
		return
	}
	outcome := r.failure.Outcome
	promisesNoChange := r.exit == exitUsage || r.exit == exitUnavailable
	switch {
	case !slices.Contains([]string{done, partial, notDone, unknown}, outcome):
		untold("its error has no outcome: " + r.failure.Message)
	case r.exit != exitInterrupted && (outcome == unknown) != (r.exit == exitUnknown):
		untold("exit 7 and an unknown outcome go together")
	case promisesNoChange && outcome != notDone:
		untold("its exit code promises that nothing changed")
	case outcome == unknown && r.failure.Hint == "":
		untold("it does not say how to check")
	case outcome == partial && !r.command.hasParts:
		untold("the command has no parts")
	case outcome == partial && len(r.accepted)+len(r.claimed) == 0 && !r.disturbed && len(r.earlierTries()) == 0:
		untold("no part of it was done")
	}
}

// checkSettled holds a run to all that its requests have changed, once none is on its way.
func (r *run) checkSettled() {
	for _, e := range r.effects() {
		happened := func(detail string) {
			r.fail(finding{check: checkNotDone, effect: e, detail: fmt.Sprintf("%s %s, %s", e.request, e, detail)})
		}
		if !r.command.unrecorded && !r.w.history.allowsFor(e.request) {
			r.fail(finding{check: checkHistory, effect: e, detail: fmt.Sprintf("it does not allow that %s %s", e.request, e)})
		}
		switch {
		case r.isSideStep(e):
		case slices.ContainsFunc(r.denied, func(f fact) bool { return f.name == e.request.target() }):
			happened("and its line denies it")
		case r.outcome() == notDone:
			happened("and the outcome denies it")
		case r.outcome() == partial && r.hasResult() && !slices.ContainsFunc(r.claimed, e.changed):
			happened("and the result does not report it")
		}
	}
}

// isSideStep reports a change that is no part of the run's job: the refresh that
// recovers a session, or the login and logout of a lockdown.
func (r *run) isSideStep(e *effect) bool {
	sent := e.request
	if r.command.name == "lockdown" && (sent.action() == "login" || r.w.keys.opened(sent.target())) {
		return true
	}
	return r.w.history.isRecovery(sent)
}
