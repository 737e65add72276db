package selftest_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

func TestEndsASessionThatIsNotListedYet(t *testing.T) {
	withRig(t, "Ctrl-C at the first login", december, func(r *rig) {
		var listedFrom time.Time
		r.tamper = func(req *request) *reply {
			if req.route == verify && req.stamped {
				listedFrom = time.Now().Add(2 * time.Second)
				r.interrupt()
			}
			if req.route == "GET /auth/sessions" && time.Now().Before(listedFrom) {
				return &reply{status: 200, body: `{"data":[]}`}
			}
			return nil
		}
		r.want(r.selftest(130), "leave no session", "passed", "ended what was left")
		r.wantNoSession()
	})
}

func TestTakesNoStrangersCredential(t *testing.T) {
	withRig(t, "Grid lists another account's", december, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route == "GET /auth/credentials" {
				req.URL.RawQuery = "accountId=" + emulator.AccountID
			}
			return nil
		}
		r.want(r.selftest(1), "find account", "failed", "no email credential")
		if r.count(challenge) > 0 {
			r.Error("it had a code sent")
		}
	})
}

func TestTouchesNoStrangerThatAListIncludes(t *testing.T) {
	firstToRead := map[string]string{"/auth/sessions": "refresh session", "/auth/credentials": "find account"}
	for path, failing := range firstToRead {
		withRig(t, failing, december, func(r *rig) {
			if got := r.run("login", "--otp", "000000"); got.exit != 0 {
				r.Fatalf("got %+v", got)
			}
			theirList := grid.Request{Method: "GET", Path: path + "?accountId=" + emulator.AccountID}
			theirs := dataOf(string(must(r.truth.Do(r.Context(), theirList, nil))))
			r.sent = nil
			r.tamper = func(req *request) *reply {
				if req.route != "GET "+path {
					return nil
				}
				both := slices.Concat(theirs, dataOf(r.forward(req).body))
				return &reply{status: 200, body: `{"data":` + string(must(json.Marshal(both))) + `}`}
			}

			got := r.selftest(1)
			r.wantNoSession()
			for _, id := range ids.FindAllString(string(theirs[0]), -1) {
				for _, req := range r.sent {
					if strings.Contains(req.URL.Path, id) {
						r.Errorf("sent %s %s", req.Method, req.URL)
					}
				}
			}
			r.want(got, failing, "failed", "another account's")
			if slices.ContainsFunc(got.with("failed"), func(s step) bool { return s.Name == "leave no session" }) {
				r.Error("it says that a session is left")
			}
		})
	}
}

func dataOf(list string) []json.RawMessage {
	var decoded struct{ Data []json.RawMessage }
	if err := json.Unmarshal([]byte(list), &decoded); err != nil {
		panic(err)
	}
	return decoded.Data
}

func TestTheReportHidesTheHost(t *testing.T) {
	withRig(t, "an error names it", december, func(r *rig) {
		r.give(always("GET /customers", "", refusal(403, "FORBIDDEN", "lookup 127.0.0.1 failed")))
		r.want(r.selftest(1), "connect", "failed", "lookup [redacted] failed")
	})
}

func TestLooksForTheCustomerAfterA404(t *testing.T) {
	const deletion = "DELETE /customers/{id}"
	notFound := refusal(404, "USER_NOT_FOUND", "no such customer")
	withRig(t, "it is gone", december, func(r *rig) {
		r.give(after(deletion, 1, func(*rig, *request) *reply { return notFound }))
		r.want(r.selftest(0), "delete customer", "passed", "no longer finds")
	})
}

func TestAnAdminWithNoSessionIsCalledSo(t *testing.T) {
	withRig(t, "no login works", december, func(r *rig) {
		r.tamper = func(req *request) *reply {
			if req.route == verify && strings.HasPrefix(req.kind, "admin ") {
				return refusal(401, "UNAUTHORIZED", "no")
			}
			return nil
		}
		r.want(r.selftest(1), "remove admin", "passed", "they had no session")
	})
}
