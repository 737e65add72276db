package emulator

import (
	"crypto/rand"
	"net/http"
	"slices"
	"time"

	"github.com/mr-tron/base58"

	"gridauth/pkg/walletkey"
)

const sessionLife = 15 * time.Minute

// A clientKey is a clientPublicKey. Sent uncompressed, it asks for a sealed session key.
type clientKey struct {
	walletkey.PublicKey
	sent   string
	sealed bool
}

func (x *exchange) clientKey(sent string) (key clientKey, refusal reply, ok bool) {
	public, err := walletkey.ParsePublicKey(sent)
	key = clientKey{public, sent, len(sent) == len(public.Uncompressed())}
	if err != nil {
		return key, invalid("clientPublicKey must be a P-256 public key in hex"), false
	}
	if x.Protocol == May2026 && !key.sealed {
		return key, invalid("clientPublicKey must be uncompressed: 130 hex characters"), false
	}
	return key, reply{}, true
}

func (x *exchange) clientKeyInBody() (clientKey, reply, bool) {
	body, refusal, ok := parse[struct {
		ClientPublicKey string `json:"clientPublicKey"`
	}](x)
	if !ok {
		return clientKey{}, refusal, false
	}
	return x.clientKey(body.ClientPublicKey)
}

func (x *exchange) active(h *session) bool { return x.now.Before(h.ExpiresAt) }

func (x *exchange) session(id string) (*account, *session) {
	a := x.owners[id]
	if a == nil {
		return nil, nil
	}
	return a, find(a.Sessions, func(h *session) bool { return h.ID == id })
}

func (x *exchange) endSessions(a *account, match func(*session) bool) {
	a.Sessions = slices.DeleteFunc(a.Sessions, func(h *session) bool {
		if match(h) {
			delete(x.owners, h.ID)
			return true
		}
		return false
	})
}

func (x *exchange) openSession(status int, c *credential, client clientKey) reply {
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
	now := x.timestamp()
	h := &session{authSession{c.authMethod, now.Add(sessionLife)}, c.ID, key.Compressed()}
	h.ID, h.CreatedAt, h.UpdatedAt = newID("Session"), now, now
	a := x.owners[c.ID]
	x.endSessions(a, func(old *session) bool { return !x.active(old) })
	a.Sessions = append(a.Sessions, h)
	x.owners[h.ID] = a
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
	if answer, ok := x.require(demand{credentialType: h.Type, payload: payload, accept: x.bySession(a, "")}); !ok {
		return answer
	}
	x.endSessions(a, func(other *session) bool { return other == h })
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
	_, c := x.credential(h.AuthMethodID)
	if c == nil || !x.active(h) {
		return unauthorized("the session is no longer active")
	}
	d := demand{payload: activity(a, "CREATE_READ_WRITE_SESSION_V2", parameters{TargetPublicKey: key.sent})}
	d.accept = func(signer string) string {
		if signer != h.PublicKey {
			return "only a session's own key can refresh it"
		}
		return ""
	}
	if answer, ok := x.require(d); !ok {
		return answer
	}
	if !x.KeepRefreshed {
		x.endSessions(a, func(other *session) bool { return other == h })
	}
	return x.openSession(http.StatusCreated, c, key)
}
