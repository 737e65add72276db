package selftest_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// A flaw makes the emulator wrong. It returns nil for a request that it leaves alone.
type flaw func(*rig, *request) *reply

// always answers every request to a route, about a kind of credential if one is given.
func always(route, kind string, answer *reply) flaw {
	return func(_ *rig, req *request) *reply {
		if req.route == route && (kind == "" || req.kind == kind) {
			return answer
		}
		return nil
	}
}

// whenStamped answers a signed retry whose body has text in it, and does nothing.
func whenStamped(route, kind, text string, answer *reply) flaw {
	return func(r *rig, req *request) *reply {
		if req.stamped && strings.Contains(req.body, text) {
			return always(route, kind, answer)(r, req)
		}
		return nil
	}
}

// after begins a flaw once a route has had n requests.
func after(route string, n int, f flaw) flaw {
	return func(r *rig, req *request) *reply {
		if r.count(route) < n {
			return nil
		}
		return f(r, req)
	}
}

// rewriting replaces a pattern in the replies of a route.
func rewriting(route, kind, pattern, replacement string) flaw {
	return func(r *rig, req *request) *reply {
		if req.route != route || (kind != "" && req.kind != kind) {
			return nil
		}
		answer := r.forward(req)
		answer.body = regexp.MustCompile(pattern).ReplaceAllString(answer.body, replacement)
		return answer
	}
}

func (r *rig) give(f flaw) { r.tamper = func(req *request) *reply { return f(r, req) } }

// withWaitingCurrency has the platform add a currency once the test's wallet is made. f may be nil.
func withWaitingCurrency(f flaw) flaw {
	return func(r *rig, req *request) *reply {
		if req.route == challenge && r.count(challenge) == 1 {
			if err := r.emulator.AddCurrency(r.Context(), "USDC"); err != nil {
				r.Error(err)
			}
		}
		if f == nil {
			return nil
		}
		return f(r, req)
	}
}

// fromEnding breaks the ending of sessions, once so many have been ended after the last credential was revoked.
func fromEnding(n int) flaw {
	return func(r *rig, req *request) *reply {
		ended := -1 // the passkey's own session goes with it
		counting := false
		for _, earlier := range r.sent[:len(r.sent)-1] {
			counting = counting || earlier.route == revoke && earlier.kind == "PASSKEY"
			if counting && earlier.route == verify {
				ended = max(ended, 0)
			}
			if ended >= 0 && earlier.route == end && earlier.stamped {
				ended++
			}
		}
		if req.route == end && req.stamped && ended == n {
			return &reply{status: 204}
		}
		return nil
	}
}

