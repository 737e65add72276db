package simulation

import (
	"bytes"
	"net/http"
	"slices"
)

// looks is how many times gridauth reads a list before it believes what is missing from it.
const looks = 3

// An excuse names a case in which a check may fail. docs/simulation.md lists them all.
type excuse struct {
	name    string
	applies func(*run, finding) bool
}

func excuses() []excuse {
	return []excuse{
		// Nothing that gridauth was shown could have told it the truth.
		{name: "a list from before the signer existed", applies: listPredatesSigner},
		{name: "three lists from before the session existed", applies: listsPredateSession},
		{name: "two reads from when it was so before", applies: readsShowThePast},
		{name: "a copy was refused, and three looks missed the change", applies: copyRefusedUnseen},
		{name: "a login delivered twice opened two sessions", applies: twinSession},
		{name: "a sealed key went with its reply", applies: sealedKeyLost},

		// gridauth gives the key up on purpose.
		{name: "a refresh gave up the old key", applies: keyRefreshedAway},
		{name: "logout gave up the key of a login or refresh not yet seen", applies: keyLoggedOutEarly},
	}
}

// excuseFor returns the name of the excuse for a finding, or nothing if it has none.
func (r *run) excuseFor(f finding) string {
	for _, e := range excuses() {
		if e.applies(r, f) {
			return e.name
		}
	}
	return ""
}

// hid reports a stale read that lacked a fact which was true at the time.
func (r *run) hid(one read, f fact) bool {
	states := r.w.truth.states
	return states[one.actual].has(f) && !states[one.shown].has(f)
}

// listPredatesSigner is a list so stale that it lacked a signer, which was therefore taken for gone.
// An answer is excused only if no later list showed the signer. Its key has gone by then in any case.
func listPredatesSigner(r *run, f finding) bool {
	reads := r.readsOf(f.fact)
	switch f.check {
	case checkGone, checkLastLook:
		lastReadHid := len(reads) > 0 && r.hid(reads[len(reads)-1], f.fact)
		return lastReadHid || r.lastLookHid(f.fact)
	case checkKey:
		return r.triedToEnd(f.fact) && slices.ContainsFunc(reads, func(one read) bool { return r.hid(one, f.fact) })
	default:
		return false
	}
}

// lastLookHid reports that a lockdown's last look lacked a signer. A look ends with
// a read of the customer. The lists of the logout that follows do not reach the report.
func (r *run) lastLookHid(f fact) bool {
	var latest, inLastLook *read
	for _, one := range r.reads {
		switch one.page {
		case r.w.truth.pageOf(f):
			latest = &one
		case r.w.truth.pageOf(fact{kind: contact}):
			inLastLook = latest
		}
	}
	return r.words[0] == "lockdown" && inLastLook != nil && r.hid(*inLastLook, f)
}

// triedToEnd reports that the run asked Grid to remove a signer.
func (r *run) triedToEnd(f fact) bool {
	return slices.ContainsFunc(r.writes, func(sent *request) bool {
		return sent.method == http.MethodDelete && sent.target() == f.name
	})
}

// listsPredateSession is a session that was missing from three stale lists in a row, and so was taken for ended.
func listsPredateSession(r *run, f finding) bool {
	if f.fact.kind != session || !slices.Contains([]string{checkKey, checkGone, checkLastLook}, f.check) {
		return false
	}
	inARow := 0
	for _, one := range r.readsOf(f.fact) {
		if !r.hid(one, f.fact) {
			inARow = 0
			continue
		}
		inARow++
		if inARow == looks {
			return true
		}
	}
	return false
}

// readsShowThePast is a credential or a contact that had gone. Two reads were stale
// and had it, the last among them, so it was taken for the one that was being added.
func readsShowThePast(r *run, f finding) bool {
	canBeAdded := f.fact.kind == credential || f.fact.kind == contact
	if f.check != checkDone || !canBeAdded {
		return false
	}
	states := r.w.truth.states
	showsIt := func(one read) bool { return states[one.shown].has(f.fact) && !states[one.actual].has(f.fact) }
	reads := r.readsOf(f.fact)
	return len(filter(reads, showsIt)) >= 2 && showsIt(reads[len(reads)-1])
}

// copyRefusedUnseen is a request that was delivered twice. gridauth got the refusal of the second
// copy, and each of its three looks was stale, or came after the thief had undone the change.
func copyRefusedUnseen(r *run, f finding) bool {
	e := f.effect
	if f.check != checkNotDone || !e.copyRefused {
		return false
	}
	added := len(e.added) > 0
	changed := slices.Concat(e.added, e.removed)
	if e.request.action() == "contact set" {
		changed = filter(changed, func(f fact) bool { return f.kind == contact })
	}
	after := filter(r.readsOf(changed[0]), func(one read) bool { return one.actual >= e.state })
	showsChange := func(one read) bool { return r.w.truth.states[one.shown].has(changed[0]) == added }
	return len(after) >= looks && !slices.ContainsFunc(after[:looks], showsChange)
}

// unansweredOpening is for a finding that a session is still there, or that its key is gone.
// If the reply that told of the session never reached gridauth, it returns the effect that opened it.
func (r *run) unansweredOpening(f finding) *effect {
	if f.check != checkKey && f.check != checkGone {
		return nil
	}
	opened := r.w.keys.sessions[f.fact.name].effect
	if opened == nil || opened.answered {
		return nil
	}
	return opened
}

// twinSession is one of two sessions that came of one request. Grid told of one at most, and they share a key.
func twinSession(r *run, f finding) bool {
	opened := r.unansweredOpening(f)
	if opened == nil {
		return false
	}
	return slices.ContainsFunc(r.w.truth.effects, func(e *effect) bool {
		return e != opened && e.request.by == opened.request.by && e.request.action() == "login" &&
			bytes.Equal(e.request.body, opened.request.body)
	})
}

// sealedKeyLost is a session whose key was only ever in a reply that did not arrive.
func sealedKeyLost(r *run, f finding) bool {
	opened := r.w.keys.sessions[f.fact.name]
	return f.check == checkKey && opened.sealed && !opened.effect.answered
}

// keyRefreshedAway is a session that this machine refreshed, on a Grid that leaves it active.
func keyRefreshedAway(r *run, f finding) bool {
	if f.check != checkKey || !r.w.config.KeepRefreshed {
		return false
	}
	return slices.ContainsFunc(r.w.truth.effects, func(e *effect) bool {
		return e.request.by != nil && e.request.action() == "session refresh" && e.request.target() == f.fact.name
	})
}

// keyLoggedOutEarly is a login or refresh whose session had been in no list when a logout deleted its key, and said so.
func keyLoggedOutEarly(r *run, f finding) bool {
	if r.unansweredOpening(f) == nil || !bytes.Contains(r.stderr, []byte("its key is deleted")) {
		return false
	}
	reads := r.readsOf(f.fact)
	return !slices.ContainsFunc(reads, func(one read) bool { return r.w.truth.states[one.shown].has(f.fact) })
}
