package routes

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/mistake"
)

// forgetAfter is how long a challenge is kept. That is past its expiry, so that a late answer can be told why it fails.
const forgetAfter = time.Hour

// issueChallenge makes a challenge that only a request with this binding may answer.
func (x *exchange) issueChallenge(binding, memo string) *model.Challenge {
	maps.DeleteFunc(x.Challenges, func(_ string, old *model.Challenge) bool {
		return x.now.Sub(old.IssuedAt) > forgetAfter
	})
	challenge := &model.Challenge{
		ID:             newID("Request"),
		IssuedAt:       x.timestamp(),
		Binding:        binding,
		Memo:           memo,
		SessionSeconds: x.WalletConfig().SessionSeconds,
		Irregular:      x.Production,
	}
	x.Challenges[challenge.ID] = challenge
	return challenge
}

// respondChallenge is the 202 that asks for a signed retry.
func respondChallenge(credentialType, payload string, challenge *model.Challenge) *reply {
	return respond(http.StatusAccepted, viewChallenge(credentialType, payload, challenge))
}

// A challengeView is a challenge as Grid shows it.
type challengeView struct {
	Type      string    `json:"type,omitempty"`
	Payload   string    `json:"payloadToSign"`
	RequestID string    `json:"requestId"`
	ExpiresAt time.Time `json:"expiresAt"`
}

func viewChallenge(credentialType, payload string, challenge *model.Challenge) challengeView {
	return challengeView{
		Type:      credentialType,
		Payload:   payload,
		RequestID: challenge.ID,
		ExpiresAt: challenge.ExpiresAt(),
	}
}

// binding identifies this request by its method, path and body, and by its query if the route takes one.
func (x *exchange) binding() string {
	content := bytes.NewBuffer(x.compactBody())
	if len(x.route.query) > 0 {
		content.WriteString(x.query.Encode())
	}
	hash := sha256.Sum256(content.Bytes())
	return x.request.Method + " " + x.path + " " + base64.RawURLEncoding.EncodeToString(hash[:])
}

// compactBody returns a copy of the body without its white space, which a retry may change.
func (x *exchange) compactBody() []byte {
	var compact bytes.Buffer
	if err := json.Compact(&compact, x.body); err != nil {
		return bytes.Clone(x.body)
	}
	return compact.Bytes()
}

// loginBinding is the binding of a passkey's or an EVM wallet's login. Its answer
// is a different request from the one that asked, so it is bound to the credential.
func loginBinding(credentialID string) string {
	return "assertion by " + credentialID
}

// findChallenge sets the challenge that the request answers, if it names one. It runs
// before the handler, so that a repeated retry is a 401 even when its target is gone.
func (x *exchange) findChallenge() *reply {
	id := x.headerValue("Request-Id")
	if id == "" {
		if x.stamp() != "" {
			return missingRequestID("a signed retry needs a Request-Id header")
		}
		return nil
	}
	challenge := x.Challenges[id]
	if challenge == nil {
		return unauthorized("the Request-Id is unknown, or has been used").because(x.whyNoChallenge(id))
	}
	if challenge.Reply == nil && !x.arrived.Before(challenge.ExpiresAt()) {
		late := mistake.Mistake{Code: requestIDExpired, What: "the retry came after expiresAt", Mend: mendNewID}
		return unauthorized("the challenge has expired").because(late)
	}

	isLogin := challenge.Binding == loginBinding(x.id) && strings.HasSuffix(x.path, "/verify")
	if !isLogin {
		if x.stamp() == "" && !challenge.Unstamped {
			return missingStamp()
		}
		if challenge.Binding != x.binding() {
			return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_BODY_MISMATCH",
				"the Request-Id was issued for another request").because(x.whatChanged(challenge))
		}
	}
	x.answering = challenge
	return nil
}

// closeChallenge ends the challenge that the request has answered, if any, so that its id is good only once.
func (x *exchange) closeChallenge() {
	if x.answering != nil {
		delete(x.Challenges, x.answering.ID)
		x.log.noteUsed(x.answering.ID)
		x.answering = nil
	}
}

func missingRequestID(message string) *reply {
	return refuse(http.StatusUnauthorized, "REQUEST_ID_MISSING", message)
}