// flaws has, for each step, an emulator that is wrong in that step. Most claim a success that did not happen.
func flaws() map[string]flaw {
	var (
		done       = &reply{status: 204}
		denied     = refusal(401, "UNAUTHORIZED", "no")
		broken     = refusal(500, "INTERNAL_ERROR", "broken")
		added      = &reply{status: 201, body: `{"id":"AuthMethod:x","type":"X","otpEncryptionTargetBundle":""}`}
		nothing    = &reply{status: 200, body: `{"data":[],"hasMore":false}`}
		unlisted   = &reply{status: 200, body: `{"id":"Session:x","expiresAt":"2100-01-01T00:00:00Z"}`}
		unchanged  = &reply{status: 200, body: `{"id":"InternalAccount:x","privateEnabled":false}`}
		noAccounts = &reply{status: 200, body: `{"accounts":[]}`}
		// This is a session that Grid lists, but that has another key.
		wrongKey = func(kind string) flaw {
			return func(r *rig, req *request) *reply {
				for _, earlier := range r.sent[max(0, len(r.sent)-4):] {
					if req.route == refresh && req.stamped && earlier.route == verify && earlier.kind == kind {
						return denied
					}
				}
				return nil
			}
		}
	)
	return map[string]flaw{
		"connect":                   always("GET /customers", "", denied),
		"read an error":             rewriting("GET /customers/{id}", "", `"code":"USER_NOT_FOUND"`, `"kind":1`),
		"create customer":           always(create, "", broken),
		"find account":              always(accounts, "", nothing),
		"list delegated keys":       always("GET /auth/delegated-keys", "", &reply{status: 200, body: "<html>"}),
		"log in with email":         whenStamped(verify, "EMAIL_OTP", "", denied),
		"refresh session":           whenStamped(refresh, "", "", denied),
		"rename credential":         rewriting("GET /auth/credentials", "", "selftest email", "other"),
		"add passkey":               whenStamped(add, "PASSKEY", "", added),
		"log in with passkey":       wrongKey("PASSKEY"),
		"add OAuth":                 whenStamped(add, "OAUTH", "", added),
		"log in with OAuth":         always(verify, "OAUTH", unlisted),
		"revoke OAuth":              whenStamped(revoke, "OAUTH", "", done),
		"add EVM wallet":            whenStamped(add, "EVM_WALLET", "", added),
		"log in with EVM wallet":    always(verify, "EVM_WALLET", denied),
		"revoke EVM wallet":         whenStamped(revoke, "EVM_WALLET", "", done),
		"set phone number":          rewriting("GET /customers/{id}", "", `"phoneNumber"`, `"other"`),
		"add SMS":                   whenStamped(add, "SMS_OTP", "", refusal(400, "INVALID_INPUT", "bad type")),
		"log in with SMS":           whenStamped(verify, "SMS_OTP", "", denied),
		"change phone number":       whenStamped(update, "", "phoneNumber", broken),
		"revoke SMS":                whenStamped(revoke, "SMS_OTP", "", done),
		"add admin email":           whenStamped(addAdmin, "admin EMAIL_OTP", "", added),
		"log in with admin email":   always(verify, "admin EMAIL_OTP", denied),
		"add admin passkey":         whenStamped(addAdmin, "admin PASSKEY", "", added),
		"log in with admin passkey": always(verify, "admin PASSKEY", denied),
		"add admin wallet":          whenStamped(addAdmin, "admin EVM_WALLET", "", added),
		"log in with admin wallet":  wrongKey("admin EVM_WALLET"),
		"remove admin":              whenStamped("DELETE /auth/admin-credentials/selftest-admin", "", "", done),
		"export wallet":             rewriting(export, "", `(data\\":\\")7b`, "${1}5b"),
		"set wallet privacy":        whenStamped("PATCH /internal-accounts/{id}", "", "", unchanged),
		"provision accounts":        withWaitingCurrency(whenStamped(provision, "", "", noAccounts)),
		"change email":              whenStamped(update, "", "email", broken),
		"revoke email":              whenStamped(revoke, "EMAIL_OTP", "", done),
		"add email":                 whenStamped(add, "EMAIL_OTP", "", denied),
		"log in with new email":     after(revoke, 8, wrongKey("EMAIL_OTP")),
		"revoke passkey":            whenStamped(revoke, "PASSKEY", "", done),
		"end session":               fromEnding(0),
		"end other sessions":        fromEnding(1),
		"log out":                   fromEnding(2),
		"leave no session":          always(end, "", refusal(403, "FORBIDDEN", "no")),
		"delete customer":           always("DELETE /customers/{id}", "", &reply{status: 200, body: "{}"}),
	}
}

func TestEachStepCanFail(t *testing.T) {
	var steps []step
	withRig(t, "no flaw", december, func(r *rig) { steps = r.selftest(0).Steps })
	all := flaws()
	for _, s := range steps {
		withRig(t, s.Name, december, func(r *rig) {
			if all[s.Name] == nil {
				r.Fatal("this step has no flaw to show that it can fail")
			}
			r.give(all[s.Name])
			got := r.selftest(1)
			r.Log(r.want(got, s.Name, "failed").Detail)

			if s.Name == "leave no session" {
				for _, left := range r.sessionsLeft() {
					r.want(got, s.Name, "failed", left.ID)
				}
				return
			}
			r.wantNoSession()
			if failures := got.with("failed"); len(failures) != 1 {
				r.Errorf("other steps failed too: %+v", failures)
			}
			for _, other := range got.with("skipped") {
				causes := regexp.MustCompile(`^needs|^an earlier failure|^no |^Grid (may|lists no)|no way to delete`)
				if !causes.MatchString(other.Detail) {
					r.Errorf("it did not go on to %+v", other)
				}
			}
		})
	}
}

func TestNamesAPayloadThatIsBlocked(t *testing.T) {
	const anyType = `ACTIVITY_TYPE_\w+`
	withRig(t, "a wrong guess", august, func(r *rig) {
		r.give(rewriting(revoke, "OAUTH", anyType, "ACTIVITY_TYPE_UPDATE_USER"))
		r.want(r.selftest(1), "revoke OAuth", "failed", "--allow-activity ACTIVITY_TYPE_UPDATE_USER")
	})
	withRig(t, "a wrong guess, allowed", emulator.Config{HostedSandbox: true}, func(r *rig) {
		r.give(retyping(revoke, "OAUTH", "ACTIVITY_TYPE_UPDATE_USER"))
		r.selftest(0, "--allow-activity", "ACTIVITY_TYPE_UPDATE_USER")
	})
	for name, f := range map[string]flaw{
		"ACTIVITY_TYPE_EXPORT_WALLET":          rewriting(add, "OAUTH", anyType, "ACTIVITY_TYPE_EXPORT_WALLET"),
		"ACTIVITY_TYPE_CREATE_OAUTH_PROVIDERS": rewriting(add, "OAUTH", "eyJ", "xyz"),
	} {
		withRig(t, "no flag helps "+name, august, func(r *rig) {
			r.give(f)
			if s := r.want(r.selftest(1), "add OAuth", "failed", name); strings.Contains(s.Detail, "--allow-activity") {
				r.Errorf("got %+v", s)
			}
		})
	}
	withRig(t, "only production would block it", emulator.Config{HostedSandbox: true}, func(r *rig) {
		const newType = "ACTIVITY_TYPE_DELETE_OAUTH_PROVIDERS_V9"
		r.give(retyping(revoke, "OAUTH", newType))
		got := r.selftest(0)
		r.want(got, "revoke OAuth", "passed", "production blocks it without --allow-activity "+newType)
		for _, p := range got.Observed.Payloads {
			if p.SandboxOnly != (p.Type == newType) {
				r.Errorf("got %+v", p)
			}
		}
	})
}

