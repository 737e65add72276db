package lockdown

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/history"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

var (
	now        = time.Date(2026, time.December, 21, 9, 0, 0, 0, time.UTC)
	errRefused = &grid.Error{Status: 403, Code: "FORBIDDEN"}
)

// robbed returns an account with one of each kind of signer, and an administrator who has two credentials.
func robbed() signers.Snapshot {
	return signers.Snapshot{
		At:       now,
		Accounts: []grid.Account{{ID: "account"}, {ID: "sibling"}},
		Customer: grid.Customer{ID: "kim", Email: "kim@example.com", PhoneNumber: "+15550100"},
		Credentials: []grid.Credential{
			{ID: "lee-1", Type: grid.Passkey, Nickname: "Laptop", AdminReference: "lee"},
			{ID: "lee-2", Type: grid.EmailOTP, Nickname: "lee@example.com", AdminReference: "lee"},
			{ID: "email", Type: grid.EmailOTP, Nickname: "kim@example.com"},
			{ID: "lost", Type: grid.Passkey, Nickname: "iPhone"},
		},
		Active: []grid.Session{{ID: "stolen", Type: grid.Passkey, Nickname: "iPhone"}},
		Keys:   []grid.DelegatedKey{{ID: "card", Nickname: "Travel", Status: "ACTIVE", CardID: "Card:1"}},
	}
}

// without returns s as it is once some signers have gone.
func without(s signers.Snapshot, ids ...string) signers.Snapshot {
	return s.Only(signers.Without(s.Signers(), pick(s, ids...)))
}

// withBackdoor returns s with a passkey that a thief has just added.
func withBackdoor(s signers.Snapshot) signers.Snapshot {
	added := grid.Credential{ID: "backdoor", Type: grid.Passkey, Nickname: "Spare", CreatedAt: now.Add(-10 * time.Minute)}
	s.Credentials = append(slices.Clone(s.Credentials), added)
	return s
}

func pick(s signers.Snapshot, ids ...string) []signers.Signer {
	return resolve.Where(s.Signers(), func(x signers.Signer) bool { return slices.Contains(ids, x.ID) })
}

func idsOf(all []signers.Signer) string {
	var ids []string
	for _, x := range all {
		ids = append(ids, x.ID)
	}
	return strings.Join(ids, " ")
}

