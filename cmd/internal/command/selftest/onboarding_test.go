package selftest_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// These tests run accounts create as well, since the two commands make their customer in the same way.

const (
	submit     = "POST /verifications"
	sandboxAsk = "POST /sandbox/internal-accounts/{id}/fund"
)

func (r *rig) createAccount(exit int, says ...string) output {
	r.Helper()
	got := r.run("accounts", "create", "--email", "new@example.com")
	if got.exit != exit {
		r.Fatalf("got %+v, want exit %d", got, exit)
	}
	for _, text := range says {
		if !strings.Contains(got.stdout+got.stderr, text) {
			r.Errorf("got %+v, want it to say %q", got, text)
		}
	}
	return got
}

// sentMatching returns how many requests had a body that matches a pattern.
func (r *rig) sentMatching(pattern string) int {
	n := 0
	for _, req := range r.sent {
		if regexp.MustCompile(pattern).MatchString(req.body) {
			n++
		}
	}
	return n
}

func TestGetsThroughConsentAndVerification(t *testing.T) {
	for name, config := range map[string]emulator.Config{
		"refused without consent":      {RequireConsent: true},
		"no account without consent":   {AwaitConsent: true},
		"unverified":                   {Verification: emulator.SkipPaperwork},
		"refused, and unverified":      {RequireConsent: true, Verification: emulator.SkipPaperwork},
		"no account, and unverified":   {AwaitConsent: true, Verification: emulator.SkipPaperwork},
		"errors in the service's form": {RequireConsent: true, ErrorShape: emulator.Live},
	} {
		for _, config.Protocol = range []emulator.Protocol{emulator.August2026, emulator.December2026} {
			withRig(t, name+" under "+string(config.Protocol), config, func(r *rig) {
				id := strings.TrimSpace(r.createAccount(0, "InternalAccount:").stdout)
				if credentials := must(r.truth.Credentials(r.Context(), id)); len(credentials) != 1 {
					r.Errorf("the account has %v", credentials)
				}

				got := r.selftest(0)
				if config.Protocol == emulator.December2026 {
					r.want(got, "log in with admin email", "passed")
					r.want(got, "remove admin", "passed")
				}
				if is(got.Observed.ConsentRequired, true) != config.RequireConsent {
					r.Errorf("got %s", got.stdout)
				}
				if config.AwaitConsent && got.Observed.ConsentRequired != nil {
					r.Errorf("it claims to know why the account was late: %s", got.stdout)
				}
				if r.sentMatching(`"termsVersion"`) != r.sentMatching(`"termsVersion":"2026-07-31"`) {
					r.Error("it accepted a version that Grid does not list")
				}
			})
		}
	}
}

func TestSendsNoConsentThatIsNotWanted(t *testing.T) {
	withRig(t, "an account at once", december, func(r *rig) {
		r.createAccount(0)
		if len(r.sent) != 2 {
			r.Errorf("it took %d requests", len(r.sent))
		}
		if got := r.selftest(0); !is(got.Observed.ConsentRequired, false) || r.sentMatching("Consent") > 0 {
			r.Errorf("got %s", got.stdout)
		}
	})
	withRig(t, "an account a moment later", december, func(r *rig) {
		r.give(noAccountFor(700 * time.Millisecond))
		r.createAccount(0)
		if r.count(update) > 0 || r.count(submit) > 0 {
			r.Error("it did not wait for the account")
		}
	})
}

// noAccountFor empties the list of accounts for a time.
func noAccountFor(d time.Duration) flaw {
	start := time.Now()
	return func(_ *rig, req *request) *reply {
		if req.route == accounts && time.Since(start) < d {
			return &reply{status: 200, body: `{"data":[],"hasMore":false}`}
		}
		return nil
	}
}

func TestNamesTheSettingThatSkipsDocuments(t *testing.T) {
	for _, config := range protocols {
		config.Verification = emulator.WantDocuments
		withRig(t, string(config.Protocol), config, func(r *rig) {
			start := time.Now()
			failure := r.createAccount(1, "Skip verification paperwork", "identity document", "was created")
			customer := must(r.truth.Customer(r.Context(), ids.FindString(failure.stderr)))
			if customer.Email != "new@example.com" || failure.stdout != "" || time.Since(start) > 5*time.Second {
				r.Errorf("after %v, got %+v", time.Since(start), failure)
			}

			got := r.selftest(1)
			r.want(got, "find account", "failed", "Customer:", "Skip verification paperwork", "run this again")
			r.want(got, "delete customer", "passed", "is deleted")
		})
	}
}

