package oidc

import (
	"errors"
	"net/url"
	"slices"
	"strings"
)

var (
	// ErrNoLoopback reports a provider that will not redirect to this machine.
	ErrNoLoopback = errors.New("the provider redirects only to https on a domain name, never to this machine")
	// ErrNoRedirect reports a sign-in that did not come back. A provider that
	// refuses the redirect URI says so only in the browser.
	ErrNoRedirect = errors.New("the provider did not redirect")
	// ErrClientRefused reports a provider that wants a client secret, or another one.
	ErrClientRefused = errors.New("the provider refused the client")
	// ErrBackdated accompanies the [*ClaimError] of a token that was stale when it was issued.
	ErrBackdated = errors.New("the provider backdates iat, so even a new token is too old for Grid")
)

// An IssuerError reports a provider whose own name is not the issuer that was given.
type IssuerError struct {
	// Issuer is the name in the provider's discovery document.
	Issuer string
}

func (e *IssuerError) Error() string { return "the provider calls itself " + e.Issuer }

func hostIn(issuer string, hosts ...string) bool {
	u, err := url.Parse(issuer)
	return err == nil && slices.Contains(hosts, strings.ToLower(u.Hostname()))
}

// refusesLoopback reports whether the issuer is Apple, whose documentation says
// that it does not redirect to this machine.
func refusesLoopback(issuer string) bool {
	return hostIn(issuer, "appleid.apple.com", "account.apple.com")
}

// backdates reports whether the issuer is Microsoft Entra, which is widely
// reported to set iat five minutes back.
func backdates(issuer string) bool {
	return hostIn(issuer, "login.microsoftonline.com", "sts.windows.net")
}

// prompts returns the two values of prompt that let a person say who they are, with the likelier
// to work first. Every provider must take "login", but Google documents only "select_account",
// which others refuse or silently ignore. Microsoft Entra refuses a request that has two values.
func prompts(issuer string, supported []string) (likely, other string) {
	const login, selectAccount = "login", "select_account"
	if hostIn(issuer, "accounts.google.com") || slices.Contains(supported, selectAccount) {
		return selectAccount, login
	}
	return login, selectAccount
}

// mayRefusePrompt reports whether a redirect's error could be about the value of prompt.
// Providers differ in the code for that, but agree on the one for a person who said no.
func mayRefusePrompt(code string) bool {
	return code != "" && code != "access_denied"
}

// refusesClient reports whether a token endpoint's error is about the client's secret. RFC 6749 has
// invalid_client for that, but Google answers invalid_request, "client_secret is missing".
func refusesClient(code, description string) bool {
	return code == "invalid_client" || code == "unauthorized_client" || strings.Contains(description, "client_secret")
}

// sameIssuer reports whether two spellings lead to the same discovery document.
func sameIssuer(a, b string) bool {
	return normalIssuer(a) == normalIssuer(b)
}

// normalIssuer drops an issuer's last slash, and puts its host in lower case.
func normalIssuer(issuer string) string {
	u, err := url.Parse(strings.TrimSuffix(issuer, "/"))
	if err != nil {
		return issuer
	}
	u.Host = strings.ToLower(u.Host)
	return u.String()
}
