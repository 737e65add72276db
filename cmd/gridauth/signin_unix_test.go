//go:build unix

package main

import (
	"bytes"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"
)

func TestProviderIsAskedToLetThePersonChoose(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		listed  string
		refuses map[string]string // the error for a value of prompt
		want    []string
		exit    int
	}{
		"lists nothing":        {want: []string{"login"}},
		"lists as Keycloak":    {listed: `"none","login","consent"`, want: []string{"login"}},
		"lists select_account": {listed: `"login","select_account"`, want: []string{"select_account"}},
		"refuses login": {
			refuses: map[string]string{"login": "invalid_request"},
			want:    []string{"login", "select_account"},
		},
		"refuses both": {
			refuses: map[string]string{"login": "invalid_request", "select_account": "interaction_required"},
			want:    []string{"login", "select_account"},
			exit:    1,
		},
		"the person says no": {refuses: map[string]string{"login": "access_denied"}, want: []string{"login"}, exit: 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var (
				mu    sync.Mutex
				asked []string
			)
			w, provider := withProvider(t, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				mu.Lock()
				defer mu.Unlock()
				query := r.URL.Query()
				if r.URL.Path == mockoidc.AuthorizationEndpoint {
					asked = append(asked, query.Get("prompt"))
				}
				if code := c.refuses[query.Get("prompt")]; code != "" {
					refusal := url.Values{"error": {code}, "state": {query.Get("state")}}
					http.Redirect(out, r, query.Get("redirect_uri")+"?"+refusal.Encode(), http.StatusFound)
					return
				}
				reply := forward(r, next)
				body := reply.Body.Bytes()
				if r.URL.Path == mockoidc.DiscoveryEndpoint && c.listed != "" {
					body = bytes.Replace(body, []byte("{"), []byte(`{"prompt_values_supported":[`+c.listed+"],"), 1)
				}
				relay(out, reply, body)
			})
			w.want(w.signIn(provider, "--issuer "+provider.Issuer()), c.exit)
			mu.Lock()
			defer mu.Unlock()
			if !slices.Equal(asked, c.want) {
				t.Errorf("it was asked for %q", asked)
			}
		})
	}
}

// followLink waits for the next link to a provider, follows it as a browser would, and returns its prompt.
func (t *terminal) followLink() string {
	t.w.Helper()
	t.expect("go to:", "http://", "\n")
	links := regexp.MustCompile(`http://localhost:\S+`).FindAllString(t.text(), -1)
	provider := leadsTo(links[len(links)-1])
	if reply, err := http.Get(provider.String()); err == nil {
		check(reply.Body.Close())
	}
	return provider.Query().Get("prompt")
}

func TestIdentityIsConfirmedInProduction(t *testing.T) {
	t.Parallel()
	sandbox, provider := withProvider(t, inTurn(new(sync.Mutex)))
	w := sandbox.with("GRIDAUTH_SANDBOX=0")
	issuer := " --issuer " + provider.Issuer()
	add := "credentials add oauth --oidc-client-id " + provider.ClientID + issuer
	w.sent()

	if r := w.want(w.run(add), 2, "needs confirmation", "--yes"); strings.Contains(r.stderr, "browser.") {
		t.Errorf("it began a sign-in that could not be confirmed:\n%s", r.stderr)
	}
	provider.QueueUser(&mockoidc.MockUser{Subject: "7", Email: "operator@example.com"})
	term := w.terminal(add)
	term.followLink()
	term.expect("PRODUCTION", "dev@example.com", "operator@example.com (subject 7)", "[No]").press(enter).ends(1)
	w.wantOnlyReads("an add that was not confirmed")

	term = w.terminal(add + " --login")
	term.followLink()
	term.expect("jane.doe@example.com", "[No]").press("y").expect("Added OAUTH", "Logged in").ends(0)

	provider.QueueUser(&mockoidc.MockUser{Subject: "8", Email: "ada@example.com"})
	w.want(w.signIn(provider, issuer+" --yes"), 0, "Signed in as ada@example.com", "Added OAUTH")
}

func TestSlowConfirmationRenewsTheSignIn(t *testing.T) {
	t.Parallel()
	sandbox, provider := withProvider(t, inTurn(new(sync.Mutex)))
	w := sandbox.with("GRIDAUTH_SANDBOX=0")
	// The first token is issued 50 seconds ago, as if the person had taken that long to read.
	confirmSlowly := func() *terminal {
		provider.FastForward(-50 * time.Second)
		term := w.terminal("credentials add oauth --oidc-client-id " + provider.ClientID + " --issuer " + provider.Issuer())
		term.followLink()
		term.expect("jane.doe@example.com", "[No]")
		provider.FastForward(50 * time.Second)
		return term.press("y").expect("renewed")
	}

	w.sent()
	term := confirmSlowly()
	provider.QueueUser(&mockoidc.MockUser{Subject: "7", Email: "operator@example.com"})
	term.followLink()
	term.expect("now signed in as operator@example.com").ends(1)
	w.wantOnlyReads("an add whose identity changed")

	term = confirmSlowly()
	if prompt := term.followLink(); prompt != "" {
		t.Errorf("the person is asked again, with %s", prompt)
	}
	term.expect("Added OAUTH jane.doe@example.com").ends(0)
}