func entryIDs(entries []Entry) string {
	var all []signers.Signer
	for _, e := range entries {
		all = append(all, e.Signer)
	}
	return idsOf(all)
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// see gives r a look, which it must accept.
func see(t *testing.T, r *Report, s signers.Snapshot) {
	t.Helper()
	if err := r.See(s); err != nil {
		t.Fatal(err)
	}
}

func newReport() *Report { return reportOf(Run{}) }

func newDryRun() *Report { return reportOf(Run{DryRun: true}) }

func reportOf(run Run) *Report {
	run.User = "ada"
	run.Started = now
	run.Redact = func(text string) string { return strings.ReplaceAll(text, "secret", "***") }
	r := NewReport(run)
	r.AccountID = "account"
	r.Environment = "sandbox"
	return r
}

// started returns a report that has had its first look.
func started(t *testing.T, s signers.Snapshot) *Report {
	t.Helper()
	r := newReport()
	see(t, r, s)
	return r
}

// saved returns r as the next run reads it from its file.
func saved(t *testing.T, r *Report) Report {
	t.Helper()
	data, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	earlier, err := ParseReport(data)
	if err != nil {
		t.Fatal(err)
	}
	return earlier
}

// continued returns the report of the run that follows r's.
func continued(t *testing.T, r *Report) *Report {
	t.Helper()
	next := newReport()
	if err := next.Continue(saved(t, r)); err != nil {
		t.Fatal(err)
	}
	return next
}

func TestFind(t *testing.T) {
	removal := func(name, target, nickname string, age time.Duration, outcome auth.Outcome) history.Entry {
		action := auth.Action{Name: name, Target: target, TargetNickname: nickname, Outcome: outcome}
		return history.Entry{Time: now.Add(-age), Action: action}
	}
	past := []history.Entry{
		removal("credentials revoke", "old", "Nokia", 24*time.Hour, auth.Done),
		removal("admins remove", "sam", "sam@example.com", 48*time.Hour, auth.Done),
		removal("delegated-keys revoke", "agent", "Shopper", time.Hour, auth.Unknown),
		removal("credentials revoke", "kept", "Refused", time.Hour, auth.Refused),
		removal("credentials revoke", "lost", "Its old name", time.Hour, auth.Unknown),
		removal("credentials rename", "renamed", "Renamed", time.Hour, auth.Done),
	}
	for name, want := range map[string]string{
		"IPHONE":       "lost",
		"email-otp":    "email",
		"passkey":      "ambiguous",
		"lee":          "lee-1 lee-2",
		"Laptop":       "lee-1",
		"travel":       "card",
		"stolen":       "unknown",
		"shopper":      "gone agent",
		"old":          "gone old",
		"sam":          "gone sam",
		"Nokia":        "unknown",
		"Refused":      "unknown",
		"Its old name": "unknown",
		"Renamed":      "unknown",
	} {
		found, err := Find(withBackdoor(robbed()), past, name)
		got := idsOf(found.Signers)
		switch {
		case found.Gone != nil:
			got = "gone " + found.Gone.ID
		case err != nil && strings.Contains(err.Error(), "ambiguous"):
			got = "ambiguous"
		case err != nil:
			got = "unknown"
		}
		equal(t, name, got, want)
	}
}

func TestAnAdministratorGoesWhole(t *testing.T) {
	s := robbed()
	equal(t, "targets", idsOf(WithWholeAdmins(Choices(s), pick(s, "lee-2", "card"))), "lee-1 lee-2 card")
	equal(t, "targets", idsOf(WithWholeAdmins(Choices(s), pick(s, "lost"))), "lost")
}

func TestAnAdministratorWhoHasGoneIsNotTheirSession(t *testing.T) {
	s := without(robbed(), "lee-1", "lee-2")
	s.Active = []grid.Session{{ID: "lees", AdminReference: "lee"}}
	r := started(t, s)
	r.Add(pick(s, "lees")[0], auth.Revocation{Err: errRefused}, now)
	lee := signers.Signer{Kind: signers.Admin, ID: "lee", AdminReference: "lee"}
	r.Add(lee, auth.Revocation{AlreadyGone: true}, now)
	equal(t, "revoked", entryIDs(r.Revoked), "lee")
	equal(t, "failed", entryIDs(r.Failed), "lees")
}

func stepsOf(p Plan) string {
	var steps []string
	for _, step := range p.Steps {
		text := string(step.Kind) + ":" + step.AdminReference + step.Key.ID
		for _, c := range step.Credentials {
			text += c.ID
		}
		steps = append(steps, text)
	}
	return strings.Join(steps, " ")
}

func TestPlan(t *testing.T) {
	quiet := without(robbed(), "stolen")
	for _, c := range []struct {
		account      signers.Snapshot
		targets      string
		steps        string
		needsSession bool
	}{
		{robbed(), "card lee-1 lee-2 lost", "credential:lost administrator:lee delegatedKey:card session:", true},
		{robbed(), "", "session:", true},
		{quiet, "lost", "credential:lost session:", true},
		{quiet, "card", "delegatedKey:card", false},
		{quiet, "", "", false},
	} {
		p, err := NewPlan(c.account, pick(c.account, strings.Fields(c.targets)...))
		equal(t, "error", err, nil)
		equal(t, "steps", stepsOf(p), c.steps)
		equal(t, "needs a session for "+c.steps, p.NeedsSession, c.needsSession)
	}

	_, err := NewPlan(robbed(), pick(robbed(), "email", "lost"))
	equal(t, "the owner's last credential is refused", errors.Is(err, auth.ErrLastCredential), true)
}

func TestRounds(t *testing.T) {
	s := withBackdoor(robbed())
	backdoor := pick(s, "backdoor")
	rounds := NewRounds(s, backdoor)
	equal(t, "the first offer", idsOf(rounds.Offer(backdoor)), "backdoor")
	equal(t, "the second offer", idsOf(rounds.Offer(backdoor)), "")

	for range maxChases - 1 {
		equal(t, "again, for a session", rounds.Again(s, nil), true)
	}
	equal(t, "again, for a choice", rounds.Again(s, backdoor), true)
	equal(t, "again, for ever", rounds.Again(s, nil), false)

	s.Held = []session.Session{{Grid: s.Active[0]}}
	equal(t, "again, for this machine's session", NewRounds(s, nil).Again(s, nil), false)
}

func TestWhatAppearsIsAnErrorUntilItGoes(t *testing.T) {
	r := started(t, robbed())
	equal(t, "at the first look", r.AppearedError(), nil)
	for range 2 {
		see(t, r, withBackdoor(robbed()))
		equal(t, "appeared", idsOf(r.Appeared), "backdoor")
		r = continued(t, r)
	}
	equal(t, "the error", errors.Is(r.AppearedError(), failure.ErrAppeared), true)
	equal(t, "next targets", strings.Join(r.NextTargets(), " "), "backdoor")
	see(t, r, robbed())
	equal(t, "once it has gone", r.AppearedError(), nil)
}

// withAddresses returns the robbed account with these addresses.
func withAddresses(email, phone string) signers.Snapshot {
	s := robbed()
	s.Customer.Email = email
	s.Customer.PhoneNumber = phone
	return s
}

func TestNewAddresses(t *testing.T) {
	for want, after := range map[string]signers.Snapshot{
		"":                            withAddresses("kim@example.com", ""),
		"+15550199":                   withAddresses("kim@example.com", "+15550199"),
		"thief@example.com":           withAddresses("thief@example.com", "+15550100"),
		"thief@example.com +15550199": withAddresses("thief@example.com", "+15550199"),
	} {
		sameRun := started(t, robbed())
		// The run in between stops before it has looked.
		thirdRun := continued(t, continued(t, sameRun))
		for _, r := range []*Report{sameRun, thirdRun} {
			see(t, r, after)
			equal(t, "new addresses", strings.Join(r.NewAddresses, " "), want)
			equal(t, "an error for "+want, r.AppearedError() != nil, want != "")

			next := continued(t, r)
			see(t, next, after)
			equal(t, "new addresses in the next run", strings.Join(next.NewAddresses, " "), want)
			see(t, next, robbed())
			equal(t, "once they are changed back", next.AppearedError(), nil)
		}
	}
}

func TestAReportOfTheFirstReleaseIsContinued(t *testing.T) {
	earlier, err := ParseReport([]byte(`{
		"version": 1, "outcome": "incomplete", "environment": "sandbox", "accountId": "account",
		"customer": {"id": "kim", "email": "thief@example.com", "phoneNumber": "+15550100"},
		"newAddresses": ["thief@example.com"],
		"revoked": [{"kind": "credential", "id": "lost"}],
		"failed": [{"kind": "session", "id": "stolen", "error": "refused"}],
		"appeared": [],
		"remaining": [{"kind": "credential", "id": "email"}, {"kind": "session", "id": "stolen"}]
	}`))
	equal(t, "error", err, nil)
	for phone, want := range map[string]string{
		"+15550100": "thief@example.com",
		"+15550199": "thief@example.com +15550199",
	} {
		r := newReport()
		equal(t, "error", r.Continue(earlier), nil)
		see(t, r, without(withAddresses("thief@example.com", phone), "lost", "stolen", "lee-1", "lee-2"))
		equal(t, "new addresses", strings.Join(r.NewAddresses, " "), want)
		equal(t, "revoked", entryIDs(r.Revoked), "lost stolen")
		equal(t, "appeared", idsOf(r.Appeared), "card")
	}
}

func TestADryRunKeepsTheFirstAddresses(t *testing.T) {
	dry := newDryRun()
	equal(t, "error", dry.Continue(saved(t, started(t, robbed()))), nil)
	see(t, dry, withAddresses("thief@example.com", ""))
	equal(t, "new addresses", strings.Join(dry.NewAddresses, " "), "thief@example.com")
	equal(t, "replaces a real run", dry.ReplacesEarlier(), false)

	noCustomer := robbed()
	noCustomer.Customer = grid.Customer{}
	dry = newDryRun()
	equal(t, "error", dry.Continue(saved(t, started(t, noCustomer))), nil)
	equal(t, "replaces a real run that saw no address", dry.ReplacesEarlier(), false)
}

func TestADryRunThatFailsIsNoLockdown(t *testing.T) {
	failed := newDryRun()
	see(t, failed, without(robbed(), "lost"))
	failed.Add(pick(robbed(), "lost")[0], auth.Revocation{AlreadyGone: true}, now)
	failed.Finish(errors.New("the next name is unknown"), now)

	dry := newDryRun()
	equal(t, "error", dry.Continue(saved(t, failed)), nil)
	equal(t, "replaces a dry run", dry.ReplacesEarlier(), true)

	next := continued(t, failed)
	see(t, next, withBackdoor(withAddresses("kim@new.example", "")))
	equal(t, "revoked", entryIDs(next.Revoked), "")
	equal(t, "appeared since the dry run", next.AppearedError(), nil)
}

func TestALookMayNotShowLess(t *testing.T) {
	noKeys := robbed()
	noKeys.Keys = nil
	noCustomer := robbed()
	noCustomer.Customer = grid.Customer{}
	for _, latest := range []signers.Snapshot{noKeys, noCustomer} {
		r := started(t, robbed())
		equal(t, "an error", r.See(latest) != nil, true)
		equal(t, "the customer", r.Seen().Customer.ID, "kim")
		equal(t, "the key remains", signers.Has(r.Remaining, "card"), true)
	}

	next := continued(t, started(t, robbed()))
	equal(t, "an error for the next run's keys", next.See(noKeys) != nil, true)
	see(t, next, noCustomer)
	equal(t, "an error once the next run has revoked", next.See(noCustomer) != nil, true)
}

func TestALockdownMustSeeTheWholeWallet(t *testing.T) {
	oneAccount := without(robbed(), "card")
	oneAccount.Accounts = nil
	r := started(t, oneAccount)
	equal(t, "the look after the revoking", r.See(oneAccount), errWalletUnlisted)

	next := continued(t, started(t, robbed()))
	equal(t, "the next run's first look", next.See(oneAccount), errWalletUnlisted)
	equal(t, "taken for gone", entryIDs(next.Revoked), "")

	sibling := newReport()
	sibling.AccountID = "sibling"
	equal(t, "error", sibling.Continue(saved(t, next)), nil)
	see(t, sibling, withBackdoor(robbed()))
	equal(t, "appeared, in a run on another account of the wallet", idsOf(sibling.Appeared), "backdoor")
}

func TestAnOldSignerOfAnAccountThatWasNotSeenHasNotAppeared(t *testing.T) {
	oneAccount := robbed()
	oneAccount.Accounts = nil
	before := now.Add(-time.Hour)
	whole := robbed()
	whole.At = now.Add(time.Hour)
	whole.Credentials = append(whole.Credentials,
		grid.Credential{ID: "old", AccountID: "sibling", CreatedAt: before},
		grid.Credential{ID: "new", AccountID: "sibling", CreatedAt: now.Add(time.Minute)},
		grid.Credential{ID: "own", AccountID: "account", CreatedAt: before},
	)
	whole.Keys = append(whole.Keys, grid.DelegatedKey{ID: "old-key", Status: "ACTIVE", CreatedAt: before})

	sameRun := started(t, oneAccount)
	see(t, sameRun, whole)
	equal(t, "in the same run", idsOf(sameRun.Appeared), "new own")

	for name, clock := range map[string]time.Duration{"right": 0, "ahead": 30 * time.Minute} {
		first := started(t, oneAccount)
		first.StartedAt = now.Add(clock)
		next := newReport()
		next.run.Started = whole.At.Add(clock)
		next.StartedAt = next.run.Started
		equal(t, "error", next.Continue(saved(t, first)), nil)
		see(t, next, whole)
		equal(t, "in the next run, with a clock that is "+name, idsOf(next.Appeared), "new own")
	}

	covered := started(t, robbed())
	see(t, covered, whole)
	equal(t, "after a look at the whole wallet", idsOf(covered.Appeared), "old new own old-key")
}

func TestTheReportIsTrueInTheMiddleOfAStep(t *testing.T) {
	r := started(t, robbed())
	act := func(name, target string, outcome auth.Outcome) {
		r.AddAction(auth.Action{Name: name, Target: target, Outcome: outcome}, now)
	}
	act("session recover", "own", auth.Done)
	act("credentials revoke", "lost", auth.Unknown)
	equal(t, "revoked before it is seen to be", entryIDs(r.Revoked), "")
	act("credentials revoke", "lost", auth.Done)
	act("admins remove", "lee", auth.Unknown)
	act("session revoke", "refreshed", auth.Unknown)
	equal(t, "revoked", entryIDs(r.Revoked), "lost")
	equal(t, "failed", entryIDs(r.Failed), "lee-1 lee-2 refreshed")

	// The run is killed here. The session's removal lands, and the administrator's does not.
	next := continued(t, continued(t, r))
	see(t, next, without(robbed(), "lost", "stolen"))
	equal(t, "revoked", entryIDs(next.Revoked), "lost stolen refreshed")
	equal(t, "failed, if the run stops here", entryIDs(saved(t, next).Failed), "lee-1 lee-2")
	next.BeginRevoking()
	equal(t, "failure", next.Failure(), nil)
	equal(t, "appeared", idsOf(next.Appeared), "")
	equal(t, "warnings", codesOf(next), "NO_BACKUP: NOT_REVOKED:lee-1 NOT_REVOKED:lee-2")

	r.Add(pick(robbed(), "lost")[0], auth.Revocation{AlreadyGone: true}, now)
	equal(t, "the step's own result counts", r.Revoked[0].AlreadyGone, true)
}

func codesOf(r *Report) string {
	var codes []string
	for _, w := range r.Warnings {
		codes = append(codes, w.Code+":"+w.ID)
	}
	return strings.Join(codes, " ")
}

func TestWarningsAreAboutWhatRemains(t *testing.T) {
	s := withBackdoor(robbed())
	s.Credentials = append(s.Credentials,
		grid.Credential{ID: "sms", Type: grid.SMSOTP},
		grid.Credential{ID: "replacement", Type: grid.SMSOTP, Status: "PENDING"},
	)
	r := started(t, s)
	equal(t, "warnings", codesOf(r), "ADDED:backdoor SMS_REMAINS:sms")
	marked := pick(s, "backdoor")[0].Label() + " ! added 10m ago"
	equal(t, "the summary has "+marked, slices.Contains(r.Summary().Remaining, marked), true)

	r.AddDryRun(Plan{Targets: pick(s, "lost", "backdoor", "sms")})
	equal(t, "with only a replacement beside the email", codesOf(r), "NO_BACKUP:")
	equal(t, "the summary's warnings", len(r.Summary().Warnings), 1)
}

func TestACardsPendingKey(t *testing.T) {
	s := robbed()
	s.Keys = []grid.DelegatedKey{
		{ID: "card", Nickname: "Travel", Status: "PENDING", CardID: "Card:1"},
		{ID: "agent", Nickname: "Shopper", Status: "PENDING"},
	}
	found, err := Find(s, nil, "Travel")
	equal(t, "it can be named", err, nil)
	p, err := NewPlan(s, append(found.Signers, pick(s, "agent")...))
	equal(t, "error", err, nil)
	equal(t, "steps", stepsOf(p), "delegatedKey:agent session:")

	r := started(t, without(s, "card"))
	see(t, r, s)
	equal(t, "while it is pending", r.AppearedError(), nil)
	equal(t, "warnings", codesOf(r), "KEY_PENDING:card")
	r = continued(t, r)
	see(t, r, robbed())
	equal(t, "once it can sign", idsOf(r.Appeared), "card")
}

func seenAgain(id string) error {
	return &grid.Fault{Outcome: grid.InFlight, Err: errors.New(id + " is listed again")}
}

func TestTheLookOverrulesTheReplies(t *testing.T) {
	before := robbed()
	r := started(t, before)
	p := Plan{Targets: pick(before, "lost", "lee-1", "lee-2", "card")}
	r.AddResults(p, auth.Report{Targets: []auth.Revocation{
		{ID: "card", Err: errRefused},
		{ID: "lost"},
		{ID: "lee", Err: errRefused},
	}}, now)

	after := without(before, "lee-1", "lee-2", "stolen")
	see(t, r, after)
	goneAfterAll := r.Check(seenAgain)
	equal(t, "gone after all", strings.Join(slices.Compact(goneAfterAll), " "), "lee")
	equal(t, "revoked", entryIDs(r.Revoked), "stolen lee-1 lee-2")
	equal(t, "failed", entryIDs(r.Failed), "card lost")
	equal(t, "appeared", idsOf(r.Appeared), "")
	equal(t, "the outcome", auth.OutcomeOf(r.Failure()), auth.Unknown)
}

func TestLogout(t *testing.T) {
	s := robbed()
	s.Active = append(s.Active, grid.Session{ID: "own"})
	r := started(t, s)
	err := r.AddLogout([]auth.Revocation{{ID: "own", Err: errRefused}}, nil)
	equal(t, "a failure", err != nil && !r.LoggedOut, true)

	equal(t, "error", r.AddLogout([]auth.Revocation{{ID: "own"}}, nil), nil)
	equal(t, "logged out", r.LoggedOut, true)
	equal(t, "a session that outlasts the lockdown", idsOf(r.Appeared), "stolen")
	equal(t, "next targets", len(r.NextTargets()), 0)
}

func TestSummary(t *testing.T) {
	s := without(robbed(), "lee-1", "lee-2")
	r := started(t, s)
	r.Add(pick(s, "lost")[0], auth.Revocation{}, now)
	r.Add(pick(s, "stolen")[0], auth.Revocation{}, now)
	r.Add(pick(s, "card")[0], auth.Revocation{Err: errors.New("a secret")}, now)
	r.Finish(r.Failure(), now)

	summary := r.Summary()
	equal(t, "outcome", summary.Outcome, "NOT COMPLETE")
	equal(t, "error", r.Error, "delegated key Travel (…card): a ***")
	equal(t, "revoked", strings.Join(summary.Revoked, "|"), "PASSKEY iPhone (…lost)")
	equal(t, "ended", strings.Join(summary.Ended, "|"), "session of PASSKEY iPhone (…stolen)")
	equal(t, "failed", strings.Join(summary.Failed, "|"), r.Error)
	equal(t, "remaining", idsOf(r.Remaining), "email card")
}

func TestContinueLosesNothing(t *testing.T) {
	first := started(t, robbed())
	first.Reason = "T-1"
	first.Add(pick(robbed(), "lost")[0], auth.Revocation{}, now)
	first.Finish(nil, now)

	next := continued(t, first)
	equal(t, "revoked", entryIDs(next.Revoked), "lost")
	equal(t, "reason", next.Reason, "T-1")
	see(t, next, withBackdoor(without(robbed(), "lost")))
	equal(t, "what is added after a finished lockdown has appeared", idsOf(next.Appeared), "")

	equal(t, "a dry run", newDryRun().Continue(saved(t, first)), ErrRealLockdown)
	other := newReport()
	other.Environment = "production"
	equal(t, "another Grid", other.Continue(saved(t, first)), ErrOtherAccount)

	dry := newDryRun()
	see(t, dry, robbed())
	dry.AddDryRun(Plan{Targets: pick(robbed(), "lost")})
	dry.Finish(nil, now)
	equal(t, "what a dry run would revoke", entryIDs(dry.Revoked), "lost stolen")
	equal(t, "what is kept of a dry run", entryIDs(continued(t, dry).Revoked), "")
}

func TestParseReportRefusesAnythingElse(t *testing.T) {
	for _, text := range []string{"notes", "{}", `{"version":1}`, `{"version":99,"outcome":"done"}`} {
		_, err := ParseReport([]byte(text))
		equal(t, text, err, ErrNotAReport)
	}
}
