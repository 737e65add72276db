package routes

import (
	"crypto/ecdh"
	"crypto/hpke"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/walletkey"
)

// draftOTP checks an email or SMS credential for the contact that the customer has on file.
func draftOTP(account *model.Account, body addRequest) (*draft, *reply) {
	field := "email"
	noun := "email"
	if body.Type == model.SMSOTP {
		field = "phoneNumber"
		noun = "phone number"
	}
	contact := account.Customer.Contact(body.Type)
	switch {
	case account.OwnersCredential(body.Type) != nil:
		return nil, alreadyExists(body.Type, "the account already has a credential of this type")
	case body.contact() != "" && !strings.EqualFold(body.contact(), contact):
		return nil, badField(field,
			"is not the customer's: with no credential to replace, set it with PATCH /customers/{id}")
	case contact == "":
		return nil, missingUserInfo("the customer has no " + noun + " on file")
	case account.GetsCodesAt(contact):
		return nil, badField(field, "is an administrator's")
	}
	added := &draft{payload: contactPayload(account, body.Type, contact)}
	added.credential.Nickname = contact
	return added, nil
}

// sendCode gives a credential a new code in place of any other, and answers with the credential.
func (x *exchange) sendCode(status int, account *model.Account, credential *model.Credential) *reply {
	credential.Code = x.newCode()
	x.deliver(account, credential)
	if x.Protocol == model.May2026 {
		return respond(status, credential.AuthMethod)
	}
	target, err := walletkey.NewOTPTarget(targetKey(credential.Code).Public(), EnclaveKey())
	if err != nil {
		return internalError(err)
	}
	type sent struct {
		model.AuthMethod
		Target string `json:"otpEncryptionTargetBundle"`
	}
	return respond(status, sent{AuthMethod: credential.AuthMethod, Target: target})
}

func (x *exchange) newCode() *model.Code {
	config := x.WalletConfig()
	code := &model.Code{
		Serial:    rand.Text(),
		ExpiresAt: x.now.Add(config.CodeLife()),
		Length:    config.CodeLength,
	}
	if !x.RandomCodes {
		return code
	}
	code.Alphabet = "0123456789"
	if config.Alphanumeric {
		code.Alphabet = "023456789ACDEFGHJKLMNPQRSTUVWXYZ"
	}
	// A random code is never all zeros, so that a test that sends the sandbox's code always fails.
	for strings.Trim(code.Value(), "0") == "" {
		code.Serial = rand.Text()
	}
	return code
}

// targetKey returns the key that a client seals this code to.
func targetKey(code *model.Code) *walletkey.PrivateKey {
	return model.DeriveKey("otp " + code.Serial)
}

// checkCodeIsLive refuses unless the credential has a code that is unused and has not expired.
func (x *exchange) checkCodeIsLive(credential *model.Credential) *reply {
	if credential.Code == nil {
		return refuseStaleCode("no code has been sent, or it has been used")
	}
	if !x.arrived.Before(credential.Code.ExpiresAt) {
		return unauthorized("the code has expired")
	}
	return nil
}

// refuseStaleCode refuses the answer to a challenge that another has replaced, or that is used.
func refuseStaleCode(message string) *reply {
	refusal := unauthorized(message)
	refusal.staleCode = true
	return refusal
}

// wrongCode refuses a code. Production's reason is not documented, so ours gives a client nothing to rely on.
func (x *exchange) wrongCode() *reply {
	if !x.WrongCodeIs400 {
		return unauthorized("Invalid OTP code")
	}
	refusal := invalid("Invalid input")
	refusal.failedLogin = true
	return refusal
}

