package oidc

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"gridauth/pkg/browser"
	"gridauth/pkg/internal/loopback"
)

// A Browser gets tokens by the authorisation code flow with PKCE, redirecting
// to http://HOST:PORT/callback (RFC 8252). Its Token method is a [Source].
type Browser struct {
	// Issuer is https, or http on loopback. Its last slash is optional.
	Issuer   string
	ClientID string
	// ClientSecret is for providers that want one even from a native app.
	ClientSecret string
	// Link leads to the provider, and shows what comes after the sign-in.
	Link *browser.Link
	// Port is the redirect's port; zero takes the link's.
	Port int
	// RequestTimeout bounds each request to the provider. Zero means 30 seconds.
	RequestTimeout time.Duration
	// Transport defaults to [http.DefaultTransport].
	Transport http.RoundTripper
	// Now judges the token's expiry. It defaults to [time.Now].
	Now func() time.Time
	// Host is the redirect's: 127.0.0.1, which is the default, or localhost.
	Host string
	// ChooseAccount asks the provider to let the person say who they are. Without
	// it, a provider may answer at once for whoever is signed in to the browser.
	ChooseAccount bool
	// Purpose, such as "Log in", is the title of the page that follows the sign-in.
	// Customer, AccountID and Environment are shown on it. Each may be empty.
	Purpose     string
	Customer    string
	AccountID   string
	Environment string
}

// CheckIssuer reports an error unless a code or secret may be sent to issuer.
func CheckIssuer(issuer string) error {
	u, err := url.Parse(issuer)
	if err != nil || !loopback.Secure(u) {
		return fmt.Errorf("%q is not an https URL, or an http one on loopback", issuer)
	}
	return nil
}

// Token signs the user in, and returns an ID token whose signature, issuer,
// audience, expiry and nonce it has verified.
func (b Browser) Token(ctx context.Context, nonce string) (string, error) {
	host := cmp.Or(b.Host, "127.0.0.1")
	if host != "127.0.0.1" && host != "localhost" {
		return "", fmt.Errorf("the redirect's host is 127.0.0.1 or localhost, not %q", host)
	}
	ctx = gooidc.ClientContext(ctx, b.httpClient())
	provider, err := b.discover(ctx)
	if err != nil {
		return "", err
	}
	port, err := b.Link.Listen(ctx, b.Port)
	if err != nil {
		return "", fmt.Errorf("listening for the provider's redirect: %w", err)
	}
	config := b.oauthConfig(provider, "http://"+net.JoinHostPort(host, strconv.Itoa(port))+loopback.CallbackPath)
	verifier := oauth2.GenerateVerifier()

	query, err := b.Link.SignIn(ctx, b.signIn(provider, config, verifier, nonce), b.page())
	if err != nil && ctx.Err() == nil {
		return "", fmt.Errorf("%w; %w to %s", err, ErrNoRedirect, config.RedirectURL)
	}
	if err != nil {
		return "", err
	}
	token, err := redeem(ctx, config, query, verifier)
	if err != nil {
		return "", err
	}
	if err := b.verify(ctx, provider, token, nonce); err != nil {
		return "", err
	}
	return token, nil
}

// signIn returns the request to the provider. If that refuses the value of prompt, the other is tried once.
func (b Browser) signIn(provider *gooidc.Provider, config oauth2.Config, verifier, nonce string) loopback.SignIn {
	state := rand.Text()
	signInURL := func(more ...oauth2.AuthCodeOption) string {
		return config.AuthCodeURL(state, append(more, oauth2.S256ChallengeOption(verifier), gooidc.Nonce(nonce))...)
	}
	if !b.ChooseAccount {
		return loopback.SignIn{State: state, URL: signInURL()}
	}
	likely, other := prompts(b.Issuer, supportedPrompts(provider))
	triedOther := false
	retry := func(query url.Values) string {
		if triedOther || !mayRefusePrompt(query.Get("error")) {
			return ""
		}
		triedOther = true
		return signInURL(oauth2.SetAuthURLParam("prompt", other))
	}
	return loopback.SignIn{State: state, URL: signInURL(oauth2.SetAuthURLParam("prompt", likely)), Retry: retry}
}

func (b Browser) httpClient() *http.Client {
	return &http.Client{
		Transport: b.Transport,
		Timeout:   cmp.Or(b.RequestTimeout, 30*time.Second),
		CheckRedirect: func(*http.Request, []*http.Request) error {
			return errors.New("redirects are never followed")
		},
	}
}

