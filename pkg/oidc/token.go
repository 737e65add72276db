// Package oidc gets OpenID Connect ID tokens for Grid, and checks them before
// they are sent.
//
// Grid wants a token that is at most a minute old and, to log in, whose nonce
// commits to the key of the session to come. So the key is made first, and a
// [Source] is then asked for a token with its nonce.
//
// It does not verify a token's signature when it reads one: Grid does that.
// It keeps no access token and no refresh token.
package oidc

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"
)

// maxAge is how old Grid lets a token be.
const maxAge = time.Minute

// A Source returns a newly issued ID token whose nonce claim is nonce.
type Source func(ctx context.Context, nonce string) (token string, err error)

// ErrMalformed reports something that is not an ID token.
var ErrMalformed = errors.New("malformed ID token")

// A ClaimError reports a well-formed token that Grid would refuse.
type ClaimError struct {
	Claim   string
	Problem string
}

func (e *ClaimError) Error() string {
	return fmt.Sprintf("the ID token's %s claim %s", e.Claim, e.Problem)
}

// Claims are what a token says. They are not verified here: Grid checks the
// issuer's signature.
type Claims struct {
	Email    string
	Nonce    string
	IssuedAt time.Time
	Expiry   time.Time
	Issuer   string
	Subject  string
}

// claims is the JSON of a token's payload.
type claims struct {
	Issuer   string          `json:"iss"`
	Subject  string          `json:"sub"`
	Audience json.RawMessage `json:"aud"`
	IssuedAt float64         `json:"iat"`
	Expiry   float64         `json:"exp"`
	Email    string          `json:"email,omitempty"`
	Nonce    string          `json:"nonce,omitempty"`
}

// Parse reads a token's claims. Its errors never quote the token.
func Parse(token string) (Claims, error) {
	parts := strings.Split(token, ".")
	notVisibleASCII := func(r rune) bool { return r <= ' ' || r > '~' }
	if len(parts) != 3 || strings.ContainsFunc(token, notVisibleASCII) {
		return Claims{}, fmt.Errorf("%w: it is not a JWT, three base64url parts joined by dots", ErrMalformed)
	}
	var header struct{}
	if err := decodePart(parts[0], &header); err != nil {
		return Claims{}, fmt.Errorf("%w: its header is not base64url of JSON", ErrMalformed)
	}
	var c claims
	if err := decodePart(parts[1], &c); err != nil {
		if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && e.Field != "" {
			return Claims{}, fmt.Errorf("%w: its %s claim has the wrong type", ErrMalformed, e.Field)
		}
		return Claims{}, fmt.Errorf("%w: its claims are not base64url of JSON", ErrMalformed)
	}
	if claim := c.missing(); claim != "" {
		return Claims{}, fmt.Errorf("%w: it has no usable %s claim", ErrMalformed, claim)
	}
	return Claims{
		Email:    c.Email,
		Nonce:    c.Nonce,
		IssuedAt: time.Unix(int64(c.IssuedAt), 0),
		Expiry:   time.Unix(int64(c.Expiry), 0),
		Issuer:   c.Issuer,
		Subject:  c.Subject,
	}, nil
}

func decodePart[T any](part string, into *T) error {
	raw, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(part, "="))
	if err != nil {
		return err
	}
	return json.Unmarshal(raw, into)
}

// missing returns the first required claim that is absent or unusable, or "".
func (c claims) missing() string {
	switch {
	case c.Issuer == "":
		return "iss"
	case c.Subject == "":
		return "sub"
	case !c.hasAudience():
		return "aud"
	case !isUnixSeconds(c.IssuedAt):
		return "iat"
	case !isUnixSeconds(c.Expiry):
		return "exp"
	}
	return ""
}

// hasAudience reports whether aud is a string or a list of strings, and not empty.
func (c claims) hasAudience() bool {
	var one string
	if err := json.Unmarshal(c.Audience, &one); err == nil {
		return one != ""
	}
	var many []string
	err := json.Unmarshal(c.Audience, &many)
	return err == nil && len(many) > 0
}

// isUnixSeconds refuses a time in milliseconds, which is a common mistake.
func isUnixSeconds(t float64) bool {
	const latest = 1e11
	return t > 0 && t <= latest
}

// Check returns a [*ClaimError] if Grid would refuse the token at now, which is
// by Grid's clock. nonce is what the token must carry. It is empty for a token
// that adds a credential, which needs none.
func (c Claims) Check(now time.Time, nonce string) error {
	age := now.Sub(c.IssuedAt).Truncate(time.Second)
	switch {
	case age > maxAge && backdates(c.Issuer):
		return fmt.Errorf("%w; %w", stale(age), ErrBackdated)
	case age > maxAge:
		return stale(age)
	case age < -maxAge:
		return &ClaimError{Claim: "iat", Problem: fmt.Sprintf("is %v ahead of Grid's clock", -age)}
	case !now.Before(c.Expiry):
		return &ClaimError{Claim: "exp", Problem: "has passed"}
	case nonce != "" && c.Nonce == "":
		return &ClaimError{Claim: "nonce", Problem: "is missing"}
	case nonce != "" && c.Nonce != nonce:
		return &ClaimError{Claim: "nonce", Problem: "is not the one for this login's key"}
	}
	return nil
}

func stale(age time.Duration) error {
	return &ClaimError{Claim: "iat", Problem: fmt.Sprintf("is %v old; the token is stale after 60s", age)}
}
