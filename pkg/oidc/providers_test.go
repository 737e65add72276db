package oidc

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"gridauth/pkg/browser"
)

// A namedProvider is a transport that reaches nothing, and answers discovery with this issuer.
type namedProvider string

func (p namedProvider) RoundTrip(*http.Request) (*http.Response, error) {
	reply := httptest.NewRecorder()
	_, _ = fmt.Fprintf(reply, `{"issuer":%q,"authorization_endpoint":%[2]q,"token_endpoint":%[2]q,"jwks_uri":%[2]q}`,
		p, "https://idp.invalid/x")
	return reply.Result(), nil
}

// reachesSignIn returns nil if the flow gets as far as opening the browser.
func reachesSignIn(t *testing.T, given, advertised string) error {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	link := &browser.Link{Announce: func(string, bool) { cancel() }}
	defer link.End(browser.Result{})
	_, err := Browser{Issuer: given, Transport: namedProvider(advertised), Link: link}.Token(ctx, "n")
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func TestSpellingsOfAnIssuer(t *testing.T) {
	for given, same := range map[string]bool{
		"https://idp.invalid/a": true, "https://IDP.invalid/a/": true,
		"https://idp.invalid/a/.well-known/openid-configuration": true,
		"https://idp.invalid/A/":                                 false,
		"https://idp.invalid":                                    false,
		"https://other.invalid/a/":                               false,
	} {
		err := reachesSignIn(t, given, "https://idp.invalid/a/")
		e, other := errors.AsType[*IssuerError](err)
		if same && err != nil || !same && (!other || e.Issuer != "https://idp.invalid/a/") {
			t.Errorf("%s: got %v", given, err)
		}
	}
}

func TestKnownProviders(t *testing.T) {
	if err := reachesSignIn(t, "https://appleid.apple.com", "https://appleid.apple.com"); !errors.Is(err, ErrNoLoopback) {
		t.Errorf("Apple: got %v", err)
	}
	for issuer, want := range map[string]bool{
		"https://login.microsoftonline.com/tenant/v2.0": true,
		"https://idp.invalid":                           false,
	} {
		claims, _ := Parse(jwt(`,"iss":"` + issuer + `"`))
		err := claims.Check(time.Unix(1300, 0), "n")
		if _, stale := errors.AsType[*ClaimError](err); !stale || errors.Is(err, ErrBackdated) != want {
			t.Errorf("%s: got %v", issuer, err)
		}
		if err := claims.Check(time.Unix(1000, 0), "n"); err != nil {
			t.Errorf("%s, with a fresh token: got %v", issuer, err)
		}
	}
}

func TestGoogleIsAskedToSelectAnAccount(t *testing.T) {
	for issuer, want := range map[string]string{
		"https://accounts.google.com":             "select_account",
		"https://accounts.google.com.example.com": "login",
	} {
		if got, _ := prompts(issuer, nil); got != want {
			t.Errorf("%s is asked for %s", issuer, got)
		}
	}
}
