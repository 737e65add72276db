package simulation

import (
	"slices"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/history"
	"gridauth/pkg/auth"
)

// recovery is the history's name for the refresh that finds the session of a lost reply.
// Any command may make one. It swaps a session for its equal, so it is no part of the command's outcome.
const recovery = "session recover"

// A historyWatch follows the operator's history, in which a later run may amend an earlier one's entry.
type historyWatch struct {
	w *world
	// entries are as they stood when the last run ended.
	entries []history.Entry
	// author has the run that first wrote each entry, by its id.
	author map[string]*run
}

// read takes in what runs have written, and checks each entry that has become done.
func (h *historyWatch) read(runs []*run) {
	all, err := history.Read(config.Dirs{State: h.w.home}.History(), history.Query{})
	h.w.must(err)
	before := h.entries
	h.entries = all.Entries
	for i, e := range h.entries {
		if i < len(before) && before[i].Outcome == e.Outcome {
			continue
		}
		writer := runs[0]
		if writer.beside != nil && e.Reason == writer.beside.reason() {
			writer = writer.beside
		}
		if i >= len(before) {
			h.author[e.ID] = writer
		}
		h.w.story.tell("    history of command %d: %s %s: %s", h.author[e.ID].number, e.Name, e.Target, e.Outcome)
		if e.Outcome == auth.Done {
			writer.checkDoneEntry(e)
		}
	}
	for _, r := range runs {
		r.history = filter(h.entries, func(e history.Entry) bool { return h.author[e.ID] == r })
	}
}

// about returns the entries that record a request. Every try at one payment is the same action.
func (h *historyWatch) about(sent *request) []history.Entry {
	if sent.action() == "quote execute" {
		return h.payments(sent.target())
	}
	return filter(h.entries, func(e history.Entry) bool { return h.author[e.ID] == sent.by && records(e, sent) })
}

func (h *historyWatch) payments(quote string) []history.Entry {
	return filter(h.entries, func(e history.Entry) bool { return e.Name == "quote execute" && e.Target == quote })
}

// allowsFor reports that a reader of the history would know that a request may have taken effect.
func (h *historyWatch) allowsFor(sent *request) bool {
	entries := h.about(sent)
	return count(entries, auth.Done)+count(entries, auth.Unknown) > 0
}

func (h *historyWatch) isRecovery(sent *request) bool {
	entries := h.about(sent)
	return len(entries) > 0 && entries[0].Name == recovery
}

func count(entries []history.Entry, outcome auth.Outcome) int {
	return len(filter(entries, func(e history.Entry) bool { return e.Outcome == outcome }))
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

// checkDoneEntry holds the history's word on a part of a command to the truth.
// For the other entries, the outcome says the same and has been checked.
func (r *run) checkDoneEntry(entry history.Entry) {
	switch entry.Name {
	case "credentials revoke", "session revoke", "admins remove", "delegated-keys revoke", "lockdown freeze":
		r.failUnlessGone(signerFact(entry.Target))
	case "login":
		if f := signerFact(entry.SessionID); !r.w.keys.opened(f.name) {
			r.fail(finding{check: checkDone, fact: f, detail: "the history has a login that did not open it"})
		}
	case "quote execute":
		r.checkPaymentEntry(entry.Target)
	}
}

func (r *run) checkHistoryAgainstOutcome() {
	if r.exit == exitKilled || r.command.name == "quote execute" {
		return // one said nothing, and the other's entries are checked with its payment
	}
	entries := filter(r.history, func(e history.Entry) bool { return e.Name != recovery })
	hasDone := count(entries, auth.Done) > 0
	hasUnknown := count(entries, auth.Unknown) > 0
	disagree := func(detail string) { r.fail(finding{check: checkHistory, detail: detail}) }

	if hasUnknown && r.outcome() != unknown && !r.command.changesNothing {
		disagree("it has an unknown outcome")
	}
	if r.command.unrecorded || !r.changes() || r.command.hasParts {
		return
	}
	if hasDone != r.saysDone() {
		disagree("only one of the history and the command says that it is done")
	}
	if !hasUnknown && r.outcome() == unknown && !r.endedAtCode() {
		disagree("it has no unknown outcome")
	}
}

// endedAtCode reports a run whose last write asked for a code, which has no line in the history.
func (r *run) endedAtCode() bool {
	return len(r.writes) > 0 && r.writes[len(r.writes)-1].is("POST /auth/credentials/*/challenge")
}
