package auth

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	"gridauth/pkg/emulator"
)

// A badProxy stands between a machine and Grid.
type badProxy struct {
	grid *emulator.Emulator
	// twice has a request that fits delivered twice, and only the second copy answered.
	twice func(*http.Request) bool
	// frozen has a stale reply for each path, and how many more reads get it.
	frozen map[string]*staleReply
}

type staleReply struct {
	body  []byte
	reads int
}

func newBadProxy(protocol emulator.Protocol) *badProxy {
	return &badProxy{grid: must(emulator.New(emulator.Config{Protocol: protocol})), frozen: map[string]*staleReply{}}
}

// snapshot returns a list of the account as it is now, for so many later reads.
func (p *badProxy) snapshot(path string, reads int) *staleReply {
	r := must(http.NewRequest(http.MethodGet, "http://localhost"+path+"?accountId="+emulator.AccountID, nil))
	r.SetBasicAuth(emulator.ClientID, emulator.ClientSecret)
	return &staleReply{body: deliver(p.grid, r), reads: reads}
}

// deliver sends a request straight to Grid, and returns the body of its reply.
func deliver(grid http.RoundTripper, r *http.Request) []byte {
	response, err := grid.RoundTrip(r)
	if err != nil {
		panic(err)
	}
	defer func() { _ = response.Body.Close() }()
	return must(io.ReadAll(response.Body))
}

func (p *badProxy) RoundTrip(r *http.Request) (*http.Response, error) {
	if stale := p.frozen[r.URL.Path]; r.Method == http.MethodGet && stale != nil && stale.reads > 0 {
		stale.reads--
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(bytes.NewReader(stale.body))}, nil
	}
	if p.twice != nil && p.twice(r) {
		first := r.Clone(r.Context())
		first.Body = must(r.GetBody())
		deliver(p.grid, first)
	}
	return p.grid.RoundTrip(r)
}

func stamped(r *http.Request) bool { return r.Header.Get("Grid-Wallet-Signature") != "" }

// recordingMachine returns a new machine that has logged in by email, and the latest record of each later action.
func recordingMachine(t *testing.T, transport http.RoundTripper) (*Account, map[string]Action) {
	a := loggedIn(t, transport)
	recorded := map[string]Action{}
	a.config.Record = func(action Action) error {
		recorded[action.ID] = action
		return nil
	}
	return a, recorded
}

func TestPlainCodeDeliveredTwiceIsUnknown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		proxy := newBadProxy(emulator.May2026)
		a := machine(t.TempDir(), proxy)
		email := must(a.Credentials(t.Context()))[0]
		proxy.twice = isLogin
		if _, err := a.LoginOTP(t.Context(), email, emulator.OTP); OutcomeOf(err) != Unknown {
			t.Errorf("Grid opened a session, and the login ended in: %v", err)
		}
		if err := a.SendOTP(t.Context(), email); err != nil {
			t.Fatal(err)
		}
		if _, err := a.LoginOTP(t.Context(), email, "999999"); OutcomeOf(err) != Refused {
			t.Errorf("a wrong code ended in: %v", err)
		}
	})
}

func TestKeysOutliveARefusedCopyAndStaleLooks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		proxy := newBadProxy(emulator.December2026)
		noSessions := proxy.snapshot("/auth/sessions", 1)
		a, _ := recordingMachine(t, proxy)
		noPasskey := proxy.snapshot("/auth/credentials", 3)
		proxy.twice = func(r *http.Request) bool {
			if stamped(r) {
				proxy.frozen = map[string]*staleReply{"/auth/credentials": noPasskey, "/auth/sessions": noSessions}
			}
			return stamped(r)
		}
		if _, err := a.AddPasskey(ctx, "Copied", a.config.Passkeys); OutcomeOf(err) != Refused {
			t.Fatalf("the add ended in: %v", err)
		}
		if len(must(a.Held())) != 1 {
			t.Error("the session that signed was forgotten")
		}
		if _, err := a.LoginPasskey(ctx, must(a.Credentials(ctx))[1], a.config.Passkeys); err != nil {
			t.Errorf("the passkey that Grid added cannot log in: %v", err)
		}
	})
}

func TestSearchDeliveredTwiceIsUnknown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		proxy := newBadProxy(emulator.December2026)
		lost := false
		a, recorded := recordingMachine(t, transportFunc(func(r *http.Request) (*http.Response, error) {
			response, err := proxy.RoundTrip(r)
			if lost || !stamped(r) || !strings.HasSuffix(r.URL.Path, "/refresh") {
				return response, err
			}
			lost = true
			proxy.twice = stamped
			return nil, errReset
		}))
		_, _, _ = a.Refresh(t.Context(), "", 0)
		for _, action := range recorded {
			if action.Name == "session recover" && action.Outcome == Unknown {
				return
			}
		}
		t.Errorf("a search landed, and none is recorded as unknown: %v", recorded)
	})
}
