package routes

import (
	"crypto/rand"
	"net/http"

	"github.com/mr-tron/base58"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/walletkey"
)

func (x *exchange) isActive(session *model.Session) bool {
	return x.arrived.Before(session.ExpiresAt)
}

// openSession starts a session of a credential, and answers with it.
func (x *exchange) openSession(status int, account *model.Account, credential *model.Credential, key clientKey) *reply {
	type opened struct {
		model.AuthSession
		SealedKey string `json:"encryptedSessionSigningKey,omitempty"`
	}
	var answer opened

	public := key.public
	if key.uncompressed {
		private, err := walletkey.Generate()
		if err != nil {
			return internalError(err)
		}
		public = private.Public()
		answer.SealedKey, err = x.sealSessionKey(key.public, private)
		if err != nil {
			return internalError(err)
		}
	}

	life := x.WalletConfig().SessionLife()
	session := model.NewSession(newID("Session"), credential, public.Compressed(), x.timestamp(), life)
	x.endSessions(account, func(old *model.Session) bool { return !x.isActive(old) })
	account.Sessions = append(account.Sessions, session)
	answer.AuthSession = session.AuthSession
	return respond(status, answer)
}

// sealSessionKey seals a session's key to the client. Under May2026, Grid's hosted sandbox sends random bytes instead.
func (x *exchange) sealSessionKey(client walletkey.PublicKey, key *walletkey.PrivateKey) (string, error) {
	sealed, err := walletkey.SealSessionKey(client, key)
	if err != nil {
		return "", err
	}
	if x.HostedSandbox && x.Protocol == model.May2026 {
		const sealedKeySize = 85
		random := make([]byte, sealedKeySize)
		_, _ = rand.Read(random) // It never fails.
		return base58.Encode(random), nil
	}
	return sealed, nil
}

func (x *exchange) listSessions() *reply {
	account, refusal := x.accountInQuery()
	if refusal != nil {
		return refusal
	}
	var active []model.AuthSession
	for _, session := range account.Sessions {
		if x.isActive(session) && x.listedUnder(session.AccountID, x.query.Get("accountId")) {
			active = append(active, session.AuthSession)
		}
	}
	return respondList(active)
}

func (x *exchange) revokeSession() *reply {
	account := x.AccountWith(x.id)
	session := account.Session(x.id)
	if session == nil || !x.isActive(session) {
		return notFound("session")
	}
	rule := stampRule{
		payload:        activityPayload(account, "DELETE_API_KEYS", parameters{APIKeyIDs: []string{session.ID}}),
		signer:         x.anySession(account, session.AccountID),
		credentialType: session.Type,
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}
	x.endSessions(account, func(other *model.Session) bool { return other == session })
	x.announceDone(session.ID)
	return noContent()
}

func (x *exchange) refreshSession() *reply {
	key, refusal := x.sessionKeyInBody()
	if refusal != nil {
		return refusal
	}
	account := x.AccountWith(x.id)
	session := account.Session(x.id)
	if session == nil {
		return notFound("session")
	}
	if !x.isActive(session) {
		return unauthorized("the session is no longer active")
	}
	rule := stampRule{
		payload: x.refreshPayload(account, key),
		signer:  onlyKey(session.PublicKey, "only a session's own key can refresh it"),
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}

	credential := account.Credential(session.AuthMethodID)
	if credential == nil {
		// The credential has been revoked, so the new session copies its details from the old one.
		credential = &model.Credential{AuthMethod: session.AuthMethod}
		credential.ID = session.AuthMethodID
	}
	if !x.KeepRefreshed {
		x.endSessions(account, func(other *model.Session) bool { return other == session })
	}
	return x.openSession(http.StatusCreated, account, credential, key)
}

func (x *exchange) refreshPayload(account *model.Account, key clientKey) payloadBuilder {
	if !x.December() {
		return activityPayload(account, "CREATE_READ_WRITE_SESSION_V2", parameters{TargetPublicKey: key.sent})
	}
	return func(challenge *model.Challenge) string { return stampLoginPayload(account, key.sent, challenge) }
}

// endSessions removes the sessions that match. The log remembers them, to explain a later stamp by one.
func (x *exchange) endSessions(account *model.Account, match func(*model.Session) bool) {
	for _, session := range account.Sessions {
		if match(session) {
			x.log.noteEnded(*session)
		}
	}
	account.EndSessions(match)
}
