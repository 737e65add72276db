package lockdown

import (
	"cmp"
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
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

var (
	now        = time.Date(2026, time.December, 21, 9, 0, 0, 0, time.UTC)
	longAgo    = time.Date(2026, time.January, 1, 12, 0, 0, 0, time.Local)
	errRefused = &grid.Error{Status: 403, Code: "FORBIDDEN"}
	errLost    = &grid.Fault{Outcome: grid.Lost, Err: errors.New("no reply")}
)

// robbed returns an account with one of each kind of signer, and an administrator who has two credentials.
func robbed() signers.Snapshot {
	s := signers.Snapshot{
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
	for i := range s.Credentials {
		s.Credentials[i].CreatedAt = longAgo
	}
	s.Keys[0].CreatedAt = longAgo
	return s
}

// said returns the lines that the report's text has under a label.
func said(r *Report, label string) string {
	var lines []string
	current := ""
	for _, fact := range r.Facts(nil) {
		if current = cmp.Or(fact.Label, current); current == label {
			lines = append(lines, fact.Value)
		}
	}
	return strings.Join(lines, "\n")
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
	next.Continue(saved(t, r))
	return next
}

// removal returns the ledger's entry for the removal of a signer. cause is nil if that is done.
func removal(x signers.Signer, cause error) auth.Entry {
	names := map[signers.Kind]string{
		signers.Credential:   "credentials revoke",
		signers.Admin:        "admins remove",
		signers.Session:      "session revoke",
		signers.DelegatedKey: "delegated-keys revoke",
	}
	action := auth.Action{Name: names[x.Kind], Target: removalID(x), Outcome: auth.OutcomeOf(cause)}
	e := auth.Entry{Action: action, Cause: cause, At: now}
	if x.Kind == signers.Session {
		e.Session = grid.Session{ID: x.ID, Type: grid.CredentialType(x.Type), Nickname: x.Nickname}
	}
	return e
}

func one(s signers.Snapshot, id string) signers.Signer { return pick(s, id)[0] }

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
	r.Take([]auth.Entry{removal(one(s, "lees"), errRefused)})
	lee := signers.Signer{Kind: signers.Admin, ID: "lee", AdminReference: "lee"}
	r.AddGone(lee, now)
	equal(t, "revoked", entryIDs(r.Revoked), "lee")
	equal(t, "failed", entryIDs(r.Failed), "lees")
}

func stepsOf(p Plan) string {
	var steps []string
	for _, step := range p.Steps {
		text := string(step.Kind) + ":" + step.AdminReference
		for _, k := range step.Keys {
			text += k.ID
		}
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
	equal(t, "the first offer", idsOf(rounds.ToAsk(backdoor)), "backdoor")
	equal(t, "the second offer", idsOf(rounds.ToAsk(backdoor)), "")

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
		r.Continue(earlier)
		see(t, r, without(withAddresses("thief@example.com", phone), "lost", "stolen", "lee-1", "lee-2"))
		equal(t, "new addresses", strings.Join(r.NewAddresses, " "), want)
		equal(t, "revoked", entryIDs(r.Revoked), "lost stolen")
		equal(t, "appeared", idsOf(r.Appeared), "card")
	}
}

func TestADryRunKeepsTheFirstAddresses(t *testing.T) {
	dry := newDryRun()
	dry.Continue(saved(t, started(t, robbed())))
	see(t, dry, withAddresses("thief@example.com", ""))
	equal(t, "new addresses", strings.Join(dry.NewAddresses, " "), "thief@example.com")
	equal(t, "the real run is under way", new(saved(t, started(t, robbed()))).IsUnderWay(), true)

	noCustomer := robbed()
	noCustomer.Customer = grid.Customer{}
	equal(t, "a real run that saw no address is under way", new(saved(t, started(t, noCustomer))).IsUnderWay(), true)
}

func TestADryRunThatFailsIsNoLockdown(t *testing.T) {
	failed := newDryRun()
	see(t, failed, without(robbed(), "lost"))
	failed.AddGone(one(robbed(), "lost"), now)
	failed.Finish(errors.New("the next name is unknown"), now)

	equal(t, "a dry run may replace it", newDryRun().CheckFile(saved(t, failed)), nil)
	next := continued(t, failed)
	see(t, next, withBackdoor(withAddresses("kim@new.example", "")))
	equal(t, "revoked", entryIDs(next.Revoked), "")
	equal(t, "appeared since the dry run", next.AppearedError(), nil)
}

func TestALookMayNotLackTheCustomer(t *testing.T) {
	noCustomer := robbed()
	noCustomer.Customer = grid.Customer{}
	r := started(t, robbed())
	equal(t, "an error", r.See(noCustomer) != nil, true)
	equal(t, "the customer", r.Seen().Customer.ID, "kim")

	next := continued(t, started(t, robbed()))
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
	sibling.Continue(saved(t, next))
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
		next.Continue(saved(t, first))
		see(t, next, whole)
		equal(t, "in the next run, with a clock that is "+name, idsOf(next.Appeared), "new own")
	}

	covered := started(t, robbed())
	see(t, covered, whole)
	equal(t, "after a look at the whole wallet", idsOf(covered.Appeared), "old new own old-key")
}

