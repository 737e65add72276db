package oidc

import (
	"encoding/base64"
	"errors"
	"strings"
	"testing"
	"time"
)

// The browser flow is tested against a third-party provider, in cmd/gridauth.

func jwt(extra string) string {
	claims := `{"iss":"https://idp.invalid","aud":"app","sub":"jane","iat":1000,"exp":2000,"nonce":"n"` + extra + "}"
	return "e30." + base64.RawURLEncoding.EncodeToString([]byte(claims)) + ".c2ln"
}

func TestMalformedTokensAreNamed(t *testing.T) {
	for token, want := range map[string]string{
		"opaque-access-token": "not a JWT", "a.b": "not a JWT", "!.e30.c": "header", "e30.!.c": "claims",
		jwt(`,"iss":""`): "iss", jwt(`,"sub":7`): "sub", jwt(`,"aud":[]`): "aud", jwt(`,"aud":null`): "aud",
		jwt(`,"iat":"1000"`): "iat", jwt(`,"iat":1775681700000`): "iat", jwt(`,"exp":0`): "exp",
	} {
		_, err := Parse(token)
		if !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), token) {
			t.Errorf("%s: got %v, want %q", token, err, want)
		}
	}
}

func TestCheck(t *testing.T) {
	for _, test := range []struct {
		extra, nonce string
		now          int64
		claim        string
	}{
		{"", "n", 1060, ""},
		{`,"aud":["a","b"],"iat":1000.5`, "n", 1000, ""},
		{"", "", 1000, ""},
		{"", "n", 1061, "iat"},
		{"", "n", 939, "iat"},
		{`,"exp":1010`, "n", 1010, "exp"},
		{"", "other", 1000, "nonce"},
		{`,"nonce":""`, "n", 1000, "nonce"},
	} {
		claims, err := Parse(jwt(test.extra))
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		if e, ok := errors.AsType[*ClaimError](claims.Check(time.Unix(test.now, 0), test.nonce)); ok {
			got = e.Claim
		}
		if got != test.claim {
			t.Errorf("%+v: refused for %q", test, got)
		}
	}
}

func TestCheckIssuer(t *testing.T) {
	for issuer, ok := range map[string]bool{
		"https://idp.invalid":     true,
		"http://127.0.0.1:1/oidc": true,
		"http://idp.invalid":      false,
		"file:///etc":             false,
	} {
		if err := CheckIssuer(issuer); (err == nil) != ok {
			t.Errorf("%s: got %v", issuer, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`,"aud":["a"]`, "e30.e30.")
	f.Fuzz(func(t *testing.T, extra, raw string) {
		for _, token := range []string{jwt(extra), raw} {
			claims, err := Parse(token)
			if err != nil && !errors.Is(err, ErrMalformed) {
				t.Errorf("%q: %v", token, err)
			}
			if now := time.Unix(1000, 0); err == nil && claims.Check(now, "") == nil && now.Sub(claims.IssuedAt).Abs() > maxAge {
				t.Errorf("%q is fresh", token)
			}
		}
	})
}
