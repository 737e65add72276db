package simulation

import (
	"slices"
	"strings"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// The arguments and claims of the commands for credentials, administrators and delegated keys.

func newSoftwareKey(w *world) []string { return append(addFlags(w), "--software") }

func newSubject(w *world) []string {
	return append(addFlags(w), "--sandbox-subject", w.newName("subject"))
}

func addFlags(w *world) []string {
	var flags []string
	if w.december() && w.chance(0.5) {
		flags = append(flags, "--nickname", w.newName("key"))
	}
	if w.chance(0.3) {
		flags = append(flags, "--login")
	}
	return flags
}

func lacksEmail(w *world) bool { return hasMoney(w) && lacks(w, grid.EmailOTP) }

func lacksSMS(w *world) bool { return w.config.Protocol != emulator.May2026 && lacks(w, grid.SMSOTP) }

func lacks(w *world, t grid.CredentialType) bool {
	return w.anyCredential(func(c grid.Credential) bool { return c.Type == t && c.Owners() }).ID == ""
}

func newNickname(w *world) []string {
	return []string{oneOf(w, w.truth.now().names(credential)...), w.newName("name")}
}

func someCredentials(w *world) []string {
	ids := []string{w.anyCredential(grid.Credential.Owners).ID, w.anyCredential(grid.Credential.Owners).ID}
	return ids[:oneOf(w, 1, 1, 1, 2)]
}

func claimsAdd(r *run) {
	if r.hasResult() || r.saysDone() {
		r.saysMade(fact{kind: credential, name: r.resultID(credential)})
	}
	if !r.saysDone() || !slices.Contains(r.words, "--login") {
		return
	}
	type added struct {
		Session object `json:"session"`
	}
	if r.hasResult() {
		r.saysOpened(decode[added](r.w, r.stdout).Session.ID)
	} else {
		r.saysOpened(r.lastMade(session))
	}
}

func claimsRename(r *run) {
	if r.saysDone() {
		r.saysHolds(nicknameFact(r.words[2], r.words[3]))
	}
}

func claimsRevoke(r *run) {
	claimsGone(r)
	if r.saysDone() {
		r.saysOnly([]kind{session}, func(f fact) bool {
			return !slices.Contains(r.words, r.w.truth.credentialOf[f.name])
		})
	}
	r.checkRevokeCanBeFinished()
}

// checkRevokeCanBeFinished is for a revoke that was stopped between a credential and its sessions.
func (r *run) checkRevokeCanBeFinished() {
	leftSessions := func(try *run) bool {
		return slices.ContainsFunc(r.w.truth.states[r.last].names(session), func(id string) bool {
			// A session that the lists hid was left unknowingly, and that is a finding of its own.
			wasHidden := slices.ContainsFunc(r.earlierTries(), func(t *run) bool { return t.hid(signerFact(id)) })
			return try.removed(signerFact(r.w.truth.credentialOf[id])) && !wasHidden
		})
	}
	hint := r.failure.Hint
	advisesRerun := saysRetry.MatchString(hint) || strings.Contains(hint, "credentials revoke")
	if r.exit == exitInterrupted && leftSessions(r) && !advisesRerun {
		r.fail(finding{check: checkFinished, detail: "it left sessions, and its hint is: " + hint})
	}
	for _, try := range r.earlierTries() {
		if r.exit == exitUsage && slices.Equal(try.words, r.words) && leftSessions(try) {
			r.fail(finding{check: checkFinished, detail: "it refuses to end the sessions that an earlier try left"})
		}
	}
}

func newAdmin(w *world) []string {
	reference := w.newName("member")
	if w.chance(0.5) {
		return []string{reference, "email-otp", "--email", reference + "@example.com"}
	}
	return []string{reference, "passkey", "--software", "--nickname", reference}
}

func anyAdmin(w *world) []string { return []string{oneOf(w, w.truth.now().names(administrator)...)} }

func anyDelegatedKey(w *world) []string {
	return []string{oneOf(w, w.truth.now().names(delegatedKey)...)}
}
