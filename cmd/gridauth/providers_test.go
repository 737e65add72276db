package main

import (
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"gridauth/pkg/emulator"
)

// withProvider starts a third-party OpenID provider behind m, and logs in.
func withProvider(t *testing.T, m middleware) (*world, *mockoidc.MockOIDC) {
	provider := must(mockoidc.NewServer(nil))
	check(provider.AddMiddleware(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { m(w, r, next) })
	}))
	check(provider.Start(must(net.Listen("tcp", "127.0.0.1:0")), nil))
	t.Cleanup(func() { _ = provider.Server.Close() })
	w := newWorld(t, emulator.Config{}).with("GRIDAUTH_OIDC_CLIENT_SECRET=" + provider.ClientSecret)
	w.ok(login)
	return w, provider
}

// inTurn is a middleware for a provider, which has no lock of its own.
func inTurn(mu *sync.Mutex) middleware {
	return func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		mu.Lock()
		defer mu.Unlock()
		next.ServeHTTP(out, r)
	}
}

// signIn adds an OAuth credential, following the provider's redirects as a browser would.
func (w *world) signIn(provider *mockoidc.MockOIDC, flags string) result {
	v := w.visit("credentials add oauth --oidc-client-id " + provider.ClientID + " " + flags)
	if reply, err := http.Get(v.url()); err == nil {
		check(reply.Body.Close())
	}
	return v.result()
}

func TestProviderThatTakesOnlyLocalhost(t *testing.T) {
	t.Parallel()
	w, provider := withProvider(t, func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if to := r.URL.Query().Get("redirect_uri"); to != "" && must(url.Parse(to)).Hostname() != "localhost" {
			http.Error(w, "the redirect URI is not registered", http.StatusBadRequest)
			return
		}
		next.ServeHTTP(w, r)
	})
	issuer := "--issuer " + provider.Issuer()
	w.want(
		w.signIn(provider, issuer+" --wait 200ms"),
		1,
		"did not redirect to http://127.0.0.1:",
		"--redirect-host localhost",
	)
	w.want(w.signIn(provider, issuer+"/ --redirect-host localhost"), 0, "Added OAUTH")
	w.want(w.run("login --oidc-client-id a --redirect-host idp.invalid "+issuer), 2, "127.0.0.1 or localhost")
	w.want(w.run("login --redirect-host localhost"), 2, "needs both")
	w.want(w.run("login --oidc-client-id a --issuer idp.invalid"), 2, "--issuer https://idp.invalid")
}

func TestProviderWithAnotherName(t *testing.T) {
	t.Parallel()
	for name, hint := range map[string]string{
		"https://idp.invalid/v2":         "--issuer https://idp.invalid/v2",
		"https://idp.invalid/{tenantid}": "in place of the braces",
	} {
		w, provider := withProvider(t, rewriting("issuer", name))
		w.want(w.run("credentials add oauth --oidc-client-id a --issuer "+provider.Issuer()), 1, "calls itself "+name, hint)
	}
}

func TestProviderThatBackdates(t *testing.T) {
	t.Parallel()
	w, provider := withProvider(t, passOn)
	provider.FastForward(-5 * time.Minute)
	w.sent()
	w.want(w.signIn(provider, "--issuer "+provider.Issuer()), 4, "backdates iat", "no flag helps")
	if sent := strings.Join(w.sent(), "\n"); strings.Contains(sent, "POST") {
		t.Errorf("sent:\n%s", sent)
	}
}

func TestBrowserThatDoesNotStart(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	v := w.with("BROWSER=absent:false").visit("credentials add passkey")
	v.url()
	line := must(v.stderr.ReadString('\n'))
	if !strings.Contains(line, "no browser started (absent: ") || !strings.Contains(line, "false: exit status 1") {
		t.Errorf("got %q", line)
	}
	check(v.cmd.Process.Kill())
	v.result()
}
