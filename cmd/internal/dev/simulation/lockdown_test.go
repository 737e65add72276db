package simulation

import (
	"bytes"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"strings"

	"gridauth/cmd/internal/config"
)

// A report has the fields of a lockdown's report that are checked.
type report struct {
	Outcome   string   `json:"outcome"`
	Revoked   []line   `json:"revoked"`
	Failed    []line   `json:"failed"`
	Remaining []object `json:"remaining"`
	Kept      []object `json:"kept"`
	LoggedOut bool     `json:"loggedOut"`
}

// allowsFor reports that a reader would know that a signer may have gone.
func (rep report) allowsFor(id string) bool {
	return slices.ContainsFunc(slices.Concat(rep.Revoked, rep.Failed), func(l line) bool {
		return l.ID == id && l.Outcome != notDone
	})
}

// stolenSigners names most of what the thief has. The rest the customer does not think of.
func stolenSigners(w *world) []string {
	var args []string
	for _, f := range w.truth.now().facts {
		if (f.kind == credential || f.kind == delegatedKey) && w.thief.made(f) && w.chance(0.8) {
			args = append(args, f.name)
		}
	}
	return append(args, theCode(w)...)
}

func claimsLockdown(r *run) {
	if r.saysDone() {
		for i, word := range r.words {
			if gridID.MatchString(word) && !strings.HasPrefix(r.words[i-1], "--") {
				r.saysGone(signerFact(word))
			}
		}
	}
	if !r.hasResult() {
		return
	}
	printed := decode[report](r.w, r.stdout)
	if (printed.Outcome == done) != r.saysDone() {
		r.fail(finding{check: checkReport, detail: "it says " + printed.Outcome})
	}
	r.saysReport(printed)
}

// saysReport checks a report that the run has printed or saved.
func (r *run) saysReport(rep report) {
	for _, l := range rep.Revoked {
		if l.Outcome != done {
			r.fail(finding{check: checkReport, fact: signerFact(l.ID), detail: "it is in revoked, as " + l.Outcome})
		}
		r.saysLine(l)
	}
	for _, l := range rep.Failed {
		if l.Outcome == done {
			r.fail(finding{check: checkReport, fact: signerFact(l.ID), detail: "it is in failed, as done"})
		}
		r.saysLine(l)
	}
	if rep.LoggedOut {
		r.saysLoggedOut()
	}
	if rep.Outcome == done {
		r.saysOnly([]kind{credential, session, delegatedKey}, among(rep.Remaining))
		for _, listed := range rep.Remaining {
			if f := signerFact(listed.ID); !among(rep.Kept)(f) {
				r.checkLeftByLockdown(f)
			}
		}
	}
}

// checkLeftByLockdown checks a signer that remains after a lockdown which is done, though nobody chose to keep it.
func (r *run) checkLeftByLockdown(f fact) {
	if f.kind == session && !r.w.keys.opened(f.name) {
		r.fail(finding{check: checkLastLook, fact: f, detail: "the lockdown is done, and lists it"})
	}
	earlier := r.w.reports.unfinished
	if earlier != nil && r.w.thief.made(f) && r.w.truth.origin(f).state > earlier.last {
		r.fail(finding{check: checkFinished, fact: f, detail: "it was added after an unfinished lockdown, and remains"})
	}
}

// A reportWatch follows the reports in the operator's state folder.
type reportWatch struct {
	w *world
	// saved are the reports as they stood when the last run ended.
	saved files
	// unfinished is the first lockdown to revoke something since the last one that was done.
	unfinished *run
}

// read checks what runs have done to the reports.
func (rw *reportWatch) read(runs []*run) {
	w := rw.w
	before := rw.saved
	rw.saved = w.readFiles(config.Dirs{State: w.home}.Lockdowns(false))
	maps.DeleteFunc(rw.saved, func(path string, _ []byte) bool { return filepath.Ext(path) != ".json" })

	for _, path := range slices.Sorted(maps.Keys(before)) {
		if decode[report](w, before[path]).Outcome == done && !bytes.Equal(before[path], rw.saved[path]) {
			runs[0].fail(finding{check: checkReport, detail: "it changed a finished report"})
		}
	}
	var written []report
	for _, path := range slices.Sorted(maps.Keys(rw.saved)) {
		if !bytes.Equal(before[path], rw.saved[path]) {
			written = append(written, decode[report](w, rw.saved[path]))
		}
	}
	lockdowns := filter(runs, func(r *run) bool { return r.command.name == "lockdown" })
	for _, r := range lockdowns {
		r.checkSavedReports(written, len(lockdowns) == 1)
	}

	if slices.ContainsFunc(written, isDone) {
		rw.unfinished = nil
		return
	}
	for _, r := range lockdowns {
		if rw.unfinished == nil && len(r.revocations()) > 0 {
			rw.unfinished = r
		}
	}
}

func isDone(rep report) bool { return rep.Outcome == done }

// checkSavedReports checks the reports that were written while a lockdown ran.
// If it was not the only lockdown, some of their words are the other's.
func (r *run) checkSavedReports(written []report, isOnly bool) {
	if r.saysDone() && !slices.ContainsFunc(written, isDone) {
		r.fail(finding{check: checkReport, detail: "no saved report says that it is done"})
	}
	for _, e := range r.revocations() {
		isReported := func(rep report) bool {
			return slices.ContainsFunc(e.removed, func(f fact) bool { return rep.allowsFor(f.name) })
		}
		if !slices.ContainsFunc(written, isReported) {
			r.fail(finding{check: checkNotDone, effect: e, detail: e.String() + ", and no saved report allows for that"})
		}
	}
	if !isOnly {
		return
	}
	for _, rep := range written {
		r.saysReport(rep)
	}
}

// revocations returns what a lockdown has removed so far, other than this machine's own sessions.
func (r *run) revocations() []*effect {
	return filter(r.effects(), func(e *effect) bool { return e.request.method == http.MethodDelete && !r.isSideStep(e) })
}
