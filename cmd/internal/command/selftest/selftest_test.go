package selftest_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

var (
	may       = emulator.Config{Protocol: emulator.May2026}
	august    = emulator.Config{Protocol: emulator.August2026}
	december  = emulator.Config{Protocol: emulator.December2026}
	protocols = []emulator.Config{may, august, december}
)

const (
	challenge = "POST /auth/credentials/{id}/challenge"
	verify    = "POST /auth/credentials/{id}/verify"
	refresh   = "POST /auth/sessions/{id}/refresh"
	add       = "POST /auth/credentials"
	addAdmin  = "POST /auth/admin-credentials"
	revoke    = "DELETE /auth/credentials/{id}"
	end       = "DELETE /auth/sessions/{id}"
	export    = "POST /internal-accounts/{id}/export"
	provision = "POST /internal-accounts/{id}/provision"
	create    = "POST /customers"
	update    = "PATCH /customers/{id}"
	accounts  = "GET /customers/internal-accounts"
)

// is reports whether a fact was seen, and is want.
func is(fact *bool, want bool) bool { return fact != nil && *fact == want }

func TestPassesOnEachProtocolAndTellsThemApart(t *testing.T) {
	wants := map[emulator.Protocol]struct {
		forms   string
		refresh string
		passed  int
	}{
		emulator.May2026: {
			forms:   "[plain] [uncompressed] [compressed] [sealed]",
			refresh: "ACTIVITY_TYPE_CREATE_READ_WRITE_SESSION_V2",
			passed:  23,
		},
		emulator.August2026: {
			forms:   "[sealed] [compressed] [] [client-held]",
			refresh: "ACTIVITY_TYPE_CREATE_READ_WRITE_SESSION_V2",
			passed:  29,
		},
		emulator.December2026: {
			forms:   "[sealed] [compressed] [] [client-held]",
			refresh: "ACTIVITY_TYPE_STAMP_LOGIN",
			passed:  40,
		},
	}
	for _, config := range protocols {
		withRig(t, string(config.Protocol), config, func(r *rig) {
			want := wants[config.Protocol]
			got := r.selftest(0)
			o := got.Observed
			if o.Protocol != string(config.Protocol) || len(got.with("passed")) != want.passed {
				r.Errorf("got protocol %s, and skipped %v", o.Protocol, got.with("skipped"))
			}
			if forms := fmt.Sprint(o.Codes, o.ClientKeysAccepted, o.ClientKeysRefused, o.SessionKeys); forms != want.forms {
				r.Errorf("got the forms %s, want %s", forms, want.forms)
			}
			outlive := config.Protocol == emulator.December2026
			if !is(o.SessionsOutliveCredentials, outlive) || !is(o.RefreshEndsOldSession, true) {
				r.Errorf("got %s", got.stdout)
			}
			types := map[string]string{}
			for _, p := range o.Payloads {
				types[p.Step] += p.Type
			}
			if types["refresh session"] != want.refresh || types["revoke OAuth"] != "ACTIVITY_TYPE_DELETE_OAUTH_PROVIDERS" {
				r.Errorf("got the payloads %v", types)
			}
			r.want(got, "delete customer", "passed", "Customer:", "is deleted")
			r.wantNoSession()
		})
	}
}

func TestPassesOnAHostedSandbox(t *testing.T) {
	for _, config := range protocols {
		config.HostedSandbox = true
		config.RequireConsent = true
		config.KeepRefreshed = true
		config.ErrorShape = emulator.Live
		withRig(t, string(config.Protocol), config, func(r *rig) {
			got := r.selftest(0)
			o := got.Observed
			if !is(o.ConsentRequired, true) || !is(o.RefreshEndsOldSession, false) || o.Protocol != string(config.Protocol) {
				r.Errorf("got %s", got.stdout)
			}
			if seen := fmt.Sprint(o.ExportSigners, o.ErrorShapes); seen != "[none] [live]" {
				r.Errorf("got %s", seen)
			}
			if slices.Contains(o.SessionKeys, "undecryptable") != (config.Protocol == emulator.May2026) {
				r.Errorf("got the session keys %v", o.SessionKeys)
			}
			r.wantNoSession()
		})
	}
}

