package auth

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	"gridauth/pkg/emulator"
)

func TestASessionInTheLastListIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		local := must(emulator.New(emulator.Config{}))
		a, _ := recordingMachine(t, transportFunc(func(r *http.Request) (*http.Response, error) {
			if r.Method == http.MethodDelete && stamped(r) {
				recordingMachine(t, local)
			}
			return local.RoundTrip(r)
		}))
		results, err := a.RevokeOthers(t.Context(), true)
		if len(results) != 1 || err == nil || !strings.Contains(err.Error(), "appeared meanwhile") {
			t.Errorf("got %v, %v", results, err)
		}
	})
}

// The first removal never arrives, and a list from before its target existed shows it gone.
func TestARemovalThatIsListedAgainIsUnknown(t *testing.T) {
	for _, name := range []string{"by id", "all others"} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				proxy := newBadProxy(emulator.December2026)
				var (
					survivor string
					tooOld   *staleReply
					lost     bool
				)
				a, recorded := recordingMachine(t, transportFunc(func(r *http.Request) (*http.Response, error) {
					isSurvivor := r.Method == http.MethodDelete && strings.HasSuffix(r.URL.Path, survivor)
					if isSurvivor && (stamped(r) || lost) {
						lost = true
						proxy.frozen["/auth/sessions"] = tooOld
						return nil, errReset
					}
					return proxy.RoundTrip(r)
				}))
				tooOld = proxy.snapshot("/auth/sessions", 1)
				first, _ := recordingMachine(t, proxy.grid)
				second, _ := recordingMachine(t, proxy.grid)
				survivor = must(first.Held())[0].Grid.ID

				var results []Entry
				if name == "by id" {
					active := must(a.client.Sessions(t.Context(), a.ID()))
					results = must(a.RevokeSessions(t.Context(), active, []string{survivor, must(second.Held())[0].Grid.ID}))
				} else {
					results = must(a.RevokeOthers(t.Context(), false))
				}
				if results[0].Outcome != Unknown || results[1].Outcome != Done {
					t.Errorf("got %v", results)
				}
				for _, action := range recorded {
					if action.Target == survivor && action.Outcome != Unknown {
						t.Errorf("the history says %s", action.Outcome)
					}
				}
			})
		})
	}
}

// The list lacks our own session, so it is read three times. Only the first has the other session.
func TestASessionInAnyListIsActive(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		const other = `{"id":"Session:other","type":"PASSKEY","expiresAt":"2100-01-01T00:00:00Z"}`
		lists := []string{`{"data":[` + other + `]}`, `{"data":[]}`, `{"data":[]}`}
		p.answer = func(*http.Request) (int, string) {
			list := lists[0]
			lists = lists[1:]
			return http.StatusOK, list
		}
		active, held, err := a.Sessions(ctx)
		if err != nil || !listed(active, "Session:other") || len(held) != 0 {
			t.Errorf("got active %v, held %v, %v", active, held, err)
		}
	})
}

// A 204 removes nothing, and a stale list lacks the session. Grid itself still has it.
func TestAListFromBeforeASessionDoesNotShowItGone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		proxy := newBadProxy(emulator.December2026)
		var (
			survivor string
			tooOld   *staleReply
		)
		a, _ := recordingMachine(t, transportFunc(func(r *http.Request) (*http.Response, error) {
			if r.Method == http.MethodDelete && stamped(r) && strings.HasSuffix(r.URL.Path, survivor) {
				proxy.frozen["/auth/sessions"] = tooOld
				return &http.Response{StatusCode: http.StatusNoContent, Body: http.NoBody}, nil
			}
			return proxy.RoundTrip(r)
		}))
		tooOld = proxy.snapshot("/auth/sessions", 1)
		other, _ := recordingMachine(t, proxy.grid)
		survivor = must(other.Held())[0].Grid.ID

		results := must(a.RevokeOthers(t.Context(), true))
		wantOutcome(t, results[0].Cause, Unknown)
		if !errors.Is(results[1].Cause, errKeptToSign) {
			t.Errorf("the session that signs ended in: %v", results[1].Cause)
		}
	})
}
