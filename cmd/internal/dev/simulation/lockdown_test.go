package simulation

import (
	"bytes"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/pkg/grid"
)

const frozeAll = "it froze a card and an agent"

// A report has the fields of a lockdown's report that are checked.
type report struct {
	Outcome   string   `json:"outcome"`
	Revoked   []line   `json:"revoked"`
	Failed    []line   `json:"failed"`
	Frozen    []line   `json:"frozen"`
	Remaining []object `json:"remaining"`
	LoggedOut bool     `json:"loggedOut"`
}

// allowsFor reports that a reader would know that a signer may have gone.
func (rep report) allowsFor(id string) bool {
	return slices.ContainsFunc(slices.Concat(rep.Revoked, rep.Failed, rep.Frozen), func(l line) bool {
		return l.ID == id && l.Outcome != notDone
	})
}

// lockdownArguments names most of what the thief has, and vouches for most of
// what the operator has added. The rest the customer does not think of.
func lockdownArguments(w *world) []string {
	var args []string
	for _, f := range w.truth.now().facts {
		isLasting := f.kind == credential || f.kind == delegatedKey
		switch {
		case !isLasting || w.truth.origin(f) == nil || w.chance(0.15):
		case w.thief.made(f):
			args = append(args, f.name)
		default:
			args = append(args, "--keep", f.name)
		}
	}
	if w.spenders != nil && w.chance(0.2) {
		return append(args, "--no-login")
	}
	if w.spenders != nil && w.chance(0.6) {
		args = append(args, "--freeze")
	}
	isByCode := func(c grid.Credential) bool { return c.Type.IsOTP() && c.Owners() }
	if c := w.anyCredential(isByCode); c.ID != "" && w.chance(0.5) {
		args = append(args, "--login-with", c.ID)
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
	// With --no-login it is never done, so only a run that met nothing wrong must have frozen them.
	hasFrozen := r.saysDone() && slices.Contains(r.words, "--freeze") || !r.disturbed && r.failure.Code == "LOGIN_NEEDED"
	if hasFrozen && r.w.spenders != nil {
		r.w.met.add("lockdown", frozeAll)
		for _, id := range r.w.spenders {
			r.saysGone(signerFact(id))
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
	for _, l := range rep.Frozen {
		r.saysLine(l)
	}
	if rep.LoggedOut {
		r.saysLoggedOut()
	}
	if rep.Outcome == done {
		r.saysOnly([]kind{credential, session, delegatedKey}, among(rep.Remaining))
		for _, listed := range rep.Remaining {
			r.checkLeftByLockdown(signerFact(listed.ID))
		}
	}
}

// checkLeftByLockdown checks a signer that remains after a lockdown which is done. All that
// the thief has made is recent, so it may remain only if the operator has vouched for it.
func (r *run) checkLeftByLockdown(f fact) {
	if f.kind == session && !r.w.keys.opened(f.name) {
		r.fail(finding{check: checkLastLook, fact: f, detail: "the lockdown is done, and lists it"})
	}
	if f.kind != session && r.w.thief.made(f) && !r.w.operator.vouchedFor(f) {
		r.fail(finding{check: checkFinished, fact: f, detail: "it is the thief's, and nobody has vouched for it"})
	}
}

// vouchedFor reports a signer that a --keep has named, by its id or its address, or that has opened a session here.
func (o *operator) vouchedFor(f fact) bool {
	truth := o.w.truth
	for id := range o.w.keys.sessions {
		if truth.credentialOf[id] == f.name {
			return true
		}
	}
	return slices.ContainsFunc(o.runs, func(r *run) bool {
		for i, word := range r.words[1:] {
			isItsAddress := truth.origin(f).changed(fact{kind: contact, name: word})
			if r.words[i] == "--keep" && (word == f.name || isItsAddress) {
				return true
			}
		}
		return false
	})
}

// A reportWatch follows the reports in the operator's state folder.
type reportWatch struct {
	w *world
	// saved are the reports as they stood when the last run ended.
	saved files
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
}

func isDone(rep report) bool { return rep.Outcome == done }

// checkSavedReports checks the reports that were written while a lockdown ran.
// If it was not the only lockdown, some of their words are the other's.
func (r *run) checkSavedReports(written []report, isOnly bool) {
	if r.saysDone() && !slices.ContainsFunc(written, isDone) {
		r.fail(finding{check: checkReport, detail: "no saved report says that it is done"})
	}
	for _, e := range filter(r.effects(), func(e *effect) bool { return !r.isSideStep(e) }) {
		isReported := func(rep report) bool {
			return slices.ContainsFunc(e.removed, func(f fact) bool { return rep.allowsFor(f.name) })
		}
		if !slices.ContainsFunc(written, isReported) {
			r.fail(finding{check: checkReport, effect: e, detail: e.String() + ", and no saved report allows for that"})
		}
	}
	if !isOnly {
		return
	}
	for _, rep := range written {
		r.saysReport(rep)
	}
}