func TestVerificationsThatGoOtherwise(t *testing.T) {
	config := december
	config.AwaitConsent = true
	config.Verification = emulator.SkipPaperwork
	unverified := rewriting(create, "", `"APPROVED"`, `"UNVERIFIED"`)
	answering := func(route string, answer *reply, otherwise flaw) flaw {
		return func(r *rig, req *request) *reply {
			if req.route == route {
				return answer
			}
			return otherwise(r, req)
		}
	}
	status := func(status string) *reply {
		return &reply{status: 200, body: `{"verificationStatus":"` + status + `","errors":[]}`}
	}

	withRig(t, "an individual is approved only when submitted", config, func(r *rig) {
		r.give(rewritingRequest(create, `"customerType"`, `"kycStatus":"UNVERIFIED","customerType"`))
		r.createAccount(0)
		if r.count(submit) != 1 {
			r.Errorf("it was submitted %d times", r.count(submit))
		}
	})
	withRig(t, "the consent was enough", config, func(r *rig) {
		r.give(answering(submit, status("RESOLVE_ERRORS"), unverified))
		r.createAccount(0)
	})
	withRig(t, "it is approved later", config, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route != submit {
				return nil
			}
			time.AfterFunc(10*time.Second, func() { r.forward(req) })
			return status("IN_PROGRESS")
		}
		r.want(r.selftest(0), "find account", "passed", "IN_PROGRESS")
	})
	withRig(t, "it is never approved", config, func(r *rig) {
		r.give(always(submit, "", status("PENDING_MANUAL_REVIEW")))
		r.want(r.selftest(1), "find account", "failed", "PENDING_MANUAL_REVIEW", "--timeout")
	})
	withRig(t, "it is rejected", config, func(r *rig) {
		r.give(always(submit, "", status("REJECTED")))
		r.want(r.selftest(1), "find account", "failed", "REJECTED")
	})
	withRig(t, "both replies are lost", config, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route != submit && !strings.Contains(req.body, "Consent") {
				return nil
			}
			r.forward(req)
			return &reply{}
		}
		r.selftest(0)
	})
	withRig(t, "the consent never arrives", config, func(r *rig) {
		r.give(always(update, "", &reply{status: 504}))
		r.createAccount(1, "was created", "on recording consent")
	})
	withRig(t, "a slow Grid has neither", december, func(r *rig) {
		r.give(answering(update, refusal(400, "INVALID_INPUT", "unknown field"), noAccountFor(10*time.Second)))
		r.createAccount(0)
	})
}

// rewritingRequest replaces text in the requests to a route.
func rewritingRequest(route, old, replacement string) flaw {
	return func(_ *rig, req *request) *reply {
		if req.route == route {
			req.body = strings.Replace(req.body, old, replacement, 1)
		}
		return nil
	}
}

func TestMakesNothingUpForProduction(t *testing.T) {
	answers := map[string]*reply{
		"production's":                    refusal(403, "FORBIDDEN", "no"),
		"checking that this is a sandbox": {status: 504},
	}
	for says, answer := range answers {
		for name, config := range map[string]emulator.Config{
			"refused":    {Protocol: emulator.August2026, RequireConsent: true},
			"no account": {Protocol: emulator.August2026, AwaitConsent: true},
			"unverified": {Protocol: emulator.December2026, Verification: emulator.WantDocuments},
		} {
			withRig(t, name+" "+says, config, func(r *rig) {
				r.give(always(sandboxAsk, "", answer))
				got := r.run("accounts", "create", "--email", "new@example.com")
				if got.exit == 0 || got.exit == 7 || !strings.Contains(got.stderr, says) {
					r.Errorf("got %+v", got)
				}
				if report := r.selftest(1); !strings.Contains(report.stdout, says) {
					r.Errorf("got %s", report.stdout)
				}
				if r.sentMatching("Consent|businessInfo") > 0 || r.count(submit) > 0 {
					r.Error("it sent something that it made up")
				}
			})
		}
	}
}
