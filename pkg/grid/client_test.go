package grid

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// A script is a fake transport that gives its replies in turn, and then the
// last for ever. A reply is "STATUS BODY", or "STATUS Header:value BODY".
type script struct {
	replies []string

	mu       sync.Mutex
	requests []*http.Request
	times    []time.Time
}

func (s *script) RoundTrip(r *http.Request) (*http.Response, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := s.replies[min(len(s.requests), len(s.replies)-1)]
	s.requests, s.times = append(s.requests, r), append(s.times, time.Now())
	resp := &http.Response{Header: http.Header{}}
	status, body, _ := strings.Cut(next, " ")
	if _, err := fmt.Sscan(status, &resp.StatusCode); err != nil {
		return nil, errors.New(next)
	}
	if after, ok := strings.CutPrefix(body, "Retry-After:"); ok {
		resp.Header.Set("Retry-After", after)
		body = ""
	}
	resp.Body = io.NopCloser(strings.NewReader(body))
	return resp, nil
}

func scripted(t testing.TB, replies ...string) (*Client, *script) {
	t.Helper()
	s := &script{replies: replies}
	c, err := New(Config{BaseURL: "https://grid.invalid/v1", Transport: s})
	if err != nil {
		t.Fatal(err)
	}
	return c, s
}

func challenge(n int) string {
	const form = `202 {"payloadToSign":"payload %d","requestId":"Request:%d","expiresAt":"2100-01-01T00:00:00Z"}`
	return fmt.Sprintf(form, n, n)
}

func echo(_ context.Context, c Challenge) (string, error) { return "stamp of " + c.PayloadToSign, nil }

func outcome(err error) string {
	if f, ok := errors.AsType[*Fault](err); ok {
		return []string{"unchanged", "lost", "in flight", "unsettled"}[f.Outcome]
	} else if err != nil {
		return "refused"
	}
	return "ok"
}

func TestParseBaseURL(t *testing.T) {
	for in, want := range map[string]string{
		"HTTPS://API.Grid.invalid:443/v1/": "https://api.grid.invalid/v1",
		"http://localhost:8080":            "http://localhost:8080",
		"http://127.0.0.9/x":               "http://127.0.0.9/x",
		"http://[::1]:1/x":                 "http://[::1]:1/x",
		"http://grid.invalid":              "",
		"http://localhost.grid.invalid":    "",
		"http://127.0.0.1.grid.invalid":    "",
		"http://0.0.0.0":                   "",
		"http://localhost@grid.invalid":    "",
		"https://id:secret@grid.invalid":   "",
		"https://grid.invalid/?x=1":        "",
		"ftp://localhost":                  "",
		"grid.invalid":                     "",
	} {
		if got, err := ParseBaseURL(in); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q, %v", in, got, err)
		}
	}
}

func TestDoStaysUnderTheBaseURL(t *testing.T) {
	c, s := scripted(t, "200 {}")
	for _, p := range []string{
		"https://other.invalid/", "//other.invalid/", "@other.invalid/", "/..", "/a/../../b", "/%2e%2e/b", "/a/..%2f..%2fb",
		"/%252e%252e/b", `/a\..\b`, "/..;/b", "/a#b", "/a b", "/a\r\nHost: x", "/%zz", "",
	} {
		if _, err := c.Do(t.Context(), Request{Method: "GET", Path: p}, nil); err == nil || len(s.requests) > 0 {
			t.Fatalf("%q was sent", p)
		}
	}
	dotsInQuery := Request{Method: "GET", Path: "/customers/Customer:1?next=https://x/../y"}
	if _, err := c.Do(t.Context(), dotsInQuery, nil); err != nil {
		t.Error(err)
	}
	_ = c.RevokeSession(t.Context(), "../../x", nil)
	if got := s.requests[1].URL.EscapedPath(); got != "/v1/auth/sessions/..%2F..%2Fx" {
		t.Errorf("an id became the path %s", got)
	}
}

