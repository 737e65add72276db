package emulator

import (
	"crypto/rand"
	"net/http"
	"slices"
	"time"

	"github.com/mr-tron/base58"

	"gridauth/pkg/walletkey"
)

// A clientKey is a clientPublicKey. Sent uncompressed, it asks for a sealed session key.
type clientKey struct {
	walletkey.PublicKey
	sent   string
	sealed bool
}

func parseClientKey(sent string) (key clientKey, ok bool) {
	public, err := walletkey.ParsePublicKey(sent)
	return clientKey{public, sent, len(sent) == len(public.Uncompressed())}, err == nil
}

// clientKey reads a session's key, which must be in the protocol's form.
func (x *exchange) clientKey(sent string) (key clientKey, refusal reply, ok bool) {
	switch key, ok = parseClientKey(sent); {
	case !ok:
		return key, badField("clientPublicKey", "must be a P-256 public key in hex"), false
	case x.Protocol == May2026 && !key.sealed:
		return key, badField("clientPublicKey", "must be uncompressed: 130 hex characters"), false
	case x.december() && sent != key.Compressed():
		return key, badField("clientPublicKey", "must be compressed, in lower case: 66 hex characters"), false
	}
	return key, reply{}, true
}

type keyRequest struct {
	ClientPublicKey string `json:"clientPublicKey"`
}

func (x *exchange) clientKeyInBody() (clientKey, reply, bool) {
	body, refusal, ok := parse[keyRequest](x)
	if !ok {
		return clientKey{}, refusal, false
	}
	return x.clientKey(body.ClientPublicKey)
}

func (x *exchange) active(h *session) bool { return x.arrived.Before(h.ExpiresAt) }

func (x *exchange) session(id string) (*account, *session) {
	a := x.owner(id)
	return a, find(a.Sessions, func(h *session) bool { return h.ID == id })
}

func (a *account) endSessions(match func(*session) bool) {
	a.Sessions = slices.DeleteFunc(a.Sessions, match)
}

func newSession(id string, c *credential, key string, now time.Time, life time.Duration) *session {
	h := &session{authSession{c.authMethod, now.Add(life)}, c.ID, key}
	h.ID, h.CreatedAt, h.UpdatedAt = id, now, now
	return h
}

func (x *exchange) openSession(status int, a *account, c *credential, client clientKey) reply {
	key, sealed := client.PublicKey, ""
	if client.sealed {
		private, err := walletkey.Generate()
		if err == nil {
			key = private.Public()
			sealed, err = walletkey.SealSessionKey(client.PublicKey, private)
		}
		if err != nil {
			return internalError(err)
		}
		if x.HostedSandbox && x.Protocol == May2026 {
			noise := make([]byte, 85)
			_, _ = rand.Read(noise) // never fails
			sealed = base58.Encode(noise)
		}
	}
	h := newSession(newID("Session"), c, key.Compressed(), x.timestamp(), seconds(x.wallets().SessionSeconds))
	a.endSessions(func(old *session) bool { return !x.active(old) })
	a.Sessions = append(a.Sessions, h)
	return respond(status, struct {
		authSession
		SealedKey string `json:"encryptedSessionSigningKey,omitempty"`
	}{h.authSession, sealed})
}

func (x *exchange) listSessions() reply {
	a, refusal, ok := x.listed()
	if !ok {
		return refusal
	}
	var views []authSession
	for _, h := range a.Sessions {
		if x.active(h) {
			views = append(views, h.authSession)
		}
	}
	return respondList(views)
}

func (x *exchange) revokeSession() reply {
	a, h := x.session(x.id)
	if h == nil || !x.active(h) {
		return notFound("session")
	}
	payload := activity(a, "DELETE_API_KEYS", parameters{APIKeyIDs: []string{h.ID}})
	if answer, ok := x.require(demand{credentialType: h.Type, payload: payload, accept: x.bySession(a)}); !ok {
		return answer
	}
	a.endSessions(func(other *session) bool { return other == h })
	return noContent()
}

func (x *exchange) refreshSession() reply {
	key, refusal, ok := x.clientKeyInBody()
	if !ok {
		return refusal
	}
	a, h := x.session(x.id)
	if h == nil {
		return notFound("session")
	}
	if !x.active(h) {
		return unauthorized("the session is no longer active")
	}
	// If the credential has been revoked, the new session copies its details from the old session.
	_, c := x.credential(h.AuthMethodID)
	if c == nil {
		c = &credential{authMethod: h.authMethod}
		c.ID = h.AuthMethodID
	}
	d := demand{payload: stampLogin(a, key.sent), accept: byKey(h.PublicKey, "only a session's own key can refresh it")}
	if !x.december() {
		d.payload = activity(a, "CREATE_READ_WRITE_SESSION_V2", parameters{TargetPublicKey: key.sent})
	}
	if answer, ok := x.require(d); !ok {
		return answer
	}
	if !x.KeepRefreshed {
		a.endSessions(func(other *session) bool { return other == h })
	}
	return x.openSession(http.StatusCreated, a, c, key)
}
