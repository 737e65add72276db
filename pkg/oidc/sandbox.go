package oidc

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"
)

// Sandbox returns a Source of unsigned tokens for subject, which only a sandbox
// accepts. They are dated by now, which should be Grid's clock. Their email
// claim, and so the credential's nickname, is subject if that is an address and
// otherwise subject@sandbox.example.
func Sandbox(subject string, now func() time.Time) Source {
	email := subject
	if !strings.Contains(email, "@") {
		email += "@sandbox.example"
	}
	return func(_ context.Context, nonce string) (string, error) {
		issued := now()
		// Credentials are registered to this issuer and audience: changing
		// either would lock users out of them.
		payload, err := json.Marshal(claims{
			Issuer:   "https://accounts.google.com",
			Audience: json.RawMessage(`"gridauth-sandbox"`),
			Subject:  subject,
			Email:    email,
			Nonce:    nonce,
			IssuedAt: float64(issued.Unix()),
			Expiry:   float64(issued.Add(5 * time.Minute).Unix()),
		})
		if err != nil {
			return "", err
		}
		encode := base64.RawURLEncoding.EncodeToString
		header := []byte(`{"alg":"RS256","typ":"JWT"}`)
		signature := []byte("unsigned")
		return encode(header) + "." + encode(payload) + "." + encode(signature), nil
	}
}
