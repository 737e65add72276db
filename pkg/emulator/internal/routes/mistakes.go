package routes

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/mistake"
	"gridauth/pkg/walletkey"
)

// The mistakes that only a server can see. They go to the log, and never into a reply.
const (
	sessionEnded     mistake.Code = "SESSION_ENDED"
	otherAccount     mistake.Code = "OTHER_ACCOUNT"
	wrongKey         mistake.Code = "WRONG_KEY"
	requestIDUsed    mistake.Code = "REQUEST_ID_USED"
	requestIDExpired mistake.Code = "REQUEST_ID_EXPIRED"
	requestIDWrong   mistake.Code = "REQUEST_ID_WRONG"
	bodyChanged      mistake.Code = "BODY_CHANGED"
	wrongNonce       mistake.Code = "WRONG_NONCE"
)

const (
	mendRequestID = "send the requestId of this request's own 202, with its prefix"
	mendNewID     = "send the request with no stamp, and answer its new 202"
)

// because gives a refusal its mistakes, and returns it.
func (r *reply) because(mistakes ...mistake.Mistake) *reply {
	r.mistakes = mistakes
	return r
}

// whoseKey explains a good stamp whose key may not sign for an account of this wallet.
func (x *exchange) whoseKey(account *model.Account, key string) mistake.Mistake {
	ended, hasEnded := x.log.endedSession(key)
	for _, session := range account.Sessions {
		if session.PublicKey != key {
			continue
		}
		if x.isActive(session) {
			return sessionOf(session.AccountID)
		}
		ended, hasEnded = session.ID, true
	}
	if hasEnded {
		return mistake.Mistake{
			Code: sessionEnded,
			What: "the key is that of " + ended + ", which has expired, or was revoked or refreshed",
			Mend: "log in again; after a refresh, stamp with the new key",
		}
	}
	if owners := x.LookUp(model.SessionKey(key)); len(owners) > 0 {
		return sessionOf(owners[0].Customer.ID)
	}
	return mistake.Mistake{
		Code: wrongKey,
		What: "the key is of no session that the emulator remembers",
		Mend: "stamp with the session's key: if the login gave an encryptedSessionSigningKey, it is in there",
	}
}

func sessionOf(owner string) mistake.Mistake {
	const mend = "stamp with a session of the account that the request is about"
	return mistake.Mistake{Code: otherAccount, What: "the key is a session of " + owner, Mend: mend}
}

// whyNoChallenge explains a request id that has no challenge.
func (x *exchange) whyNoChallenge(id string) mistake.Mistake {
	if x.log.wasUsed(id) {
		return mistake.Mistake{Code: requestIDUsed, What: "an earlier retry has used the Request-Id", Mend: mendNewID}
	}
	return mistake.Mistake{Code: requestIDWrong, What: "the emulator remembers no such Request-Id", Mend: mendRequestID}
}

// whatChanged explains a retry that is not the request which got the challenge.
func (x *exchange) whatChanged(challenge *model.Challenge) mistake.Mistake {
	if strings.HasPrefix(challenge.Binding, x.request.Method+" "+x.path+" ") {
		return mistake.Mistake{
			Code: bodyChanged,
			What: "the retry's body or query is not that of the request which got this Request-Id",
			Mend: "serialise the body once, and send those bytes both times",
		}
	}
	return mistake.Mistake{Code: requestIDWrong, What: "the Request-Id is for another method or path", Mend: mendRequestID}
}

// whichNonce explains a nonce that is not that of clientPublicKey, which came as sent.
func whichNonce(nonce, sent string, key walletkey.PublicKey) mistake.Mistake {
	ofText := sha256.Sum256([]byte(sent))
	point, _ := hex.DecodeString(sent) // it has been parsed as a key
	ofPoint := sha256.Sum256(point)
	right := walletkey.Nonce(sent)

	what := "the token's nonce was not made from this clientPublicKey in any usual way"
	switch nonce {
	case "":
		what = "the token has no nonce"
	case sent:
		what = "the token's nonce is clientPublicKey itself"
	case hex.EncodeToString(ofPoint[:]):
		what = "the token's nonce is the hash of the key's bytes, and not of its hex"
	case walletkey.Nonce(key.Compressed()), walletkey.Nonce(key.Uncompressed()):
		what = "the token's nonce is the hash of another form of the key"
	case strings.ToUpper(right), base64.StdEncoding.EncodeToString(ofText[:]),
		base64.RawURLEncoding.EncodeToString(ofText[:]):
		what = "the token's nonce is the right hash, but not in lower-case hex"
	case walletkey.Nonce(right):
		what = "the token's nonce was hashed twice"
	}
	const mend = "make the key first, and ask for a token whose nonce is the hex SHA-256 of clientPublicKey as it is sent"
	return mistake.Mistake{Code: wrongNonce, What: what, Mend: mend}
}
