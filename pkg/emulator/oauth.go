package emulator

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"gridauth/pkg/internal/loopback"
	"gridauth/pkg/walletkey"
)

// How far from now a token's iat may be, in seconds.
const (
	maxTokenAge  = 60
	maxTokenLead = 5 // under December2026
)

// An identity is who an OAuth credential is.
type identity struct {
	Issuer   string   `json:"iss"`
	Subject  string   `json:"sub"`
	Audience audience `json:"aud"`
}

func (i identity) equal(other identity) bool {
	return i.Issuer == other.Issuer && i.Subject == other.Subject && slices.Equal(i.Audience, other.Audience)
}

// An audience is one string or several.
type audience []string

func (a *audience) UnmarshalJSON(data []byte) error {
	var one string
	if json.Unmarshal(data, &one) == nil {
		*a = strings.Fields(one)
		return nil
	}
	return json.Unmarshal(data, (*[]string)(a))
}

type idToken struct {
	identity
	IssuedAt float64 `json:"iat"`
	Expiry   float64 `json:"exp"`
	Email    string  `json:"email"`
	Nonce    string  `json:"nonce"`
}

type oauthProvider struct {
	OIDCToken    string `json:"oidcToken"`
	ProviderName string `json:"providerName"`
}

// readToken checks all of a token but its signature, as Grid's sandbox does. It
// does not share the client's parser, so that each can catch the other's mistakes.
func (x *exchange) readToken(token string) (*idToken, reply) {
	var t idToken
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return nil, badField("oidcToken", "is not a JWT")
	}
	if claims, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(parts[1], "=")); err != nil || json.Unmarshal(claims, &t) != nil {
		return nil, badField("oidcToken", "has malformed claims")
	}
	issuer, err := url.Parse(t.Issuer)
	switch now := float64(x.arrived.Unix()); {
	case t.Issuer != "accounts.google.com" && (err != nil || !loopback.Secure(issuer)): // Google uses both spellings
		return nil, badField("oidcToken", "has an unsupported iss")
	case t.Subject == "" || len(t.Audience) == 0 || t.IssuedAt == 0 || t.Expiry == 0:
		return nil, badField("oidcToken", "needs sub, aud, iat and exp")
	case x.december() && len(t.Audience) > 1:
		return nil, badField("oidcToken", "must have exactly one aud")
	case x.december() && t.IssuedAt-now > maxTokenLead:
		return nil, unauthorized("the token's iat is more than 5 seconds ahead")
	case now-t.IssuedAt > maxTokenAge || t.IssuedAt-now > maxTokenAge:
		return nil, unauthorized("the token's iat is not within 60 seconds of now")
	case now >= t.Expiry:
		return nil, unauthorized("the token's exp has passed")
	}
	return &t, reply{}
}

func (x *exchange) draftOAuth(a *account, token string) (*draft, reply) {
	t, refusal := x.readToken(token)
	if t == nil {
		return nil, refusal
	}
	if slices.ContainsFunc(a.Credentials, func(c *credential) bool { return c.Identity != nil && c.Identity.equal(t.identity) }) {
		return nil, invalid("this identity is already a credential of the account")
	}
	c := credential{authMethod: authMethod{Nickname: cmp.Or(t.Email, t.Subject)}, Identity: &t.identity}
	if x.december() {
		c.Nickname = a.oauthNickname(t.identity)
	}
	return &draft{credential: c, payload: activity(a, "CREATE_OAUTH_PROVIDERS", parameters{OAuthProviders: []oauthProvider{{token, t.Issuer}}})}, reply{}
}

// oauthNickname is the default nickname under December2026: the customer's email, not the token's.
func (a *account) oauthNickname(i identity) string {
	return cmp.Or(a.Customer.Email, a.Customer.FullName, i.Subject)
}

func (x *exchange) verifyOAuth(a *account, c *credential, body verifyRequest) reply {
	key, refusal, ok := x.clientKey(body.ClientPublicKey)
	if !ok {
		return refusal
	}
	t, refusal := x.readToken(body.OIDCToken)
	switch {
	case t == nil:
		return refusal
	case !t.equal(*c.Identity):
		return unauthorized("the token's iss, aud and sub are not this credential's")
	case t.Nonce != walletkey.Nonce(body.ClientPublicKey):
		return unauthorized("the token's nonce is not the SHA-256 of clientPublicKey")
	}
	if processing, ok := x.settle(); !ok {
		return processing
	}
	return x.openSession(http.StatusOK, a, c, key)
}