// retyping gives a payload another type, and has a hosted sandbox accept the stamp over that.
func retyping(route, kind, activityType string) flaw {
	return func(r *rig, req *request) *reply {
		if req.route == route && req.stamped {
			req.Header.Set("Grid-Wallet-Signature", "sandbox-valid-signature")
		}
		return rewriting(route, kind, `ACTIVITY_TYPE_\w+`, activityType)(r, req)
	}
}

// eachRequest runs a test for each request up to the first refresh, and for every nth after that.
func eachRequest(t *testing.T, nth int, test func(r *rig, isTheOne func() bool)) {
	if testing.Short() {
		nth = 37
	}
	for _, config := range []emulator.Config{may, december} {
		var routes []string
		withRig(t, string(config.Protocol), config, func(r *rig) {
			r.selftest(0)
			for _, req := range r.sent {
				routes = append(routes, req.route)
			}
		})
		for i, route := range routes {
			const firstLoginAndRefresh = 16
			if i > firstLoginAndRefresh && i%nth != 0 {
				continue
			}
			withRig(t, string(config.Protocol)+" "+strings.ReplaceAll(route, "/", " "), config, func(r *rig) {
				test(r, func() bool { return len(r.sent) == i+1 })
			})
		}
	}
}

func TestCtrlCAtAnyRequest(t *testing.T) {
	eachRequest(t, 1, func(r *rig, isTheOne func() bool) {
		// Grid does the work, and its reply never comes.
		r.tamper = func(req *request) *reply {
			if !isTheOne() {
				return nil
			}
			r.forward(req)
			r.interrupt()
			<-req.Context().Done()
			return &reply{}
		}
		got := r.selftest(130)
		r.wantNoSession()
		if r.count(create) > 0 && r.count("DELETE /customers/{id}") == 0 {
			r.Errorf("it lost track of the customer: %+v", got.Steps[len(got.Steps)-1])
		}
	})
}

func TestALostReplyLeavesNoSession(t *testing.T) {
	eachRequest(t, 5, func(r *rig, isTheOne func() bool) {
		r.tamper = func(req *request) *reply {
			if !isTheOne() {
				return nil
			}
			r.forward(req)
			return &reply{}
		}
		got := r.run("selftest", "--yes")
		if got.exit > 1 || (got.exit == 1) == strings.Contains(got.stdout, " 0 failed") {
			r.Errorf("got %+v", got)
		}
		r.wantNoSession()
		if r.Failed() {
			r.Log(got.stdout)
		}
	})
}

func TestAnUnknownOutcomeIsCalledSo(t *testing.T) {
	withRig(t, "a login that lands late", august, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route != verify || !req.stamped || r.count(verify) > 2 {
				return nil
			}
			time.AfterFunc(3*time.Second, func() { r.forward(req) })
			return &reply{status: 504}
		}
		got := r.selftest(1)
		login := r.want(got, "log in with email", "failed", "the outcome is unknown")
		if strings.Contains(login.Detail, "production") {
			r.Errorf("got %+v", login)
		}
		r.want(got, "leave no session", "passed", "ended what was left")
		r.wantNoSession()
	})
	withRig(t, "a customer that may yet appear", august, func(r *rig) {
		r.give(always(create, "", &reply{status: 504}))
		got := r.selftest(1)
		r.want(got, "create customer", "failed", "the outcome is unknown")
		r.want(got, "delete customer", "skipped", "may yet create the customer gridauth-selftest-")
		if r.count(create) != 1 {
			r.Errorf("it asked for %d customers", r.count(create))
		}
	})
	withRig(t, "Grid goes away", august, func(r *rig) {
		r.tamper = func(*request) *reply {
			if r.count(refresh) >= 3 {
				return &reply{}
			}
			return nil
		}
		got := r.selftest(1)
		r.want(got, "log out", "skipped", "stopped answering")
		r.want(got, "leave no session", "failed", "may be left")
		r.want(got, "delete customer", "skipped", "left at Grid")
	})
}