func TestSignedRetry(t *testing.T) {
	const expired, interim = `401 {"code":"UNAUTHORIZED","reason":"request expired"}`, `200 {"status":"PROCESSING"}`
	const busy = `409 {"code":"OPERATION_IN_PROGRESS"}`
	for _, test := range []struct {
		name    string
		replies []string
		want    string
		ids     string // the Request-Id of each request; a dot for none
	}{
		{"no challenge", []string{"200 {}"}, "ok", "."},
		{"two challenges", []string{challenge(1), challenge(2), "201 {}"}, "ok", ".12"},
		{"endless challenges", []string{challenge(1)}, "in flight", ".11111111"},
		{"expired once", []string{challenge(1), expired, challenge(2), "204"}, "ok", ".1.2"},
		{"expired twice", []string{challenge(1), expired, challenge(2), expired}, "refused", ".1.2"},
		{"bad stamp", []string{challenge(1), `401 {"code":"WALLET_SIGNATURE_INVALID"}`}, "refused", ".1"},
		{"polled", []string{`202 {"status":"PENDING"}`, challenge(1), interim, interim, "200 {}"}, "ok", "..111"},
		{"a poll that finds its id used", []string{challenge(1), interim, expired}, "in flight", ".11"},
		{"a resource that is processing", []string{`200 {"id":"Quote:1","status":"PROCESSING"}`}, "ok", "."},
		{"rate-limited", []string{challenge(1), "429 Retry-After:3", "200 {}"}, "ok", ".11"},
		{"rate-limited for too long", []string{challenge(1), "429 Retry-After:31"}, "unchanged", ".1"},
		{"rate-limited between stamps", []string{challenge(1), challenge(2), "429 Retry-After:31"}, "in flight", ".12"},
		{"refused between stamps", []string{challenge(1), challenge(2), `400 {"code":"INVALID_INPUT"}`}, "in flight", ".12"},
		{"over the daily limit", []string{challenge(1), `429 {"code":"DAILY_VOLUME_LIMIT_EXCEEDED"}`}, "refused", ".1"},
		{"another change settles", []string{busy, challenge(1), busy, busy, "200 {}"}, "ok", "..111"},
		{
			"another change uses up the id",
			[]string{challenge(1), busy, `401 {"code":"UNAUTHORIZED"}`, challenge(2), "204"},
			"ok",
			".11.2",
		},
		{"refused on starting again", []string{challenge(1), busy, `401 {"code":"UNAUTHORIZED"}`}, "in flight", ".11."},
		{"a gateway gives up", []string{challenge(1), "504"}, "in flight", ".1"},
		{"a write is not retried", []string{challenge(1), `500 {"code":"INTERNAL_ERROR"}`}, "lost", ".1"},
		{"a proxy's 404 is no refusal", []string{challenge(1), "404 <html>Not found</html>"}, "lost", ".1"},
		{"a challenge with no payload", []string{`202 {"requestId":"Request:1"}`}, "lost", "."},
	} {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c, s := scripted(t, test.replies...)
				_, err := c.Do(t.Context(), Request{Method: "POST", Path: "/x", Body: []byte(`{"a": 1}`)}, echo)
				var ids strings.Builder
				for _, r := range s.requests {
					id := strings.TrimPrefix(r.Header.Get("Request-Id"), "Request:")
					if stamp := r.Header.Get("Grid-Wallet-Signature"); id != "" && stamp != "stamp of payload "+id {
						t.Errorf("request %s has the stamp %q", id, stamp)
					}
					if body, _ := io.ReadAll(r.Body); string(body) != `{"a": 1}` {
						t.Errorf("the body became %q", body)
					}
					ids.WriteString((id + ".")[:1])
				}
				if outcome(err) != test.want || ids.String() != test.ids {
					t.Errorf("got %s (%v) after %s, want %s after %s", outcome(err), err, &ids, test.want, test.ids)
				}
			})
		})
	}
}

// Grid says PROCESSING, and then refuses the repeat. Few refusals say anything of the first copy.
func TestARefusedRepeat(t *testing.T) {
	const (
		wrongForm  = `400 {"code":"INVALID_INPUT","message":"clientPublicKey must be compressed"}`
		unverified = `400 {"code":"AUTH_CREDENTIAL_VERIFICATION_REQUIRED"}`
	)
	logIn := func(c *Client) error {
		_, err := c.Verify(context.Background(), "a", Proof{}, echo)
		return err
	}
	setContact := func(c *Client) error {
		_, err := c.SetContact(context.Background(), Customer{ID: "a"}, Contact{}, echo)
		return err
	}
	const interim = `200 {"status":"PROCESSING"}`
	for i, test := range []struct {
		call    func(*Client) error
		replies []string
		want    string
	}{
		{logIn, []string{interim, wrongForm}, "refused"},
		{logIn, []string{interim, `400 {"code":"INVALID_INPUT"}`}, "in flight"},
		{setContact, []string{interim, unverified}, "refused"},
		{setContact, []string{interim, wrongForm}, "in flight"},
		{setContact, []string{challenge(1), interim, unverified}, "in flight"}, // the first copy may have used the proof
	} {
		synctest.Test(t, func(t *testing.T) {
			c, _ := scripted(t, test.replies...)
			if err := test.call(c); outcome(err) != test.want {
				t.Errorf("case %d: got %s (%v), want %s", i, outcome(err), err, test.want)
			}
		})
	}
}

