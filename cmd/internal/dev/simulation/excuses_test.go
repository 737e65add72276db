package simulation

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
)

// looks is how many times gridauth reads a list before it believes what is missing from it.
const looks = 3

// An excuse names a case in which a check may fail. docs/simulation.md sums them up.
type excuse struct {
	name    string
	applies func(*run, finding) bool
}

func excuses() []excuse {
	return []excuse{
		// Nothing that gridauth was shown could have told it the truth.
		{name: "every list was older than the signer", applies: listsPredateSigner},
		{name: "a list still showed what had gone", applies: listShowsThePast},
		{name: "a removal failed, and the lists after it were older than the signer", applies: removalSeemsDone},
		{name: "a removal failed, and the thief refreshed after the last list", applies: refreshedAfterLastList},
		{name: "a copy was refused, and three looks missed the change", applies: copyRefusedUnseen},
		{name: "a login delivered twice opened two sessions", applies: twinSession},
		{name: "a sealed key went with its reply", applies: sealedKeyLost},
		{name: "two wallets whose adds had no reply share a nickname", applies: walletsMixedUp},

		// gridauth does this on purpose.
		{name: "a refresh gave up the old key", applies: keyRefreshedAway},
		{name: "logout gave up the key of a login not yet seen", applies: keyLoggedOutEarly},
		{name: "a kill came during a change that took no stamp", applies: killedUnsigned},
	}
}

// excuseFor returns the name of the excuse for a finding, or nothing if it has none.
func (r *run) excuseFor(f finding) string {
	for _, e := range excuses() {
		// Nothing shows which of two processes destroyed a key.
		if e.applies(r, f) || f.check == checkKey && r.beside != nil && e.applies(r.beside, f) {
			return e.name
		}
	}
	return ""
}

// shows reports whether the reply to a read had a fact.
func (r *run) shows(f fact) func(read) bool {
	return func(one read) bool { return r.w.truth.states[one.shown].has(f) }
}

// hid reports that the run's last look lacked a fact, as it was stale.
func (r *run) hid(f fact) bool {
	look := r.lastLookAt(f)
	wasTrue := func(one read) bool { return r.w.truth.states[one.actual].has(f) }
	return slices.ContainsFunc(look, wasTrue) && !slices.ContainsFunc(look, r.shows(f))
}

// listsPredateSigner is a signer that no list showed, and that no reply had told this machine of.
func listsPredateSigner(r *run, f finding) bool {
	if f.check != checkGone && f.check != checkLastLook {
		return false
	}
	// The audit goes by Grid alone. Any other list must at least name a session that this machine knows of.
	isAudit := r.command.name == "accounts audit"
	isNamed := r.command.onlyReads && bytes.Contains(r.stderr, []byte(f.fact.name))
	if r.w.keys.wasTold(f.fact.name) && !isAudit && !isNamed {
		return false
	}
	return r.hid(f.fact) && !slices.ContainsFunc(r.readsOf(f.fact), r.shows(f.fact))
}

// listShowsThePast is a signer that had gone, and that a command which only reads was shown.
// So was a second lockdown, whose report then has it as remaining, until a later look.
func listShowsThePast(r *run, f finding) bool {
	if f.check == checkReport && f.effect != nil && r.beside != nil && r.beside.command.name == "lockdown" {
		gone := f.effect.removed[0]
		return slices.ContainsFunc(r.beside.lastLookAt(gone), r.shows(gone))
	}
	return f.check == checkShown && slices.ContainsFunc(r.readsOf(f.fact), r.shows(f.fact))
}

// removalSeemsDone is a request to remove a signer that did nothing. The look that
// followed was from before the signer existed, which is just like one from after its removal.
func removalSeemsDone(r *run, f finding) bool {
	if f.check != checkGone && f.check != checkLastLook && f.check != checkKey {
		return false
	}
	if f.check == checkKey && f.fact.kind == session {
		return false // this machine knows how old its own session is
	}
	return r.triedToEnd(f.fact) && r.hid(f.fact)
}

// refreshedAfterLastList is a session that a request failed to end, and that the last list still had. The
// thief then refreshed it, so Grid said that it was gone, just as it would if the list had been behind.
func refreshedAfterLastList(r *run, f finding) bool {
	look := r.lastLookAt(f.fact)
	if f.check != checkLastLook || !r.triedToEnd(f.fact) || len(look) == 0 {
		return false
	}
	return slices.ContainsFunc(r.w.truth.states[r.last].names(session), func(id string) bool {
		return r.w.thief.refreshedInto(f.fact.name, id) && r.w.truth.origin(signerFact(id)).state > look[0].actual
	})
}

// triedToEnd reports that the run asked Grid to remove a signer.
func (r *run) triedToEnd(f fact) bool {
	return slices.ContainsFunc(r.writes, func(sent *request) bool {
		return sent.method == http.MethodDelete && sent.target() == f.name
	})
}

// copyRefusedUnseen is a request that was delivered twice. gridauth got the refusal of the second
// copy, and each of its three looks was stale, or came after the thief had undone the change.
func copyRefusedUnseen(r *run, f finding) bool {
	e := f.effect
	if e == nil || !e.copyRefused {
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

// walletsMixedUp is a software wallet whose login was signed with the key of another
// try at the same add. Grid lists no address, so nothing tells which of the two it has.
func walletsMixedUp(r *run, f finding) bool {
	if f.check != checkKey || r.command.name != "credentials add evm-wallet" || r.flag("--nickname") == "" {
		return false
	}
	isTwin := func(other *run) bool {
		return other != r && slices.Equal(other.words, r.words) && other.outcome() == unknown
	}
	return strings.Contains(f.detail, "the signature was by") && slices.ContainsFunc(r.w.operator.runs, isTwin)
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
// That may have been the logout beside this one.
func keyLoggedOutEarly(r *run, f finding) bool {
	return r.gaveUpKey(f) || r.beside != nil && r.beside.gaveUpKey(f)
}

func (r *run) gaveUpKey(f finding) bool {
	if r.unansweredOpening(f) == nil || !bytes.Contains(r.stderr, []byte("its key is deleted")) {
		return false
	}
	reads := r.readsOf(f.fact)
	return !slices.ContainsFunc(reads, r.shows(f.fact))
}

// killedUnsigned is a first credential, or a contact with no credential, which Grid grants at the first request.
// The history gets a line before a stamp leaves, and for these only when the reply comes.
func killedUnsigned(r *run, f finding) bool {
	if f.check != checkHistory || f.effect == nil || r.exit != exitKilled {
		return false
	}
	sent := f.effect.request
	return sent.stamp() == "" && (sent.action() == "credentials add" || sent.action() == "contact set")
}