func TestTheReportIsTrueInTheMiddleOfAStep(t *testing.T) {
	r := started(t, robbed())
	r.Take([]auth.Entry{removal(one(robbed(), "lost"), errLost)})
	equal(t, "revoked before it is seen to be", entryIDs(r.Revoked), "")
	r.Take([]auth.Entry{
		removal(one(robbed(), "lost"), nil),
		removal(one(robbed(), "lee-1"), errLost),
		removal(signers.Signer{Kind: signers.Session, ID: "refreshed"}, errLost),
	})
	equal(t, "revoked", entryIDs(r.Revoked), "lost")
	equal(t, "failed", entryIDs(r.Failed), "lee-1 lee-2 refreshed")

	// The run is killed here. The session's removal lands, and the administrator's does not.
	next := continued(t, continued(t, r))
	see(t, next, without(robbed(), "lost", "stolen"))
	equal(t, "revoked", entryIDs(next.Revoked), "lost refreshed stolen")
	equal(t, "failed, if the run stops here", entryIDs(saved(t, next).Failed), "lee-1 lee-2")
	next.BeginRevoking()
	equal(t, "failure", next.Failure(), nil)
	equal(t, "appeared", idsOf(next.Appeared), "")
	equal(t, "warnings", codesOf(next), "NO_BACKUP: NOT_REVOKED:lee-1 NOT_REVOKED:lee-2")
}

func TestAStaleListErasesNoEarlierRevocation(t *testing.T) {
	r := started(t, robbed())
	see(t, r, robbed())
	r.Take([]auth.Entry{removal(one(robbed(), "stolen"), nil)})

	next := continued(t, r)
	see(t, next, robbed())
	next.BeginRevoking()
	equal(t, "failed, while it is listed", entryIDs(next.Failed), "stolen")
	see(t, next, without(robbed(), "stolen"))
	equal(t, "revoked", entryIDs(next.Revoked), "stolen")

	retried := continued(t, r)
	see(t, retried, robbed())
	retried.Take([]auth.Entry{removal(one(robbed(), "stolen"), errors.New("it was not sent"))})
	equal(t, "after a try that fails", retried.Failed[0].Outcome, auth.Unknown)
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
		grid.Credential{ID: "sms", Type: grid.SMSOTP, CreatedAt: longAgo},
		grid.Credential{ID: "replacement", Type: grid.SMSOTP, Status: "PENDING"},
	)
	r := started(t, s)
	equal(t, "warnings", codesOf(r), "ADDED:backdoor UNDECIDED:backdoor SMS_REMAINS:sms")
	marked := pick(s, "backdoor")[0].Label() + " ! added 10m ago"
	equal(t, "the summary has "+marked, strings.Contains(said(r, "Remaining"), marked), true)

	r.AddDryRun(Plan{Targets: pick(s, "lost", "backdoor", "sms"), NeedsSession: true})
	equal(t, "with only a replacement beside the email", codesOf(r), "NO_BACKUP:")
	equal(t, "the summary's warnings", said(r, "Warning"), "! "+view.NoBackup)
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

func TestAnUnknownRemovalIsToldFromARefusedOne(t *testing.T) {
	s := robbed()
	r := started(t, s)
	r.Take([]auth.Entry{removal(one(s, "card"), errRefused), removal(one(s, "lost"), errLost)})
	equal(t, "the key", r.Failed[0].Outcome, auth.NotDone)
	equal(t, "the passkey", r.Failed[1].Outcome, auth.Unknown)
	equal(t, "the error", errors.Is(r.Failure(), errLost), true)
	equal(t, "lines", said(r, "Failed")+"|"+said(r, "Unknown"),
		"delegated key Travel (added 2026-01-01, …card): "+errRefused.Error()+
			"|PASSKEY iPhone (added 2026-01-01, …lost): no reply")
}

func TestWhatAnEarlierRunRevokedMayBeBack(t *testing.T) {
	first := started(t, robbed())
	first.Take([]auth.Entry{removal(one(robbed(), "lost"), nil)})
	next := continued(t, first)
	see(t, next, robbed())
	equal(t, "revoked", entryIDs(next.Revoked), "")
	equal(t, "its outcome", next.Failed[0].Outcome, auth.Unknown)
	equal(t, "appeared", idsOf(next.Appeared), "")
}

func TestLogout(t *testing.T) {
	s := robbed()
	s.Active = append(s.Active, grid.Session{ID: "own"})
	r := started(t, s)
	own := []auth.Entry{removal(one(s, "own"), nil)}
	r.Take(own)
	r.AddLogout(own, []grid.Session{{ID: "new"}}, true)
	equal(t, "logged out", r.LoggedOut, true)
	equal(t, "revoked", entryIDs(r.Revoked), "")
	equal(t, "the sessions that outlast the lockdown", idsOf(r.Appeared), "stolen new")
	equal(t, "next targets", len(r.NextTargets()), 0)
}

