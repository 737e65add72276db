package simulation

import (
	"slices"
	"strings"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// The arguments and claims of the commands for logins and sessions.

func anyLogin(w *world) []string {
	return w.operator.loginArguments(w.anyCredential(w.operator.canProve))
}

func anyCodeCredential(w *world) []string {
	return []string{w.anyCredential(func(c grid.Credential) bool { return c.Type.IsOTP() }).ID}
}

func theCode(*world) []string { return []string{"--otp", emulator.OTP} }

// codeWasSent reports that no code has been verified since the last was sent.
func codeWasSent(w *world) bool {
	last := lastRun(w, "otp send", "otp verify")
	return last != nil && last.command.name == "otp send"
}

func lastRun(w *world, names ...string) *run {
	for _, r := range slices.Backward(w.operator.runs) {
		if slices.Contains(names, r.command.name) {
			return r
		}
	}
	return nil
}

func someSessions(w *world) []string {
	// One from an earlier state may be gone, or have been refreshed into another.
	earlier := oneOf(w, w.truth.states...)
	ids := []string{oneOf(w, w.truth.now().names(session)...), oneOf(w, earlier.names(session)...)}
	return ids[:oneOf(w, 1, 1, 2)]
}

func claimsCode(r *run) {
	if r.saysDone() {
		r.saysAccepted("POST /auth/credentials/*/challenge")
	}
}

func claimsSession(r *run) {
	if r.saysDone() {
		r.saysOpened(r.resultID(session))
	}
}

func claimsLogout(r *run) {
	r.saysRevoked()
	if r.saysDone() {
		r.saysLoggedOut()
	}
}

func claimsGone(r *run) {
	r.saysRevoked()
	r.saysArgumentsGone()
}

// claimsSessionsGone also checks that no session lives on under the id that a thief refreshed it to.
func claimsSessionsGone(r *run) {
	claimsGone(r)
	if r.saysDone() {
		r.saysOnly([]kind{session}, func(f fact) bool {
			return !slices.ContainsFunc(r.words, func(id string) bool { return r.w.thief.refreshedInto(id, f.name) })
		})
	}
}

// warnsOfSuccessor reports the revoke of a session that had gone before it began, while another device has one.
// Nothing tells whether that is the same under a new id, so the right answer is "unknown", with the way to end it.
func (r *run) warnsOfSuccessor() bool {
	if r.command.name != "session revoke" || !strings.Contains(r.failure.Hint, "--others") {
		return false
	}
	active := r.w.truth.states[r.first].names(session)
	hadGone := func(id string) bool { return !slices.Contains(active, id) }
	return slices.ContainsFunc(r.words[2:], hadGone) && len(active) > len(r.heldBefore)
}

func claimsNoOthers(r *run) {
	r.saysRevoked()
	if r.saysDone() {
		r.saysOnly([]kind{session}, func(f fact) bool { return r.w.keys.opened(f.name) })
	}
}

func claimsNoSessions(r *run) {
	r.saysRevoked()
	if r.saysDone() {
		r.saysOnly([]kind{session}, func(fact) bool { return false })
	}
}
