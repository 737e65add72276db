package routes

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/internal/loopback"
	"gridauth/pkg/walletkey"
)

// How far from now a token's iat may be, in seconds.
const (
	maxTokenSkew = 60 // either way
	maxTokenLead = 5  // ahead, under December2026
)

// An idToken has the claims that the emulator reads.
type idToken struct {
	model.Identity
	IssuedAt float64 `json:"iat"`
	Expiry   float64 `json:"exp"`
	Email    string  `json:"email"`
	Nonce    string  `json:"nonce"`
}

// parseToken does not share the client's parser, so that each can catch the other's mistakes.
func parseToken(text string) (*idToken, *reply) {
	parts := strings.Split(text, ".")
	if len(parts) != 3 {
		return nil, badField("oidcToken", "is not a JWT")
	}
	claims, err := decodeBase64URL(parts[1])
	if err != nil {
		return nil, badField("oidcToken", "has malformed claims")
	}
	token := &idToken{}
	if err := json.Unmarshal(claims, token); err != nil {
		return nil, badField("oidcToken", "has malformed claims")
	}
	return token, nil
}

// decodeBase64URL takes its input with or without padding.
func decodeBase64URL(text string) ([]byte, error) {
	return base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "="))
}

// checkToken checks all of a token but its signature, as Grid's sandbox does.
func (x *exchange) checkToken(text string) (*idToken, *reply) {
	token, refusal := parseToken(text)
	if refusal != nil {
		return nil, refusal
	}
	now := float64(x.arrived.Unix())
	age := now - token.IssuedAt
	switch {
	case !isSupportedIssuer(token.Issuer):
		return nil, badField("oidcToken", "has an unsupported iss")
	case token.Subject == "" || len(token.Audience) == 0 || token.IssuedAt == 0 || token.Expiry == 0:
		return nil, badField("oidcToken", "needs sub, aud, iat and exp")
	case x.December() && len(token.Audience) > 1:
		return nil, badField("oidcToken", "must have exactly one aud")
	case x.December() && age < -maxTokenLead:
		return nil, unauthorized("the token's iat is more than 5 seconds ahead")
	case age > maxTokenSkew || age < -maxTokenSkew:
		return nil, unauthorized("the token's iat is not within 60 seconds of now")
	case now >= token.Expiry:
		return nil, unauthorized("the token's exp has passed")
	}
	return token, nil
}

func isSupportedIssuer(issuer string) bool {
	if issuer == "accounts.google.com" { // Google sometimes leaves out the scheme.
		return true
	}
	parsed, err := url.Parse(issuer)
	return err == nil && loopback.Secure(parsed)
}

func (x *exchange) draftOAuth(account *model.Account, text string) (*draft, *reply) {
	token, refusal := x.checkToken(text)
	if refusal != nil {
		return nil, refusal
	}
	if account.HasIdentity(token.Identity) {
		return nil, invalid("this identity is already a credential of the account")
	}
	params := parameters{OAuthProviders: []oauthProvider{{OIDCToken: text, ProviderName: token.Issuer}}}
	added := &draft{payload: activityPayload(account, "CREATE_OAUTH_PROVIDERS", params)}
	added.credential.Identity = &token.Identity
	added.credential.Nickname = cmp.Or(token.Email, token.Subject)
	if x.December() {
		added.credential.Nickname = account.Customer.OAuthNickname(token.Identity)
	}
	return added, nil
}

func (x *exchange) verifyOAuth(account *model.Account, credential *model.Credential, body verifyRequest) *reply {
	key, refusal := x.sessionKey(body.ClientPublicKey)
	if refusal != nil {
		return refusal
	}
	token, refusal := x.checkToken(body.OIDCToken)
	if refusal != nil {
		return refusal
	}
	if !token.Equal(*credential.Identity) {
		return unauthorized("the token's iss, aud and sub are not this credential's")
	}
	if token.Nonce != walletkey.Nonce(body.ClientPublicKey) {
		return unauthorized("the token's nonce is not the SHA-256 of clientPublicKey").
			because(whichNonce(token.Nonce, body.ClientPublicKey, key.public))
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	return x.openSession(http.StatusOK, account, credential, key)
}