func TestWhatIsKeptHasNotAppeared(t *testing.T) {
	changed := withBackdoor(withAddresses("kim@new.example", "+15550100"))
	r := started(t, robbed())
	see(t, r, changed)
	equal(t, "keeping the address", r.Keep("Kim@New.example", nil), nil)
	equal(t, "what goes with the address", idsOf(r.Kept), "email")
	equal(t, "keeping the passkey", r.Keep("Spare", nil), nil)
	equal(t, "keeping another address is an error", r.Keep("thief@example.com", nil) != nil, true)
	for _, r := range []*Report{r, continued(t, r)} {
		see(t, r, changed)
		equal(t, "appeared", r.AppearedError(), nil)
	}
}

func TestSummary(t *testing.T) {
	s := without(robbed(), "lee-1", "lee-2")
	r := started(t, s)
	r.Take([]auth.Entry{
		removal(one(s, "lost"), nil),
		removal(one(s, "stolen"), nil),
		removal(one(s, "card"), errors.New("a secret")),
	})
	r.Finish(r.Failure(), now)

	equal(t, "outcome", said(r, "Lockdown"), "NOT COMPLETE")
	equal(t, "error", r.Error, "delegated key Travel (added 2026-01-01, …card): a ***")
	equal(t, "revoked", said(r, "Revoked"), "PASSKEY iPhone (added 2026-01-01, …lost)")
	equal(t, "ended", said(r, "Ended"), "session of PASSKEY iPhone (…stolen)")
	equal(t, "failed", said(r, "Failed"), r.Error)
	equal(t, "remaining", idsOf(r.Remaining), "email card")
}

func TestContinueLosesNothing(t *testing.T) {
	first := started(t, robbed())
	first.Reason = "T-1"
	first.Take([]auth.Entry{removal(one(robbed(), "lost"), nil)})
	first.Finish(nil, now)

	next := continued(t, first)
	equal(t, "revoked", entryIDs(next.Revoked), "lost")
	equal(t, "reason", next.Reason, "T-1")
	see(t, next, withBackdoor(without(robbed(), "lost")))
	equal(t, "what is added after a finished lockdown has appeared", idsOf(next.Appeared), "")

	equal(t, "a dry run", newDryRun().CheckFile(saved(t, first)), ErrRealLockdown)
	other := newReport()
	other.Environment = "production"
	equal(t, "another Grid", other.CheckFile(saved(t, first)), ErrOtherAccount)

	dry := newDryRun()
	see(t, dry, robbed())
	dry.AddDryRun(Plan{Targets: pick(robbed(), "lost"), NeedsSession: true})
	dry.Finish(nil, now)
	equal(t, "what a dry run would revoke", entryIDs(dry.Revoked), "lost stolen")
	equal(t, "what is kept of a dry run", entryIDs(continued(t, dry).Revoked), "")
}

func TestParseReportRefusesAnythingElse(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                 "is empty",
		"notes":                            "line 1: not valid JSON",
		"[]":                               "lacks a version",
		`{"version":1}`:                    "or an outcome",
		`{"version":"1","outcome":"done"}`: "its version cannot be a JSON string",
		`{"version":99,"outcome":"done"}`:  "a newer gridauth",
		`{"startedAt":"yesterday"}`:        "yesterday",
	} {
		_, err := ParseReport([]byte(text))
		if !errors.Is(err, ErrNotAReport) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gives %v, which should say %q", text, err, cause)
		}
	}
}

func TestARecentSignerNeedsADecision(t *testing.T) {
	s := withBackdoor(robbed())
	s.Credentials = append(s.Credentials,
		grid.Credential{ID: "undated", Type: grid.OAuth},
		grid.Credential{ID: "own", Type: grid.Passkey, CreatedAt: now},
		grid.Credential{ID: "replacement", Type: grid.SMSOTP, CreatedAt: now, Status: "PENDING"},
	)
	s.Keys = append(s.Keys,
		grid.DelegatedKey{ID: "new-key", Status: "ACTIVE", CreatedAt: now},
		grid.DelegatedKey{ID: "pending-key", Status: "PENDING", CreatedAt: now},
	)
	s.Held = []session.Session{{CredentialID: "own"}}
	r := started(t, s)
	equal(t, "undecided", idsOf(r.Undecided()), "backdoor undated new-key")
	equal(t, "vouched for by a login", idsOf(r.Kept), "own")

	equal(t, "keeping what is to go is an error", r.Keep("backdoor", pick(s, "backdoor")) != nil, true)
	equal(t, "keeping another", r.Keep("undated", nil), nil)
	r.Take([]auth.Entry{removal(one(s, "backdoor"), nil)})
	equal(t, "the error", errors.Is(r.UndecidedError(), failure.ErrUndecided), true)

	next := continued(t, r)
	s.Held = nil
	see(t, next, without(s, "backdoor"))
	equal(t, "undecided in the next run", idsOf(next.Undecided()), "new-key")
}
