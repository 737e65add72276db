package emulator

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/walletkey"
)

const (
	challengeLife    = 5 * time.Minute
	sandboxSignature = "sandbox-valid-signature"
)

// A pending is a challenge that awaits its answer. Its payload is not kept,
// since it may have a token in it: the retry has what is needed to make it again.
type pending struct {
	ID       string    `json:"id"`
	IssuedAt time.Time `json:"issuedAt"`
	// Binding is the one request that may answer.
	Binding string `json:"binding"`
	// Memo is what the route needs back: a passkey login's key, or a delegated key's id.
	Memo string `json:"memo,omitempty"`
}

func (p *pending) expiresAt() time.Time { return p.IssuedAt.Add(challengeLife) }

func (x *exchange) issue(binding, memo string) *pending {
	// Expired ones stay a while, so that their refusal can say why.
	maps.DeleteFunc(x.Requests, func(_ string, p *pending) bool { return x.now.Sub(p.IssuedAt) > time.Hour })
	p := &pending{ID: newID("Request"), IssuedAt: x.timestamp(), Binding: binding, Memo: memo}
	x.Requests[p.ID] = p
	return p
}

// binding identifies this request by its method, path and body.
func (x *exchange) binding() string {
	var body bytes.Buffer
	if json.Compact(&body, x.body) != nil {
		body.Write(x.body)
	}
	sum := sha256.Sum256(body.Bytes())
	return x.request.Method + " " + x.path + " " + base64.RawURLEncoding.EncodeToString(sum[:])
}

func (x *exchange) stamp() string { return x.request.Header.Get("Grid-Wallet-Signature") }

// matchRetry finds the challenge that the request answers. It runs before the
// route does, so that a replay is a 401 even when its target is gone.
func (x *exchange) matchRetry() (refusal reply, ok bool) {
	id := x.request.Header.Get("Request-Id")
	p := x.Requests[id]
	switch {
	case id == "" && x.stamp() == "":
		return reply{}, true
	case id == "":
		return refuse(http.StatusUnauthorized, "REQUEST_ID_MISSING", "a signed retry needs a Request-Id header"), false
	case p == nil:
		return unauthorized("the Request-Id is unknown, or has been used"), false
	case !x.now.Before(p.expiresAt()):
		return unauthorized("the challenge has expired"), false
	case p.Binding == passkeyBinding(x.id) && strings.HasSuffix(x.path, "/verify"):
	case x.stamp() == "":
		return missingStamp(), false
	case p.Binding != x.binding():
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_BODY_MISMATCH", "the Request-Id was issued for another request"), false
	}
	x.retry = p
	return reply{}, true
}

func missingStamp() reply {
	return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_MISSING", "this request needs a Grid-Wallet-Signature header")
}

// A demand is a route's need for a stamp.
type demand struct {
	// credentialType goes in the challenge, on the routes that name one.
	credentialType string
	memo           string
	payload        func(*pending) string
	// accept says why a key may not stamp, or nothing if it may.
	accept func(key string) (problem string)
}

// require reports whether the request has a good stamp, whose request id it
// uses up. If not, answer is the challenge or the refusal.
func (x *exchange) require(d demand) (answer reply, ok bool) {
	if x.retry == nil {
		p := x.issue(x.binding(), d.memo)
		return respond(http.StatusAccepted, struct {
			Type      string    `json:"type,omitempty"`
			Payload   string    `json:"payloadToSign"`
			RequestID string    `json:"requestId"`
			ExpiresAt time.Time `json:"expiresAt"`
		}{d.credentialType, d.payload(p), p.ID, p.expiresAt()}), false
	}
	if refusal, ok := x.checkStamp(d.payload(x.retry), d.accept); !ok {
		return refusal, false
	}
	delete(x.Requests, x.retry.ID)
	x.retry = nil
	return reply{}, true
}

func (x *exchange) checkStamp(payload string, accept func(key string) string) (refusal reply, ok bool) {
	if x.stamp() == "" {
		return missingStamp(), false
	}
	if x.HostedSandbox && x.stamp() == sandboxSignature {
		return reply{}, true
	}
	key, err := walletkey.VerifyStamp(x.stamp(), []byte(payload))
	if errors.Is(err, walletkey.ErrBadSignature) {
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_INVALID", "the stamp is not over the payload"), false
	} else if err != nil {
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_MALFORMED", err.Error()), false
	}
	if problem := accept(key.Compressed()); problem != "" {
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_INVALID", problem), false
	}
	return reply{}, true
}

// bySession accepts the key of an active session of a, unless the session is of
// the credential notOf.
func (x *exchange) bySession(a *account, notOf string) func(string) string {
	return func(key string) string {
		h := find(a.Sessions, func(h *session) bool { return h.PublicKey == key && x.active(h) })
		switch {
		case h == nil:
			return "the stamp is not from an active session of this account"
		case h.AuthMethodID == notOf:
			return "a credential cannot be revoked by its own session"
		default:
			return ""
		}
	}
}

// parameters has the fields of every Turnkey activity that the emulator issues.
type parameters struct {
	APIKeyIDs        []string        `json:"apiKeyIds,omitempty"`
	AuthenticatorIDs []string        `json:"authenticatorIds,omitempty"`
	Authenticators   []authenticator `json:"authenticators,omitempty"`
	OAuthProviders   []oauthProvider `json:"oauthProviders,omitempty"`
	Payload          string          `json:"payload,omitempty"`
	ProviderIDs      []string        `json:"providerIds,omitempty"`
	PublicKey        string          `json:"publicKey,omitempty"`
	TargetPublicKey  string          `json:"targetPublicKey,omitempty"`
	Transaction      string          `json:"unsignedTransaction,omitempty"`
	UserEmail        *string         `json:"userEmail,omitempty"`
	UserPhoneNumber  *string         `json:"userPhoneNumber,omitempty"`
}

// activity returns the maker of a Turnkey payload, which is unique to its request id.
func activity(a *account, name string, params parameters) func(*pending) string {
	return func(p *pending) string {
		return string(respond(0, struct {
			OrganizationID string     `json:"organizationId"`
			Parameters     parameters `json:"parameters"`
			Reference      string     `json:"reference"`
			TimestampMs    string     `json:"timestampMs"`
			Type           string     `json:"type"`
		}{a.organizationID(), params, p.ID, strconv.FormatInt(p.IssuedAt.UnixMilli(), 10), "ACTIVITY_TYPE_" + name}).body)
	}
}

func (a *account) organizationID() string {
	return "org_" + strings.TrimPrefix(a.ID, "InternalAccount:")
}
