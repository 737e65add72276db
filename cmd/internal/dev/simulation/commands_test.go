package simulation

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A command is one that changes something.
type command struct {
	// name is the words that its command line begins with.
	name string
	// weight is how often the operator chooses it, if more than once.
	weight int
	// needs reports whether the world has what it takes. If it is nil, every world has.
	needs func(*world) bool
	// arguments returns the rest of a command line.
	arguments func(*world) []string
	// claims reads the run's answer, and calls one of its says methods for each thing that is claimed.
	claims func(*run)

	// scripted marks one that the story calls for, and that the operator does not choose.
	scripted bool
	// hasParts marks a command that can be partly done.
	hasParts bool
	// unrecorded marks one that has no line in the history.
	unrecorded bool
	// changesNothing marks one whose loss is exit 5.
	changesNothing bool
}

func commands() []command {
	return []command{
		{name: "login", weight: 3, arguments: anyLogin, claims: claimsSession},
		{name: "otp send", arguments: anyCodeCredential, claims: claimsCode, unrecorded: true},
		{name: "otp verify", weight: 40, needs: codeWasSent, arguments: theCode, claims: claimsSession},
		{name: "session refresh", weight: 3, claims: claimsSession},
		{name: "logout", weight: 2, claims: claimsLogout, hasParts: true},
		{name: "session revoke --others", claims: claimsNoOthers, hasParts: true},
		{name: "session revoke --all", claims: claimsNoSessions, hasParts: true},
		{name: "session revoke", weight: 2, arguments: someSessions, claims: claimsGone, hasParts: true},

		{name: "credentials add passkey", weight: 2, arguments: newSoftwareKey, claims: claimsAdd, hasParts: true},
		{
			name: "credentials add evm-wallet", weight: 2, needs: (*world).december,
			arguments: newSoftwareKey, claims: claimsAdd, hasParts: true,
		},
		{name: "credentials add oauth", arguments: newSubject, claims: claimsAdd, hasParts: true},
		{name: "credentials add email-otp", weight: 20, needs: lacksEmail, claims: claimsAdd, hasParts: true},
		{name: "credentials add sms-otp", needs: lacksSMS, claims: claimsAdd, hasParts: true},
		{name: "credentials rename", needs: (*world).december, arguments: newNickname, claims: claimsRename},
		{name: "credentials revoke", weight: 3, arguments: someCredentials, claims: claimsRevoke, hasParts: true},

		{name: "admins add", weight: 2, needs: (*world).december, arguments: newAdmin, claims: claimsAdd},
		{name: "admins remove", weight: 2, arguments: anyAdmin, claims: claimsGone, hasParts: true},
		{name: "delegated-keys revoke", weight: 2, arguments: anyDelegatedKey, claims: claimsGone, hasParts: true},

		{name: "contact set", weight: 4, arguments: newContact, claims: claimsContact},
		{name: "contact verify", weight: 10, needs: contactWaits, arguments: theCode, claims: claimsContact},
		{name: "wallet privacy", arguments: otherPrivacy, claims: claimsPrivacy},
		{name: "wallet export", claims: claimsExport, changesNothing: true},
		{name: "quote execute", weight: 6, needs: hasMoney, arguments: anyQuote, claims: claimsPayment},
		{name: "lockdown", weight: 3, arguments: stolenSigners, claims: claimsLockdown, hasParts: true},
		{name: "accounts create", arguments: newCustomer, claims: claimsCustomer, hasParts: true, unrecorded: true},
		{name: "accounts provision", claims: claimsProvision, scripted: true},
	}
}

// commandOf returns the first command that words begin with, or one with no name.
func commandOf(words []string) command {
	if slices.Contains(words, "--dry-run") {
		return command{} // it changes nothing
	}
	for _, c := range commands() {
		if strings.HasPrefix(strings.Join(words, " ")+" ", c.name+" ") {
			return c
		}
	}
	return command{}
}

// Logins and sessions.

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
	if r.exit == exitDone {
		r.saysAccepted("POST /auth/credentials/*/challenge")
	}
}

func claimsSession(r *run) {
	if r.exit == exitDone {
		r.saysOpened(decode[object](r.w, r.stdout).ID)
	}
}

func claimsLogout(r *run) {
	r.saysRevoked()
	if r.exit == exitDone {
		for _, id := range r.heldBefore {
			r.saysGone(fact{kind: session, name: id})
		}
	}
}

func claimsGone(r *run) {
	r.saysRevoked()
	r.saysArgumentsGone()
}

func claimsNoOthers(r *run) {
	r.saysRevoked()
	if r.exit == exitDone {
		r.saysOnly([]kind{session}, func(f fact) bool { return r.w.keys.opened(f.name) })
	}
}

func claimsNoSessions(r *run) {
	r.saysRevoked()
	if r.exit == exitDone {
		r.saysOnly([]kind{session}, func(fact) bool { return false })
	}
}

// Credentials.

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
	if len(r.stdout) == 0 && r.exit != exitDone {
		return
	}
	type added struct {
		ID      string `json:"id"`
		Session object `json:"session"`
	}
	result := decode[added](r.w, r.stdout)
	r.saysMade(fact{kind: credential, name: result.ID})
	if r.exit == exitDone && slices.Contains(r.words, "--login") {
		r.saysOpened(result.Session.ID)
	}
}

func claimsRename(r *run) {
	if r.exit == exitDone {
		r.saysHolds(nicknameFact(r.words[2], r.words[3]))
	}
}

func claimsRevoke(r *run) {
	claimsGone(r)
	if r.exit == exitDone {
		r.saysOnly([]kind{session}, func(f fact) bool {
			return !slices.Contains(r.words, r.w.truth.credentialOf[f.name])
		})
	}
}

