package routes

import (
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/walletkey"
)

// A payloadBuilder returns the text that must be signed to answer a challenge.
// It gives the same text for the first request and for the signed retry.
type payloadBuilder func(*model.Challenge) string

// An activity is a payload in the form of Turnkey, which holds Grid's wallets.
type activity struct {
	OrganizationID string     `json:"organizationId"`
	Parameters     parameters `json:"parameters"`
	// Reference makes the payload unique to its request id.
	Reference   string `json:"reference"`
	TimestampMs string `json:"timestampMs"`
	Type        string `json:"type"`
}

// parameters has the fields of every activity that the emulator issues.
type parameters struct {
	Accounts          []walletAccount `json:"accounts,omitempty"`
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
	Users             []turnkeyUser   `json:"users,omitempty"`
	WalletID          string          `json:"walletId,omitempty"`
}

// A walletAccount is an address that an activity adds to a wallet.
type walletAccount struct {
	AddressFormat string `json:"addressFormat"`
	Curve         string `json:"curve"`
	Path          string `json:"path"`
	PathFormat    string `json:"pathFormat"`
}

func ethereumAccount(index int) walletAccount {
	return walletAccount{
		AddressFormat: "ADDRESS_FORMAT_ETHEREUM",
		Curve:         "CURVE_SECP256K1",
		Path:          "m/44'/60'/0'/0/" + strconv.Itoa(index),
		PathFormat:    "PATH_FORMAT_BIP32",
	}
}

// An apiKey is an EVM wallet in an activity.
type apiKey struct {
	Name      string `json:"apiKeyName"`
	CurveType string `json:"curveType"`
	PublicKey string `json:"publicKey"`
}

// An authenticator is a passkey in an activity.
type authenticator struct {
	Attestation *attestation `json:"attestation"`
	Name        string       `json:"authenticatorName"`
	Challenge   string       `json:"challenge"`
}

// An oauthProvider is an OAuth credential in an activity.
type oauthProvider struct {
	OIDCToken    string `json:"oidcToken"`
	ProviderName string `json:"providerName"`
}

// A turnkeyUser is an administrator's credential in an activity.
type turnkeyUser struct {
	Name           string          `json:"userName"`
	Email          string          `json:"userEmail,omitempty"`
	APIKeys        []apiKey        `json:"apiKeys"`
	Authenticators []authenticator `json:"authenticators"`
	OAuthProviders []oauthProvider `json:"oauthProviders"`
	Tags           []string        `json:"userTags"`
}

// activityPayload builds the activity of type ACTIVITY_TYPE_<name>.
func activityPayload(account *model.Account, name string, params parameters) payloadBuilder {
	return func(challenge *model.Challenge) string {
		return spell(challenge, toJSON(activity{
			OrganizationID: account.OrganizationID(),
			Parameters:     params,
			Reference:      challenge.ID,
			TimestampMs:    strconv.FormatInt(challenge.IssuedAt.UnixMilli(), 10),
			Type:           "ACTIVITY_TYPE_" + name,
		}))
	}
}

// spell returns a payload's text. The JSON is compact and sorted, and so ends with its type. In an irregular
// payload that comes first, with odd spaces, so that parsing it and writing it again always changes it.
func spell(challenge *model.Challenge, sorted []byte) string {
	text := string(sorted)
	if !challenge.Irregular {
		return text
	}
	const beforeType = `,"type":`
	i := strings.LastIndex(text, beforeType)
	otherFields := strings.TrimPrefix(text[:i], "{")
	payloadType := strings.TrimSuffix(text[i+len(beforeType):], "}")
	return `{"type": ` + payloadType + `,  ` + otherFields + `}`
}

// contactPayload builds the activity that sets an email address or a phone number. An empty one removes it.
func contactPayload(account *model.Account, credentialType, contact string) payloadBuilder {
	if credentialType == model.SMSOTP {
		return activityPayload(account, "UPDATE_USER_PHONE_NUMBER", parameters{UserPhoneNumber: &contact})
	}
	return activityPayload(account, "UPDATE_USER_EMAIL", parameters{UserEmail: &contact})
}

// stampLoginPayload returns the activity that makes publicKey a session's key, under December2026.
func stampLoginPayload(account *model.Account, publicKey string, challenge *model.Challenge) string {
	params := parameters{PublicKey: publicKey, ExpirationSeconds: strconv.Itoa(challenge.SessionSeconds)}
	build := activityPayload(account, "STAMP_LOGIN", params)
	return build(challenge)
}

// otpLoginPayload builds what the key in a sealed code must stamp. Before
// December2026 it has the shape of Turnkey's JWT, which a client stamps unread.
func (x *exchange) otpLoginPayload(key walletkey.PublicKey) payloadBuilder {
	return func(challenge *model.Challenge) string {
		if x.December() {
			const format = `{"login":{"publicKey":%q},"tokenId":%q,"type":"USAGE_TYPE_LOGIN"}`
			return spell(challenge, fmt.Appendf(nil, format, key.Compressed(), challenge.UUID()))
		}
		encode := func(part string) string { return base64.RawURLEncoding.EncodeToString([]byte(part)) }
		claims := fmt.Sprintf(`{"jti":%q,"public_key":%q,"iat":%d,"exp":%d}`,
			challenge.ID, key.Compressed(), challenge.IssuedAt.Unix(), challenge.ExpiresAt().Unix())
		return encode(`{"alg":"ES256","kid":"emulator"}`) + "." + encode(claims) + "." + encode("emulator")
	}
}
