package routes

import (
	"net/http"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A login is a request to a credential's /challenge and then one to its /verify.
// OAuth has only the second. Each type's own steps are in the file for that type.

type verifyRequest struct {
	Type            string     `json:"type"`
	OTP             string     `json:"otp"`
	OTPBundle       string     `json:"encryptedOtpBundle"`
	OIDCToken       string     `json:"oidcToken"`
	ClientPublicKey string     `json:"clientPublicKey"`
	Assertion       *assertion `json:"assertion"`
	Signature       string     `json:"signature"`
}

// A loginChallenge is what a passkey or an EVM wallet must sign.
type loginChallenge struct {
	model.AuthMethod
	Challenge string    `json:"challenge,omitempty"`
	Payload   string    `json:"payloadToSign,omitempty"`
	RequestID string    `json:"requestId"`
	ExpiresAt time.Time `json:"expiresAt"`
}

// loginCredential returns the credential or the replacement in the path, unless it is rate-limited.
func (x *exchange) loginCredential() (*model.Account, *model.Credential, *reply) {
	account := x.AccountWith(x.id)
	credential := account.Credential(x.id)
	if credential == nil {
		credential = x.liveReplacement(account, x.id)
	}
	if credential == nil {
		return nil, nil, notFound("credential")
	}
	if refusal := x.limitFailures(credential); refusal != nil {
		return nil, nil, refusal
	}
	return account, credential, nil
}

func (x *exchange) startLogin() *reply {
	account, credential, refusal := x.loginCredential()
	if refusal != nil {
		return refusal
	}
	if credential.Type == model.OAuth {
		return invalid("an OAuth credential has no challenge step")
	}
	if credential.Type == model.Passkey || credential.Type == model.EVMWallet {
		return x.startSignedLogin(account, credential)
	}
	// Grid says that it ignores the body here, so it is not read.
	if answer := x.admitChallenge(credential); answer != nil {
		return answer
	}
	return x.sendCode(http.StatusOK, account, credential)
}

// startSignedLogin challenges a passkey or an EVM wallet. The challenge's memo is the key for the new session.
func (x *exchange) startSignedLogin(account *model.Account, credential *model.Credential) *reply {
	key, refusal := x.sessionKeyInBody()
	if refusal != nil {
		return refusal
	}
	if answer := x.admitChallenge(credential); answer != nil {
		return answer
	}
	challenge := x.issueChallenge(loginBinding(credential.ID), key.sent)
	answer := loginChallenge{
		AuthMethod: credential.AuthMethod,
		RequestID:  challenge.ID,
		ExpiresAt:  challenge.ExpiresAt(),
	}
	if x.December() {
		answer.Payload = stampLoginPayload(account, key.sent, challenge)
	}
	if credential.Type == model.Passkey {
		answer.Challenge = x.webAuthnChallenge(account, challenge)
	}
	return respond(http.StatusOK, answer)
}

// finishSignedLogin opens the session that startSignedLogin's challenge was for.
func (x *exchange) finishSignedLogin(account *model.Account, credential *model.Credential) *reply {
	sent := x.answering.Memo
	x.closeChallenge()
	key, refusal := x.sessionKey(sent)
	if refusal != nil {
		return refusal
	}
	return x.openSession(http.StatusOK, account, credential, key)
}

func (x *exchange) verifyLogin() *reply {
	account, credential, refusal := x.loginCredential()
	if refusal != nil {
		return refusal
	}
	body, refusal := parseBody[verifyRequest](x)
	if refusal != nil {
		return refusal
	}
	if body.Type != credential.Type {
		return badField("type", "must be the credential's, "+credential.Type)
	}
	if refusal := x.allowFields(x.verifyFields(credential)...); refusal != nil {
		return refusal
	}

	var answer *reply
	switch {
	case credential.Type == model.OAuth:
		answer = x.verifyOAuth(account, credential, body)
	case credential.Type == model.Passkey:
		answer = x.verifyPasskey(account, credential, body.Assertion)
	case credential.Type == model.EVMWallet:
		answer = x.verifyEVMWallet(account, credential, body.Signature)
	case x.Protocol == model.May2026:
		answer = x.verifyPlainCode(account, credential, body)
	default:
		answer = x.verifySealedCode(account, credential, body.OTPBundle)
	}
	if (answer.status == http.StatusUnauthorized && !answer.staleCode) || answer.failedLogin {
		credential.Failures = append(credential.Failures, x.now)
	}
	return answer
}

// verifyFields returns the fields that /verify takes for a credential.
func (x *exchange) verifyFields(credential *model.Credential) []string {
	switch {
	case credential.Type == model.OAuth:
		return []string{"type", "oidcToken", "clientPublicKey"}
	case credential.Type == model.Passkey:
		return []string{"type", "assertion"}
	case credential.Type == model.EVMWallet:
		return []string{"type", "signature"}
	case x.Protocol == model.May2026:
		return []string{"type", "otp", "clientPublicKey"}
	default:
		return []string{"type", "encryptedOtpBundle"}
	}
}