func TestPassesOnOtherPlatforms(t *testing.T) {
	for _, config := range protocols {
		withRig(t, "no wallet at first under "+string(config.Protocol), config, func(r *rig) {
			r.configure(`"walletProvisioning":"AT_FIRST_CREDENTIAL"`)
			r.want(r.selftest(0), "find account", "passed", "no wallet until")
		})
	}
	withRig(t, "sessions that expire on the way", december, func(r *rig) {
		r.configure(`"sessionLifetime":60`)
		r.tamper = func(*request) *reply {
			time.Sleep(time.Second)
			return nil
		}
		r.selftest(0)
		r.wantNoSession()
	})
	withRig(t, "a slow account, and slow work", december, func(r *rig) {
		fault := emulator.Fault{Path: "/internal-accounts/*/export", Kind: emulator.FaultProcessing}
		if err := r.emulator.AddFault(r.Context(), fault); err != nil {
			r.Fatal(err)
		}
		start := time.Now()
		r.tamper = func(req *request) *reply {
			noAccount := req.route == accounts && time.Since(start) < 10*time.Second
			noCredential := req.route == "GET /auth/credentials" && time.Since(start) < 20*time.Second
			if noAccount || noCredential {
				return &reply{status: 200, body: `{"data":[],"hasMore":false}`}
			}
			return nil
		}
		if got := r.selftest(0).Observed.Processing; !slices.Equal(got, []string{export}) {
			r.Errorf("got %v", got)
		}
	})
	withRig(t, "no businesses", december, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route == create && strings.Contains(req.body, "BUSINESS") {
				return refusal(400, "INVALID_INPUT", "taxId is required")
			}
			return nil
		}
		r.want(r.selftest(0), "add admin email", "skipped", "taxId is required")
	})
	withRig(t, "a domain with mail", august, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route == create && strings.Contains(req.body, "@example.com") {
				return refusal(400, "INVALID_INPUT", "Email domain has no MX record")
			}
			return nil
		}
		r.want(r.selftest(1), "create customer", "failed", "--email-domain")
		r.selftest(0, "--email-domain", " @Mail.Example ")
	})
	withRig(t, "customers cannot be deleted", august, func(r *rig) {
		r.give(always("DELETE /customers/{id}", "", refusal(405, "METHOD_NOT_ALLOWED", "no such method")))
		r.want(r.selftest(0), "delete customer", "skipped", "no way to delete", "Customer:", "InternalAccount:")
	})
	withRig(t, "a deleted customer is not found", august, func(r *rig) {
		r.tamper = func(req *request) *reply {
			switch {
			case req.route == "DELETE /customers/{id}":
				return &reply{status: 200, body: "{}"}
			case req.route == "GET /customers/{id}" && r.count("DELETE /customers/{id}") > 0:
				return refusal(404, "USER_NOT_FOUND", "no such customer")
			}
			return nil
		}
		r.want(r.selftest(0), "delete customer", "passed")
	})
}

func TestPassesWithSeveralCurrencies(t *testing.T) {
	for _, perAccount := range []bool{false, true} {
		config := december
		config.Currencies = []string{"OUSD"}
		config.ListPerAccount = perAccount
		config.StampPerAccount = perAccount
		withRig(t, fmt.Sprint("per account ", perAccount), config, func(r *rig) {
			r.give(withWaitingCurrency(nil))
			got := r.selftest(0)
			r.want(got, "provision accounts", "passed", "USDC")
			if !is(got.Observed.ListedUnderEveryAccount, !perAccount) {
				r.Errorf("got %s", got.stdout)
			}
			r.wantNoSession()
		})
	}
	withRig(t, "no such route", december, func(r *rig) {
		r.give(withWaitingCurrency(always(provision, "", refusal(404, "NOT_FOUND", "no such route"))))
		r.want(r.selftest(0), "provision accounts", "skipped", "does not offer")
	})
}

func TestSendsNothingUnlessItMay(t *testing.T) {
	for name, args := range map[string][]string{
		"production":      {"--sandbox=false", "--yes"},
		"no confirmation": {},
		"a bad domain":    {"--yes", "--email-domain", "jane@example.com"},
		"no domain":       {"--yes", "--email-domain", ""},
		"an argument":     {"--yes", "now"},
		"a short account": {"--account", "…2d9c31"},
	} {
		withRig(t, name, august, func(r *rig) {
			got := r.run(append([]string{"selftest"}, args...)...)
			if got.exit != 2 || len(r.sent) > 0 || got.stdout != "" {
				r.Errorf("got %+v, after %d requests", got, len(r.sent))
			}
		})
	}
}

