package simulation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/history"
	"gridauth/pkg/auth"
)

// The checks. docs/simulation.md has the same list.
const (
	checkDone     = "done means that it happened"
	checkGone     = "revoked means gone"
	checkNotDone  = "not done means that it never happened"
	checkLastLook = "nothing else could sign at the last look"
	checkPaid     = "nothing is paid twice"
	checkKey      = "no key that Grid would accept is destroyed"
	checkHistory  = "the history agrees with the exit code"
	checkCalm     = "with nothing wrong, the outcome is known"
)

// recovery is the history's name for the refresh that finds the session of a lost reply.
// Any command may make one. It swaps a session for its equal, so it is no part of the command's outcome.
const recovery = "session recover"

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
	text := fmt.Sprintf("command %d (%s, exit %d) breaks %q: %s%s",
		r.number, strings.Join(r.words[:min(2, len(r.words))], " "), r.exit, f.check, about, f.detail)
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

// checkAnswer makes the checks that can be made as soon as a run has ended.
func (r *run) checkAnswer() {
	if r.command.claims != nil {
		r.command.claims(r)
	}
	if r.wasCalm() && (r.exit == exitUnavailable || r.exit == exitUnknown) {
		r.fail(finding{check: checkCalm, detail: r.failure.Message})
	}
	if r.exit == exitUnknown && r.failure.Hint == "" {
		r.fail(finding{check: checkHistory, detail: "it does not say how to check"})
	}
	r.checkHistoryAgainstExit()
	for _, e := range r.history {
		if e.Outcome == auth.Done {
			r.checkDoneEntry(e)
		}
	}
}

// wasCalm reports a run that met nothing wrong, and that was not left in doubt by one a moment earlier.
func (r *run) wasCalm() bool {
	leftDoubt := func(earlier *run) bool {
		return earlier.exit == exitUnknown && time.Since(earlier.endedAt) < 10*time.Second
	}
	return !r.disturbed && !slices.ContainsFunc(r.w.operator.runs[:r.number-1], leftDoubt)
}

func (r *run) checkHistoryAgainstExit() {
	has := func(outcome auth.Outcome) bool {
		return slices.ContainsFunc(r.history, func(e history.Entry) bool {
			return e.Outcome == outcome && e.Name != recovery
		})
	}
	disagree := func(detail string) { r.fail(finding{check: checkHistory, detail: detail}) }
	lostExport := r.command.changesNothing && r.exit == exitUnavailable
	if has(auth.Unknown) && r.exit != exitUnknown && !lostExport {
		disagree("the history has an unknown outcome")
	}
	if !has(auth.Unknown) && r.exit == exitUnknown && !r.command.unrecorded && !r.endedAtCode() {
		disagree("the history has no unknown outcome")
	}
	if has(auth.Done) && r.exit != exitDone && !r.mayBePartlyDone() {
		disagree("the history says that it is done")
	}
	alwaysHasLine := r.command.name != "" && !r.command.hasParts && !r.command.unrecorded
	if !has(auth.Done) && r.exit == exitDone && alwaysHasLine {
		disagree("the history does not say that it is done")
	}
}

// endedAtCode reports a run whose last write asked for a code, or verified a new contact. Neither has a history line.
func (r *run) endedAtCode() bool {
	if len(r.writes) == 0 {
		return false
	}
	last := r.writes[len(r.writes)-1]
	if strings.HasPrefix(r.command.name, "contact ") {
		return strings.HasPrefix(last.path, "/auth/credentials")
	}
	return last.is("POST /auth/credentials/*/challenge")
}

// mayBePartlyDone reports an exit code that speaks only for the part that failed.
func (r *run) mayBePartlyDone() bool {
	return r.command.hasParts && slices.Contains([]int{exitOther, exitNoSession, exitRefused, exitUnknown}, r.exit)
}

// checkDoneEntry holds the history's word on a part of a command to the truth.
// For a command with no parts, the exit code says the same and has been checked.
func (r *run) checkDoneEntry(entry history.Entry) {
	switch entry.Name {
	case "credentials revoke", "session revoke", "admins remove", "delegated-keys revoke":
		r.failUnlessGone(signerFact(entry.Target))
	case "login":
		if f := signerFact(entry.SessionID); !r.w.keys.opened(f.name) {
			r.fail(finding{check: checkDone, fact: f, detail: "the history has a login that did not open it"})
		}
	}
}

// checkSettled holds a run to all that its requests have changed, once none is on its way.
func (r *run) checkSettled() {
	for _, e := range r.effects() {
		happened := func(detail string) {
			r.fail(finding{check: checkNotDone, effect: e, detail: fmt.Sprintf("%s %s, %s", e.request, e, detail)})
		}
		entries := filter(r.history, func(entry history.Entry) bool { return records(entry, e.request) })
		admitted := slices.ContainsFunc(entries, func(entry history.Entry) bool {
			return entry.Outcome == auth.Done || entry.Outcome == auth.Unknown
		})
		isRecovery := len(entries) > 0 && entries[0].Name == recovery
		switch {
		case !admitted && !r.command.unrecorded:
			happened("and the history does not allow for that")
		case r.outcome() != notDone || isRecovery:
			// The exit code does not deny it.
		case !r.mayBePartlyDone():
			happened("and the exit code denies it")
		case !slices.ContainsFunc(r.claimed, e.changed):
			happened("and the result does not report it")
		}
	}
}

// records reports whether an entry in the history is about a request.
func records(entry history.Entry, r *request) bool {
	name := entry.Name
	if name == recovery {
		name = "session refresh"
	}
	switch {
	case r.action() == "" || !strings.HasPrefix(name, r.action()):
		return false
	case entry.RequestID != "" && r.stamp() != "":
		return entry.RequestID == r.id() || slices.Contains(entry.EarlierRequestIDs, r.id())
	default:
		return r.target() == "" || r.target() == entry.Target
	}
}

// checkInvoices checks that obeying the hints has paid no debt twice.
func (o *operator) checkInvoices() {
	truth := o.w.truth
	for _, r := range o.runs {
		if !advisesNewQuote(r.failure.Hint) {
			continue
		}
		if paid := (fact{kind: payment, name: r.words[2]}); truth.now().has(paid) {
			r.fail(finding{check: checkPaid, fact: paid, detail: "it advised a new quote, and this one is paid"})
		}
	}
	var owed int64
	for _, quotes := range o.invoices {
		if slices.ContainsFunc(quotes, func(id string) bool { return truth.now().has(fact{kind: payment, name: id}) }) {
			owed += invoiceAmount
		}
	}
	if spent := truth.states[0].balance - truth.now().balance; spent != owed {
		o.w.problems = append(o.w.problems, fmt.Sprintf("%q is broken: %d was spent on debts of %d", checkPaid, spent, owed))
	}
}