// Administrators and delegated keys.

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

// The customer and the wallet.

func newContact(w *world) []string {
	name := w.newName("kim")
	args := []string{"--email", name + "@example.com"}
	if w.config.Protocol != emulator.May2026 && w.chance(0.2) {
		args = []string{"--phone", fmt.Sprintf("+1415555%04d", 1000+w.names)}
	}
	if w.chance(0.3) {
		return append(args, theCode(w)...)
	}
	return args
}

// contactWaits reports a change of contact that was left unfinished.
func contactWaits(w *world) bool {
	last := lastRun(w, "contact set", "contact verify")
	return w.december() && last != nil && last.exit != exitDone
}

func claimsContact(r *run) {
	if r.exit != exitDone {
		return
	}
	if asked := r.flag("--email") + r.flag("--phone"); asked != "" {
		r.saysHolds(fact{kind: contact, name: asked})
		return
	}
	// "contact verify" names no address, so its result must have one that "contact set" was given.
	shown := decode[object](r.w, r.stdout)
	for _, earlier := range slices.Backward(r.w.operator.runs) {
		asked := earlier.flag("--email") + earlier.flag("--phone")
		if asked != "" && (asked == shown.Email || asked == shown.PhoneNumber) {
			r.saysHolds(fact{kind: contact, name: asked})
			return
		}
	}
	r.fail(finding{check: checkDone, detail: "its result has no contact that the operator asked for"})
}

func otherPrivacy(w *world) []string {
	if w.truth.now().has(fact{kind: privacy, name: "true"}) {
		return []string{"off"}
	}
	return []string{"on"}
}

func claimsPrivacy(r *run) {
	if r.exit == exitDone {
		r.saysHolds(fact{kind: privacy, name: strconv.FormatBool(r.words[2] == "on")})
	}
}

func claimsProvision(r *run) {
	if r.exit != exitDone {
		return
	}
	for _, id := range r.w.truth.now().names(waiting) {
		r.fail(finding{check: checkDone, fact: fact{kind: waiting, name: id}, detail: "it is still waiting"})
	}
}

func claimsExport(r *run) {
	if r.exit == exitDone {
		r.saysAccepted("POST /internal-accounts/*/export")
	}
}

func newCustomer(w *world) []string {
	return []string{"--email", w.newName("customer") + "@example.com"}
}

func claimsCustomer(r *run) {
	if r.exit == exitDone {
		r.saysMade(fact{kind: customer, name: decode[object](r.w, r.stdout).CustomerID})
	} else if strings.Contains(r.failure.Message, "was created") {
		r.saysMade(fact{kind: customer, name: gridID.FindString(r.failure.Message)})
	}
}

// Paying.

func hasMoney(w *world) bool { return w.truth.now().balance >= invoiceAmount }

// anyQuote is usually a new one. The operator may be slow to pay it, or forget having tried an earlier one.
func anyQuote(w *world) []string {
	if quotes := oneOf(w, w.operator.invoices...); quotes != nil && w.chance(0.25) {
		return []string{quotes[len(quotes)-1]}
	}
	id := w.operator.newInvoice()
	w.wait(oneOf(w, 0, 0, 0, 0, 4*time.Minute+45*time.Second, 6*time.Minute))
	return []string{id}
}

func claimsPayment(r *run) {
	paid := fact{kind: payment, name: r.words[2]}
	details := r.failure.Details
	switch {
	case r.exit == exitDone:
		r.saysHolds(paid)
	case details.Status == "COMPLETED" || details.Status == "PROCESSING":
		if !r.w.truth.now().has(paid) || details.TransactionID == "" || r.failure.Code != "QUOTE_NOT_EXECUTABLE" {
			r.fail(finding{check: checkDone, fact: paid, detail: "it calls the quote paid, wrongly or without details"})
		}
	case r.w.truth.states[r.first].has(paid) && !r.disturbed:
		r.fail(finding{check: checkPaid, fact: paid, detail: "it does not say that the quote was paid"})
	}
}

// Lockdown.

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
	if len(r.stdout) == 0 && r.exit != exitDone {
		return
	}
	type report struct {
		Outcome   string   `json:"outcome"`
		Revoked   []object `json:"revoked"`
		Remaining []object `json:"remaining"`
		LoggedOut bool     `json:"loggedOut"`
	}
	result := decode[report](r.w, r.stdout)
	if (result.Outcome == "done") != (r.exit == exitDone) {
		r.fail(finding{check: checkDone, detail: "its report says " + result.Outcome})
	}
	for _, revoked := range result.Revoked {
		r.saysGone(signerFact(revoked.ID))
	}
	// Its own login and logout are steps that the report does not list.
	for _, e := range r.effects() {
		for _, f := range slices.Concat(e.added, e.removed) {
			if f.kind == session && r.w.keys.opened(f.name) {
				r.claimed = append(r.claimed, f)
			}
		}
	}
	if r.exit != exitDone {
		return
	}
	for _, id := range filter(r.words, gridID.MatchString) {
		r.saysGone(signerFact(id))
	}
	r.saysOnly([]kind{credential, session, delegatedKey}, func(f fact) bool {
		return slices.ContainsFunc(result.Remaining, func(listed object) bool { return listed.ID == f.name })
	})
}

// signerFact returns the fact that a signer exists, given its id or an administrator's reference.
func signerFact(id string) fact {
	idType, _, _ := strings.Cut(id, ":")
	switch idType {
	case "AuthMethod":
		return fact{kind: credential, name: id}
	case "Session":
		return fact{kind: session, name: id}
	case "DelegatedKey":
		return fact{kind: delegatedKey, name: id}
	default:
		return fact{kind: administrator, name: id}
	}
}