// verifyPlainCode is the login of May2026, which takes one request.
func (x *exchange) verifyPlainCode(account *model.Account, credential *model.Credential, body verifyRequest) *reply {
	key, refusal := x.sessionKey(body.ClientPublicKey)
	if refusal != nil {
		return refusal
	}
	if body.OTP == "" {
		return badField("otp", "is required")
	}
	if refusal := x.checkCodeIsLive(credential); refusal != nil {
		return refusal
	}
	if !credential.Code.Accepts(body.OTP) {
		return x.wrongCode()
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	credential.Code = nil
	return x.openSession(http.StatusOK, account, credential, key)
}

// verifySealedCode opens a bundle that has the code and the session's key. That
// key must then stamp a signed retry. A replacement's code opens no session.
func (x *exchange) verifySealedCode(account *model.Account, credential *model.Credential, bundle string) *reply {
	key, refusal := x.checkSealedCode(credential, bundle)
	if refusal != nil {
		return refusal
	}
	if slices.Contains(account.Replacements, credential) {
		if processing := x.stillProcessing(); processing != nil {
			return processing
		}
		credential.Code = nil
		credential.VerifiedAt = x.now
		return noContent()
	}
	rule := stampRule{
		payload:        x.otpLoginPayload(key.public),
		signer:         onlyKey(key.public.Compressed(), "the stamp is not from the key in encryptedOtpBundle"),
		credentialType: credential.Type,
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}
	credential.Code = nil
	return x.openSession(http.StatusOK, account, credential, key)
}

// checkSealedCode checks the code in a bundle, and returns the key that came with it.
func (x *exchange) checkSealedCode(credential *model.Credential, bundle string) (clientKey, *reply) {
	const field = "encryptedOtpBundle"
	if bundle == "" {
		return clientKey{}, badField(field, "is required")
	}
	if refusal := x.checkCodeIsLive(credential); refusal != nil {
		return clientKey{}, refusal
	}
	target := targetKey(credential.Code)
	attempt, key, err := target.OpenOTP(bundle)
	if err != nil {
		return clientKey{}, refuseStaleCode(field + " does not open with the latest challenge's target: " + err.Error())
	}
	if x.December() {
		sent, err := keyAsSealed(target, bundle)
		if err != nil || sent != key.Compressed() {
			return clientKey{}, badField(field, "must have a public_key that is compressed, in lower-case hex")
		}
	}
	if !credential.Code.Accepts(attempt) {
		return clientKey{}, x.wrongCode()
	}
	return clientKey{public: key}, nil
}

// keyAsSealed returns the public_key in a bundle as the client spelled it. It
// opens the bundle a second time, since OpenOTP returns only the parsed key.
func keyAsSealed(target *walletkey.PrivateKey, bundle string) (string, error) {
	plaintext, err := openBundle(target, bundle)
	if err != nil {
		return "", err
	}
	var content struct {
		Key string `json:"public_key"`
	}
	if err := json.Unmarshal(plaintext, &content); err != nil {
		return "", err
	}
	return content.Key, nil
}

func openBundle(target *walletkey.PrivateKey, bundle string) ([]byte, error) {
	var box struct {
		EncappedPublic string `json:"encappedPublic"`
		Ciphertext     string `json:"ciphertext"`
	}
	if err := json.Unmarshal([]byte(bundle), &box); err != nil {
		return nil, err
	}
	sender, err := walletkey.ParsePublicKey(box.EncappedPublic)
	if err != nil {
		return nil, err
	}
	ciphertext, err := hex.DecodeString(box.Ciphertext)
	if err != nil {
		return nil, err
	}
	scalar, err := hex.DecodeString(target.Reveal())
	if err != nil {
		return nil, err
	}
	key, err := hpke.DHKEM(ecdh.P256()).NewPrivateKey(scalar)
	if err != nil {
		return nil, err
	}
	recipient, err := hpke.NewRecipient(sender.Bytes(), key, hpke.HKDFSHA256(), hpke.AES256GCM(), []byte("turnkey_hpke"))
	if err != nil {
		return nil, err
	}
	associatedData := slices.Concat(sender.Bytes(), target.Public().Bytes())
	return recipient.Open(associatedData, ciphertext)
}
