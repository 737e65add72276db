package routes

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"gridauth/pkg/emulator/internal/model"
)

// sandboxAssertion passes for an assertion's signature in Grid's hosted sandbox.
const sandboxAssertion = "sandbox-valid-passkey-signature"

func draftPasskey(account *model.Account, body addRequest) (*draft, *reply) {
	if !isPasskeyNickname(body.nickname()) {
		return nil, badField("nickname", "must be 1 to 100 letters, digits, spaces and . _ - ' ( )")
	}
	var problems model.FieldErrors
	problems.Require(body.Challenge != "", "challenge", "is required")
	problems.Require(body.Attestation != nil, "attestation", "is required")
	if problems != nil {
		return nil, badFields(problems)
	}
	key, err := body.Attestation.verify(body.Challenge)
	if err != nil {
		return nil, badField("attestation", "does not verify: "+describeWebAuthnError(err))
	}
	id := body.Attestation.CredentialID.String()
	for _, other := range account.Credentials {
		if other.PasskeyID == id {
			return nil, alreadyExists(model.Passkey, "this passkey is already a credential of the account")
		}
	}

	params := parameters{Authenticators: []authenticator{authenticatorOf(body)}}
	added := &draft{payload: activityPayload(account, "CREATE_AUTHENTICATORS_V2", params)}
	added.credential.PasskeyID = id
	added.credential.Passkey = key
	return added, nil
}

func isPasskeyNickname(nickname string) bool {
	if nickname == "" || utf8.RuneCountInString(nickname) > 100 {
		return false
	}
	for _, r := range nickname {
		if !unicode.IsLetter(r) && !unicode.IsNumber(r) && !strings.ContainsRune(" ._-'()", r) {
			return false
		}
	}
	return true
}

func authenticatorOf(body addRequest) authenticator {
	return authenticator{Attestation: body.Attestation, Name: body.nickname(), Challenge: body.Challenge}
}

// webAuthnChallenge returns a hash in hex. The authenticator signs that text as it
// is, not the bytes that it stands for. Under December2026 it is the hash of the login's payload.
func (x *exchange) webAuthnChallenge(account *model.Account, challenge *model.Challenge) string {
	hashed := challenge.ID + challenge.Memo
	if x.December() {
		hashed = stampLoginPayload(account, challenge.Memo, challenge)
	}
	hash := sha256.Sum256([]byte(hashed))
	return hex.EncodeToString(hash[:])
}

func (x *exchange) verifyPasskey(account *model.Account, credential *model.Credential, proof *assertion) *reply {
	if proof == nil {
		return badField("assertion", "is required")
	}
	if x.answering == nil {
		return missingRequestID("a passkey login needs its challenge's Request-Id")
	}
	counter, refusal := x.checkAssertion(account, credential, proof)
	if refusal != nil {
		return refusal
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	credential.Passkey.Counter = counter
	return x.finishSignedLogin(account, credential)
}

// checkAssertion returns the passkey's signature counter after this login.
func (x *exchange) checkAssertion(
	account *model.Account, credential *model.Credential, proof *assertion,
) (uint32, *reply) {
	if proof.Signature == sandboxAssertion {
		return credential.Passkey.Counter, x.checkPlaceholder(sandboxAssertion, unauthorized)
	}
	counter, err := proof.verify(credential, x.webAuthnChallenge(account, x.answering))
	if errors.Is(err, errNotBase64URL) {
		return 0, badField("assertion", err.Error())
	}
	if err != nil {
		return 0, unauthorized("the assertion does not verify: " + describeWebAuthnError(err))
	}
	return counter, nil
}
