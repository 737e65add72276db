// Package oidc gets OpenID Connect ID tokens for Grid, and checks them before
// they are sent.
//
// Grid wants a token that is at most a minute old and, to log in, whose nonce
// commits to the key of the session to come. So the key is made first, and a
// [Source] is then asked for a token with its nonce.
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

// Claims are what a token says. Only its issuer's signature makes them true,
// and checking that is Grid's part.
type Claims struct {
	Email    string
	Nonce    string
	IssuedAt time.Time
	Expiry   time.Time
	Issuer   string
}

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
	if len(parts) != 3 || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return Claims{}, fmt.Errorf("%w: it is not a JWT, three base64url parts joined by dots", ErrMalformed)
	}
	var header struct{}
	if decodePart(parts[0], &header) != nil {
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
	return Claims{c.Email, c.Nonce, time.Unix(int64(c.IssuedAt), 0), time.Unix(int64(c.Expiry), 0), c.Issuer}, nil
}

func decodePart[T any](part string, into *T) error {
	raw, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(part, "="))
	if err != nil {
		return err
	}
	return json.Unmarshal(raw, into)
}

func (c claims) missing() string {
	// A time in milliseconds, a common slip, is far past this one.
	const lastSecond = 1e11
	var one string
	var many []string
	switch {
	case c.Issuer == "":
		return "iss"
	case c.Subject == "":
		return "sub"
	case (json.Unmarshal(c.Audience, &one) != nil || one == "") && (json.Unmarshal(c.Audience, &many) != nil || len(many) == 0):
		return "aud"
	case c.IssuedAt <= 0 || c.IssuedAt > lastSecond:
		return "iat"
	case c.Expiry <= 0 || c.Expiry > lastSecond:
		return "exp"
	}
	return ""
}

// Check reports a [*ClaimError] if Grid would refuse the token at now, by its
// clock. nonce is what the token must carry; registering a token needs none.
func (c Claims) Check(now time.Time, nonce string) error {
	switch age := now.Sub(c.IssuedAt).Truncate(time.Second); {
	case age > maxAge && backdates(c.Issuer):
		return fmt.Errorf("%w; %w", stale(age), ErrBackdated)
	case age > maxAge:
		return stale(age)
	case age < -maxAge:
		return &ClaimError{"iat", fmt.Sprintf("is %v ahead of Grid's clock", -age)}
	case !now.Before(c.Expiry):
		return &ClaimError{"exp", "has passed"}
	case nonce != "" && c.Nonce == "":
		return &ClaimError{"nonce", "is missing"}
	case nonce != "" && c.Nonce != nonce:
		return &ClaimError{"nonce", "is not the one for this login's key"}
	}
	return nil
}

func stale(age time.Duration) error {
	return &ClaimError{"iat", fmt.Sprintf("is %v old; the token is stale after 60s", age)}
}