func TestProductionByMistakeGetsOneCode(t *testing.T) {
	for _, config := range protocols {
		config.RandomCodes = true
		config.WrongCodeIs400 = config.Protocol == emulator.December2026
		withRig(t, string(config.Protocol), config, func(r *rig) {
			got := r.selftest(1)
			login := r.want(got, "log in with email", "failed", "000000", "production")
			for _, later := range got.Steps[slices.Index(got.Steps, login)+1:] {
				if later.Name != "delete customer" {
					r.want(got, later.Name, "skipped")
				}
			}
			r.want(got, "delete customer", "passed", "is deleted")
			codes := must(r.emulator.Inbox(r.Context(), ""))
			if len(codes) != 1 || r.count(challenge) != 1 || r.count(verify) != 1 {
				r.Errorf("sent %v, in %d challenges, and tried %d", codes, r.count(challenge), r.count(verify))
			}
			if got.Observed.SessionsOutliveCredentials != nil {
				r.Error("it reports what it cannot have seen")
			}
		})
	}
}

func TestLeavesTheUsersThingsAlone(t *testing.T) {
	withRig(t, "logged in", december, func(r *rig) {
		for _, line := range []string{"login --otp 000000", "credentials add passkey --software --nickname Mine"} {
			if got := r.run(strings.Fields(line)...); got.exit != 0 {
				r.Fatalf("%s: %+v", line, got)
			}
		}
		before := files(r.home)
		customer := must(r.truth.Customer(r.Context(), ownerOfReadyAccount(r)))
		r.sent = nil

		r.selftest(0, "--account", emulator.AccountID)
		if !maps.Equal(before, files(r.home)) {
			r.Error("the user's files have changed")
		}
		for _, req := range r.sent {
			whole := req.URL.String() + req.body
			isTheirs := func(id string) bool { return strings.Contains(whole, id[len(id)-36:]) }
			if isTheirs(emulator.AccountID) || isTheirs(customer.ID) || strings.Contains(req.route, "/quotes") {
				r.Errorf("sent %s %s", req.Method, req.URL)
			}
		}
		if got := r.run("session", "refresh"); got.exit != 0 {
			r.Errorf("the user's session: %+v", got)
		}
	})

	// A Grid that ignores a filter, or answers with someone else, must not lead the test to them.
	for _, route := range []string{"GET /customers", accounts, create} {
		withRig(t, "a stranger at "+route, august, func(r *rig) {
			stranger := must(r.truth.Customer(r.Context(), ownerOfReadyAccount(r)))
			r.tamper = func(req *request) *reply {
				switch {
				case req.route != route:
					return nil
				case route == create:
					return &reply{status: 201, body: string(must(stranger.MarshalJSON()))}
				default:
					req.URL.RawQuery = "limit=1"
					answer := r.forward(req)
					answer.body = strings.ReplaceAll(answer.body, `"hasMore":true`, `"hasMore":false`)
					answer.body = ids.ReplaceAllString(answer.body, stranger.ID)
					return answer
				}
			}
			r.selftest(1)
			for _, req := range r.sent {
				if strings.Contains(req.URL.Path, stranger.ID) || req.route == challenge {
					r.Errorf("sent %s %s", req.Method, req.URL)
				}
			}
		})
	}
}

func ownerOfReadyAccount(r *rig) string {
	for account, err := range r.truth.Accounts(r.Context(), "") {
		if must(account, err).ID == emulator.AccountID {
			return account.CustomerID
		}
	}
	panic("the emulator has no ready account")
}

func TestPipedText(t *testing.T) {
	withRig(t, "local", august, func(r *rig) {
		got := r.run("--local", "selftest", "--yes")
		for _, want := range []string{"passed   log in with email ", "2026-08", "29 passed, 0 failed"} {
			if got.exit != 0 || !strings.Contains(got.stdout, want) {
				r.Fatalf("got %+v, want %q", got, want)
			}
		}
		if !strings.Contains(got.stderr, "Creates") || len(r.sent) > 0 {
			r.Errorf("got %q, after %d requests to the network", got.stderr, len(r.sent))
		}
	})
}
