package emulator

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/walletkey"
)

const (
	challengeLife = 5 * time.Minute
	// keptFor is how long an expired challenge stays, so that its refusal can say why.
	keptFor          = time.Hour
	sandboxSignature = "sandbox-valid-signature"
)

// A pending is a challenge that awaits its answer. Its payload is not kept,
// since it may have a token in it: the retry has what is needed to make it again.
type pending struct {
	ID       string    `json:"id"`
	IssuedAt time.Time `json:"issuedAt"`
	// Binding is the one request that may answer.
	Binding string `json:"binding"`
	// Memo is what the route needs back, such as a login's key or a delegated key's id.
	Memo string `json:"memo,omitempty"`
	// Unstamped marks a challenge that a wallet's own signature answers.
	Unstamped bool `json:"unstamped,omitempty"`
	// SessionSeconds is the life of a session at the time, which a login's payload states.
	SessionSeconds int `json:"sessionSeconds,omitempty"`
}

func (p *pending) uuid() string { return strings.TrimPrefix(p.ID, "Request:") }

func (p *pending) expiresAt() time.Time { return p.IssuedAt.Add(challengeLife) }

func (x *exchange) issue(binding, memo string) *pending {
	maps.DeleteFunc(x.Requests, func(_ string, p *pending) bool { return x.now.Sub(p.IssuedAt) > keptFor })
	p := &pending{ID: newID("Request"), IssuedAt: x.timestamp(), Binding: binding, Memo: memo, SessionSeconds: x.wallets().SessionSeconds}
	x.Requests[p.ID] = p
	return p
}

// binding identifies this request by its method, path and body, and by the account in its query.
func (x *exchange) binding() string {
	var body bytes.Buffer
	if json.Compact(&body, x.body) != nil {
		body.Write(x.body)
	}
	if x.route.query != "" {
		body.WriteString(x.query.Encode())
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
		return missingRequestID("a signed retry needs a Request-Id header"), false
	case p == nil:
		return unauthorized("the Request-Id is unknown, or has been used"), false
	case !x.arrived.Before(p.expiresAt()):
		return unauthorized("the challenge has expired"), false
	case p.Binding == loginBinding(x.id) && strings.HasSuffix(x.path, "/verify"):
	case x.stamp() == "" && !p.Unstamped:
		return missingStamp(), false
	case p.Binding != x.binding():
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_BODY_MISMATCH", "the Request-Id was issued for another request"), false
	}
	x.retry = p
	return reply{}, true
}

// useUp ends the challenge that the request has answered, if any.
func (x *exchange) useUp() {
	if x.retry != nil {
		delete(x.Requests, x.retry.ID)
	}
	x.retry = nil
}

func missingRequestID(message string) reply {
	return refuse(http.StatusUnauthorized, "REQUEST_ID_MISSING", message)
}

func wrongSigner(message string) reply {
	return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_INVALID", message)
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
	accept         signers
}

// signers says whether a key, compressed, may stamp.
type signers func(key string) (refusal reply, ok bool)

func challengeReply(credentialType, payload string, p *pending) reply {
	return respond(http.StatusAccepted, struct {
		Type      string    `json:"type,omitempty"`
		Payload   string    `json:"payloadToSign"`
		RequestID string    `json:"requestId"`
		ExpiresAt time.Time `json:"expiresAt"`
	}{credentialType, payload, p.ID, p.expiresAt()})
}

// require reports whether the request has a good stamp, whose request id it
// uses up. If not, answer is the challenge, the refusal or PROCESSING.
func (x *exchange) require(d demand) (answer reply, ok bool) {
	if x.retry == nil {
		p := x.issue(x.binding(), d.memo)
		return challengeReply(d.credentialType, d.payload(p), p), false
	}
	if refusal, ok := x.checkStamp(d.payload(x.retry), d.accept); !ok {
		return refusal, false
	}
	if processing, ok := x.settle(); !ok {
		return processing, false
	}
	x.useUp()
	return reply{}, true
}

func (x *exchange) checkStamp(payload string, accept signers) (refusal reply, ok bool) {
	key, err := walletkey.VerifyStamp(x.stamp(), []byte(payload))
	switch {
	case x.stamp() == "":
		return missingStamp(), false
	case x.stamp() == sandboxSignature && x.HostedSandbox:
		return reply{}, true
	case x.stamp() == sandboxSignature:
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_MALFORMED", onlyHosted(sandboxSignature)), false
	case errors.Is(err, walletkey.ErrBadSignature):
		return wrongSigner("the stamp is not over the payload"), false
	case err != nil:
		return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_MALFORMED", err.Error()), false
	}
	return accept(key.Compressed())
}

func onlyHosted(literal string) string {
	return literal + " passes only in Grid's hosted sandbox, and in an emulator started with --hosted-sandbox"
}

// byKey accepts one key.
func byKey(only, otherwise string) signers {
	return func(key string) (reply, bool) { return wrongSigner(otherwise), key == only }
}

// bySessionExcept accepts the key of an active session of a, unless the session is barred.
func (x *exchange) bySessionExcept(a *account, barred func(*session) bool, refusal reply) signers {
	return func(key string) (reply, bool) {
		h := find(a.Sessions, func(h *session) bool { return h.PublicKey == key && x.active(h) })
		if h == nil {
			return wrongSigner("the stamp is not from an active session of this account"), false
		}
		return refusal, !barred(h)
	}
}

func (x *exchange) bySession(a *account) signers {
	return x.bySessionExcept(a, func(*session) bool { return false }, reply{})
}

func (x *exchange) byOwner(a *account) signers {
	return x.bySessionExcept(a, func(h *session) bool { return h.AdminReference != "" },
		refuse(http.StatusForbidden, "FORBIDDEN", "an administrator's session cannot add a credential here: use POST /auth/admin-credentials"))
}
