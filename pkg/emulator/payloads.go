package emulator

import (
	"encoding/base64"
	"fmt"
	"strconv"

	"gridauth/pkg/walletkey"
)

// parameters has the fields of every Turnkey activity that the emulator issues.
type parameters struct {
	APIKeyIDs         []string        `json:"apiKeyIds,omitempty"`
	APIKeys           []apiKey        `json:"apiKeys,omitempty"`
	AuthenticatorIDs  []string        `json:"authenticatorIds,omitempty"`
	Authenticators    []authenticator `json:"authenticators,omitempty"`
	Effect            string          `json:"effect,omitempty"`
	ExpirationSeconds string          `json:"expirationSeconds,omitempty"`
	OAuthProviders    []oauthProvider `json:"oauthProviders,omitempty"`
	Payload           string          `json:"payload,omitempty"`
	PolicyName        string          `json:"policyName,omitempty"`
	ProviderIDs       []string        `json:"providerIds,omitempty"`
	PublicKey         string          `json:"publicKey,omitempty"`
	TargetPublicKey   string          `json:"targetPublicKey,omitempty"`
	Transaction       string          `json:"unsignedTransaction,omitempty"`
	UserEmail         *string         `json:"userEmail,omitempty"`
	UserIDs           []string        `json:"userIds,omitempty"`
	UserPhoneNumber   *string         `json:"userPhoneNumber,omitempty"`
	Users             []user          `json:"users,omitempty"`
}

// activity returns the maker of a Turnkey payload, which is unique to its request id.
func activity(a *account, name string, params parameters) func(*pending) string {
	return func(p *pending) string {
		return string(encode(struct {
			OrganizationID string     `json:"organizationId"`
			Parameters     parameters `json:"parameters"`
			Reference      string     `json:"reference"`
			TimestampMs    string     `json:"timestampMs"`
			Type           string     `json:"type"`
		}{a.organizationID(), params, p.ID, strconv.FormatInt(p.IssuedAt.UnixMilli(), 10), "ACTIVITY_TYPE_" + name}))
	}
}

func contactActivity(a *account, credentialType, contact string) func(*pending) string {
	if credentialType == smsOTP {
		return activity(a, "UPDATE_USER_PHONE_NUMBER", parameters{UserPhoneNumber: &contact})
	}
	return activity(a, "UPDATE_USER_EMAIL", parameters{UserEmail: &contact})
}

// stampLogin is the activity that makes key a session's, under December2026.
func stampLogin(a *account, key string) func(*pending) string {
	return func(p *pending) string {
		return activity(a, "STAMP_LOGIN", parameters{PublicKey: key, ExpirationSeconds: strconv.Itoa(p.SessionSeconds)})(p)
	}
}

// otpLogin is what the key in a sealed code must stamp. Before December2026 it
// has the shape of Turnkey's JWT, which a client stamps unread.
func (x *exchange) otpLogin(key walletkey.PublicKey) func(*pending) string {
	return func(p *pending) string {
		if x.december() {
			return fmt.Sprintf(`{"login":{"publicKey":%q},"tokenId":%q,"type":"USAGE_TYPE_LOGIN"}`, key.Compressed(), p.uuid())
		}
		encode := base64.RawURLEncoding.EncodeToString
		claims := fmt.Appendf(nil, `{"jti":%q,"public_key":%q,"iat":%d,"exp":%d}`, p.ID, key.Compressed(), p.IssuedAt.Unix(), p.expiresAt().Unix())
		return encode([]byte(`{"alg":"ES256","kid":"emulator"}`)) + "." + encode(claims) + "." + encode([]byte("emulator"))
	}
}