func TestNonsenseAfterAStampThatMayHaveLandedProvesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, _ := scripted(t, challenge(1), `409 {"code":"OPERATION_IN_PROGRESS"}`, `401 {"code":"UNAUTHORIZED"}`, "200 {}")
		if _, err := c.RefreshSession(t.Context(), "a", "key", echo); outcome(err) != "lost" {
			t.Errorf("got %s (%v)", outcome(err), err)
		}
	})
}

// If a connection that has been used before drops, net/http sends a payment again without being asked.
func TestARefusalOfAHiddenRepeatProvesNothing(t *testing.T) {
	var payments atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			_, _ = io.WriteString(w, `{"id":"Quote:1","status":"PENDING"}`)
			return
		}
		if payments.Add(1) == 1 {
			panic(http.ErrAbortHandler)
		}
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	defer server.Close()
	transport := &http.Transport{MaxConnsPerHost: 1}
	defer transport.CloseIdleConnections()
	c, err := New(Config{BaseURL: server.URL, Transport: transport})
	if err != nil {
		t.Fatal(err)
	}

	if _, err := c.Quote(t.Context(), "Quote:1"); err != nil {
		t.Fatal(err)
	}
	_, err = c.ExecuteQuote(t.Context(), "Quote:1", "stamp", 0)
	if payments.Load() != 2 || outcome(err) != "in flight" {
		t.Errorf("after %d copies, got %s (%v)", payments.Load(), outcome(err), err)
	}
}

// These run on synctest's clock, so they assert on waits without waiting.
func TestWaiting(t *testing.T) {
	run := func(name string, test func(*testing.T)) { t.Run(name, func(t *testing.T) { synctest.Test(t, test) }) }
	run("reads back off", func(t *testing.T) {
		c, s := scripted(t, "connection reset", "502 <html>", "503", `200 {"data":[]}`)
		if _, err := c.Credentials(t.Context(), "a"); err != nil {
			t.Fatal(err)
		}
		for i, limit := 1, firstBackoff; i < len(s.times); i, limit = i+1, 2*limit {
			if wait := s.times[i].Sub(s.times[i-1]); wait < limit/2 || wait > limit {
				t.Errorf("retry %d came after %v", i, wait)
			}
		}
	})
	run("Retry-After as a date", func(t *testing.T) {
		c, s := scripted(t, "429 Retry-After:"+time.Now().Add(7*time.Second).UTC().Format(http.TimeFormat), `200 {"data":[]}`)
		if _, err := c.Sessions(t.Context(), "a"); err != nil || s.times[1].Sub(s.times[0]) != 7*time.Second {
			t.Errorf("got %v after %v", err, s.times)
		}
	})
	run("a 429 pauses every caller", func(t *testing.T) {
		c, s := scripted(t, "429 Retry-After:5", `200 {"data":[]}`)
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() { _, _ = c.Sessions(t.Context(), "a") })
			synctest.Wait()
		}
		group.Wait()
		if len(s.times) != 5 || s.times[1].Sub(s.times[0]) != 5*time.Second {
			t.Errorf("requests at %v", s.times)
		}
	})
	run("PROCESSING never settles", func(t *testing.T) {
		c, _ := scripted(t, `200 {"status":"PROCESSING"}`)
		start := time.Now()
		if _, err := c.ChallengeOTP(t.Context(), "a"); outcome(err) != "unsettled" || time.Since(start) != DefaultTimeout {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
	})
	run("a signer's time is its own", func(t *testing.T) {
		c, _ := scripted(t, challenge(1), "204")
		slow := func(ctx context.Context, c Challenge) (string, error) {
			time.Sleep(2 * DefaultTimeout)
			return echo(ctx, c)
		}
		if err := c.RevokeSession(t.Context(), "a", slow); err != nil {
			t.Error(err)
		}
	})
}

func TestWaitsAreBounded(t *testing.T) {
	for reply, want := range map[string]struct {
		outcome string
		limit   time.Duration
	}{
		`200 {"status":"PROCESSING"}`:          {"unsettled", 2 * time.Minute},
		`409 {"code":"OPERATION_IN_PROGRESS"}`: {"unchanged", DefaultTimeout},
	} {
		synctest.Test(t, func(t *testing.T) {
			c, _ := scripted(t, challenge(1), reply)
			var told []time.Duration
			c.config.ProcessingTimeout, c.config.OnWait = 2*time.Minute, func(limit time.Duration) { told = append(told, limit) }
			start := time.Now()
			got := outcome(c.RevokeSession(t.Context(), "a", echo))
			waited := time.Since(start)
			if got != want.outcome || waited > want.limit || waited < want.limit-2*maxBackoff ||
				!slices.Equal(told, []time.Duration{want.limit}) {
				t.Errorf("%s: %s after %v, having told %v", reply, got, waited, told)
			}
		})
	}
}