func (b Browser) oauthConfig(provider *gooidc.Provider, redirectURL string) oauth2.Config {
	config := oauth2.Config{
		ClientID:     b.ClientID,
		ClientSecret: b.ClientSecret,
		Endpoint:     provider.Endpoint(),
		RedirectURL:  redirectURL,
		Scopes:       []string{gooidc.ScopeOpenID, "email"},
	}
	if b.ClientSecret == "" {
		config.Endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	return config
}

// discover reads the provider's discovery document.
func (b Browser) discover(ctx context.Context) (*gooidc.Provider, error) {
	if err := CheckIssuer(b.Issuer); err != nil {
		return nil, err
	}
	if refusesLoopback(b.Issuer) {
		return nil, fmt.Errorf("signing in at %s: %w", b.Issuer, ErrNoLoopback)
	}
	issuer := strings.TrimSuffix(b.Issuer, "/.well-known/openid-configuration")
	provider, err := gooidc.NewProvider(ctx, issuer)
	if e, ok := errors.AsType[*gooidc.IssuerMismatchError](err); ok && sameIssuer(e.Discovered, issuer) {
		// Use the provider's own spelling, which is the one in its tokens.
		provider, err = gooidc.NewProvider(ctx, e.Discovered)
	}
	if e, ok := errors.AsType[*gooidc.IssuerMismatchError](err); ok {
		return nil, fmt.Errorf("discovering the provider %s: %w", b.Issuer, &IssuerError{Issuer: e.Discovered})
	}
	if err != nil {
		// The library appends the whole reply, often a page of HTML.
		summary, _, _ := strings.Cut(err.Error(), "\n")
		return nil, fmt.Errorf("discovering the provider %s: %.200s", b.Issuer, summary)
	}
	if err := checkEndpoints(provider); err != nil {
		return nil, fmt.Errorf("the provider's endpoints are unusable: %w", err)
	}
	return provider, nil
}

// checkEndpoints holds each of a provider's URLs to the rule of [CheckIssuer].
func checkEndpoints(provider *gooidc.Provider) error {
	var keys struct {
		URL string `json:"jwks_uri"`
	}
	if err := provider.Claims(&keys); err != nil {
		return err
	}
	endpoint := provider.Endpoint()
	for _, address := range []string{endpoint.AuthURL, endpoint.TokenURL, keys.URL} {
		if err := CheckIssuer(address); err != nil {
			return err
		}
	}
	return nil
}

// supportedPrompts returns the values of prompt that a provider lists. Most list none.
func supportedPrompts(provider *gooidc.Provider) []string {
	var document struct {
		Prompts []string `json:"prompt_values_supported"`
	}
	_ = provider.Claims(&document) // a list that cannot be read is as good as none
	return document.Prompts
}

func (b Browser) page() loopback.Page {
	return loopback.Page{
		Title: cmp.Or(b.Purpose, "Sign in"),
		Facts: []loopback.Fact{
			{Label: "Customer", Value: b.Customer},
			{Label: "Account", Value: b.AccountID},
			{Label: "Provider", Value: b.Issuer},
			{Label: "Environment", Value: b.Environment},
		},
	}
}

// redeem trades the code in a redirect's query for an ID token.
func redeem(ctx context.Context, config oauth2.Config, query url.Values, verifier string) (string, error) {
	if refusal := query.Get("error"); refusal != "" {
		reason := strings.TrimSpace(refusal + " " + query.Get("error_description"))
		return "", fmt.Errorf("the provider refused the sign-in: %s", reason)
	}
	tokens, err := config.Exchange(ctx, query.Get("code"), oauth2.VerifierOption(verifier))
	if e, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		reason := strings.TrimSpace(cmp.Or(e.ErrorCode, e.Response.Status) + " " + e.ErrorDescription)
		if refusesClient(e.ErrorCode, e.ErrorDescription) {
			return "", fmt.Errorf("%w: %s", ErrClientRefused, reason)
		}
		return "", fmt.Errorf("the provider refused the code: %s", reason)
	}
	if err != nil {
		return "", fmt.Errorf("redeeming the code: %w", err)
	}
	token, _ := tokens.Extra("id_token").(string)
	if token == "" {
		return "", errors.New("the provider returned no ID token")
	}
	return token, nil
}

func (b Browser) verify(ctx context.Context, provider *gooidc.Provider, token, nonce string) error {
	verifier := provider.VerifierContext(ctx, &gooidc.Config{ClientID: b.ClientID, Now: b.Now})
	verified, err := verifier.Verify(ctx, token)
	if err != nil {
		return fmt.Errorf("the provider's ID token does not verify: %w", err)
	}
	if verified.Nonce != nonce {
		return &ClaimError{Claim: "nonce", Problem: "is not the one that was asked for"}
	}
	now := time.Now
	if b.Now != nil {
		now = b.Now
	}
	age := now().Sub(verified.IssuedAt).Truncate(time.Second)
	if age > maxAge && !verified.IssuedAt.IsZero() {
		return fmt.Errorf("%w; %w", stale(age), ErrBackdated)
	}
	return nil
}
