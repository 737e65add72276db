package passkey

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/go-webauthn/webauthn/protocol"

	"gridauth/pkg/browser"
)

// The ceremonies are tested in a real browser, in cmd/gridauth.

func TestCleanNickname(t *testing.T) {
	for in, want := range map[string]string{
		"  iPhone Face-ID ":      "iPhone Face-ID",
		"Zoe\u0308's 鍵 (2)_a.b":  "Zoë's 鍵 (2)_a.b",
		strings.Repeat("é", 100): strings.Repeat("é", 100),

		// These are refused.
		"": "", " ": "", "a/b": "", "<b>": "", "key 🔑": "", "a\tb": "", strings.Repeat("a", 101): "",
	} {
		if got, err := CleanNickname(in); got != want || (err == nil) != (want != "") {
			t.Errorf("%q: got %q, %v", in, got, err)
		}
	}
}

func TestParseRelyingParty(t *testing.T) {
	for in, want := range map[[2]string]string{
		{"Bank.invalid", ""}:                          "{bank.invalid https://bank.invalid}",
		{"", "https://app.bank.invalid:8443/"}:        "{app.bank.invalid https://app.bank.invalid:8443}",
		{"bank.invalid", "https://app.bank.invalid"}:  "{bank.invalid https://app.bank.invalid}",
		{"localhost", ""}:                             "{localhost http://localhost}",
		{"bank.invalid", "https://evilbank.invalid"}:  "",
		{"bank.invalid", "http://bank.invalid"}:       "",
		{"https://bank.invalid", ""}:                  "",
		{"bank.invalid", "https://bank.invalid/path"}: "",
	} {
		got, err := ParseRelyingParty(in[0], in[1])
		if (err == nil) != (want != "") || err == nil && fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, %v", in, got, err)
		}
	}
}

func credential(id, kind, challenge, origin string) string {
	client := fmt.Appendf(nil, `{"type":%q,"challenge":%q,"origin":%q}`, kind, encode([]byte(challenge)), origin)
	const form = `{"id":%q,"response":{"clientDataJSON":%q,"authenticatorData":"AA","signature":"AA","userHandle":null}}`
	return fmt.Sprintf(form, id, encode(client))
}

func TestCommandAnswersAreChecked(t *testing.T) {
	const origin = "https://bank.invalid"
	for answer, want := range map[string]string{
		credential("AQID", "webauthn.get", "c", origin):                 "",
		credential("BBBB", "webauthn.get", "c", origin):                 "another passkey",
		credential("AQID", "webauthn.create", "c", origin):              "type",
		credential("AQID", "webauthn.get", "d", origin):                 "another challenge",
		credential("AQID", "webauthn.get", "c", "https://evil.invalid"): "origin",
		`{"id":"AQID"}`: "clientDataJSON",
		`[]`:            "not PublicKeyCredential JSON",
	} {
		c := Command{
			RelyingParty: RelyingParty{"bank.invalid", origin},
			Run:          func(context.Context, string, RelyingParty, []byte) ([]byte, error) { return []byte(answer), nil },
		}
		_, err := c.Get(t.Context(), Login{Challenge: []byte("c"), PasskeyID: "AQID"})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", answer, err, want)
		}
	}
}

func fetch(
	t *testing.T, method, page, body string, change func(*http.Request),
) (status int, header http.Header, text string) {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, page, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	change(req)
	resp, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req)
	if err != nil {
		return 0, nil, err.Error()
	}
	defer func() { _ = resp.Body.Close() }()
	raw, _ := io.ReadAll(resp.Body)
	return resp.StatusCode, resp.Header, string(raw)
}

func TestPageGuards(t *testing.T) {
	pages, result := make(chan string, 1), make(chan error, 1)
	link := &browser.Link{Announce: func(url string, _ bool) { pages <- url }}
	go func() {
		_, err := Browser{Customer: "Jane Doe", Link: link}.Get(t.Context(),
			Login{
				AccountID: "InternalAccount:1", Nickname: `</dd><script>alert("x")</script>`,
				Challenge: []byte("c"), PasskeyID: "AQID",
			})
		result <- err
	}()
	page := <-pages
	u, _ := url.Parse(page)
	origin := "http://" + u.Host
	from := func(origin string) func(*http.Request) {
		return func(r *http.Request) { r.Header.Set("Origin", origin) }
	}
	asIs := func(*http.Request) {}
	answer := `{"credential":` + credential("AQID", "webauthn.get", "c", origin) + `}`

	status, header, html := fetch(t, "GET", page, "", asIs)
	csp := header.Get("Content-Security-Policy")
	if status != 200 || !strings.HasPrefix(csp, "default-src 'none'") || strings.Contains(csp, "unsafe") {
		t.Errorf("got %d with the policy %q", status, csp)
	}
	if strings.Contains(html, `<script>alert`) || !strings.Contains(html, "&lt;script&gt;alert") ||
		!strings.Contains(html, "InternalAccount:1") ||
		!strings.Contains(html, "Jane Doe") || strings.Contains(html, "Environment") {
		t.Errorf("the page does not show its facts escaped:\n%s", html)
	}
	for name, test := range map[string]struct {
		method, url string
		change      func(*http.Request)
		want        int
	}{
		"no token":       {"GET", origin + "/", asIs, 404},
		"wrong token":    {"POST", page + "A", from(origin), 404},
		"another host":   {"GET", page, func(r *http.Request) { r.Host = "rebound.invalid:" + u.Port() }, 403},
		"another origin": {"POST", page + "?step=1", from("http://evil.invalid"), 403},
		"no origin":      {"POST", page + "?step=1", asIs, 403},
	} {
		if status, _, _ := fetch(t, test.method, test.url, answer, test.change); status != test.want {
			t.Errorf("%s: got %d, want %d", name, status, test.want)
		}
	}
	if status, _, _ := fetch(t, "POST", page+"?step=1", answer, from(origin)); status != 204 {
		t.Errorf("the real answer got %d", status)
	}
	if err := <-result; err != nil {
		t.Error(err)
	}
	link.End(browser.Result{})
	if status, _, _ := fetch(t, "GET", page, "", asIs); status != 0 {
		t.Errorf("afterwards, the server still answers %d", status)
	}
}

func TestBrowserStopsWaiting(t *testing.T) {
	link := &browser.Link{Announce: func(string, bool) {}, Timeout: time.Millisecond}
	defer link.End(browser.Result{})
	_, err := (Browser{Link: link}).Create(t.Context(), Registration{})
	if err == nil || !strings.Contains(err.Error(), "timed out") {
		t.Errorf("on a time-out: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	link.Announce = func(string, bool) { cancel() }
	link.Timeout = 0
	_, err = (Browser{Link: link}).Create(ctx, Registration{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("on an interrupt: %v", err)
	}
}

func FuzzAnswer(f *testing.F) {
	f.Add(credential("AQID", "webauthn.get", "c", "http://localhost"))
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ceremony{kind: protocol.AssertCeremony, challenge: []byte("c")}.parse([]byte(text), "")
		if got := a.assertion(); err == nil && (got.CredentialID == "" || got.Signature == "" || got.ClientDataJSON == "") {
			t.Errorf("accepted %q", text)
		}
		if clean, err := CleanNickname(text); err == nil {
			if again, _ := CleanNickname(clean); again != clean {
				t.Errorf("the nickname %q is not clean", clean)
			}
		}
	})
}