func TestBothErrorShapes(t *testing.T) {
	for _, body := range []string{
		`{"status":400,"code":"INVALID_INPUT","message":"why","details":{}}`,
		`{"code":"INVALID_INPUT","reason":"why"}`,
	} {
		c, _ := scripted(t, "400 "+body)
		_, err := c.Customer(t.Context(), "a")
		if e, ok := errors.AsType[*Error](err); !ok || *e != (Error{400, "INVALID_INPUT", "why", false}) {
			t.Errorf("%s: got %v", body, err)
		}
	}
}

func TestUnknownFieldsPassThroughAndSecretsDoNot(t *testing.T) {
	c, _ := scripted(
		t,
		`200 {"id":"Session:1","type":"FUTURE","expiresAt":"2100-01-01T00:00:00Z",`+
			`"device":{"n":12345678901234567890},"encryptedSessionSigningKey":"sealed"}`,
	)
	s, err := c.Verify(t.Context(), "a", Proof{}, nil)
	if err != nil || s.SealedKey != "sealed" {
		t.Fatalf("got %v", err)
	}
	got, _ := json.Marshal(s)
	if !strings.Contains(string(got), `"device":{"n":12345678901234567890}`) || !strings.Contains(string(got), "FUTURE") ||
		strings.Contains(string(got), "sealed") {
		t.Errorf("got %s", got)
	}
}

func TestPages(t *testing.T) {
	page := func(id, cursor string) string {
		return fmt.Sprintf(`200 {"data":[{"id":%q}],"hasMore":%v,"nextCursor":%q}`, id, cursor != "", cursor)
	}
	for want, replies := range map[string][]string{
		"a b c":                       {page("a", "1"), page("b", "2"), page("c", "")},
		"a b repeated a page cursor":  {page("a", "1"), page("b", "2"), page("c", "1")},
		`required field "hasMore"`:    {`200 {"data":[]}`},
		`required field "nextCursor"`: {`200 {"data":[],"hasMore":true}`},
		`required field "data[].id"`:  {`200 {"data":[{}],"hasMore":false}`},
	} {
		c, _ := scripted(t, replies...)
		var got []string
		for account, err := range c.Accounts(t.Context(), "") {
			got = append(got, account.ID)
			if err != nil {
				got[len(got)-1] = strings.TrimPrefix(err.Error(), "Grid ")
			}
		}
		if !strings.Contains(strings.Join(got, " "), want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzCheckPath(f *testing.F) {
	for _, seed := range []string{"/customers?limit=1", "/a/%2e%2e/b", "//x", "/a/..;/"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, p string) {
		if CheckPath(p) != nil {
			return
		}
		u, err := url.Parse("https://grid.invalid/v1" + p)
		if err != nil || u.Host != "grid.invalid" || !strings.HasPrefix(path.Clean(u.Path)+"/", "/v1/") {
			t.Errorf("%q passes, and leads to %v (%v)", p, u, err)
		}
	})
}

// FuzzReply checks that no reply panics the client, or passes for a session without being one.
func FuzzReply(f *testing.F) {
	f.Add(uint8(0), `{"id":"Session:1","expiresAt":"2100-01-01T00:00:00Z"}`, "5")
	f.Add(uint8(2), challenge(1)[4:], "Wed, 21 Oct 2026 07:28:00 GMT")
	f.Add(uint8(4), `{"code":"X","reason":"y"}`, "1e99")
	statuses := []int{200, 201, 202, 204, 401, 302, 500}
	f.Fuzz(func(t *testing.T, status uint8, body, after string) {
		if wait := retryAfter(after, time.Now()); wait < 0 {
			t.Errorf("Retry-After %q is %v", after, wait)
		}
		synctest.Test(t, func(t *testing.T) {
			code := statuses[int(status)%len(statuses)]
			c, _ := scripted(t, fmt.Sprint(code, " ", body))
			s, err := c.RefreshSession(t.Context(), "a", "key", echo)
			if err == nil && (s.ID == "" || s.ExpiresAt.IsZero() || !slices.Contains([]int{200, 201, 204}, code)) {
				t.Errorf("%d %q passed for a session", code, body)
			}
		})
	})
}
