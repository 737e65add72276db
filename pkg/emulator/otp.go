package emulator

import (
	"crypto/ecdh"
	"crypto/hpke"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/walletkey"
)

func draftOTP(a *account, body addRequest) (*draft, reply) {
	contact, field := *a.Customer.contact(body.Type), "email"
	if body.Type == smsOTP {
		field = "phoneNumber"
	}
	switch {
	case a.ownersCredential(body.Type) != nil:
		return nil, alreadyExists(body.Type, "the account already has a credential of this type")
	case body.contact() != "" && !strings.EqualFold(body.contact(), contact):
		return nil, badField(field, "is not the customer's: with no credential to replace, set it with PATCH /customers/{id}")
	case contact == "":
		return nil, refuse(http.StatusBadRequest, "MISSING_MANDATORY_USER_INFO", "the customer has no "+strings.Replace(field, "Number", " number", 1)+" on file")
	case a.getsCodesAt(contact):
		return nil, badField(field, "is an administrator's")
	}
	return &draft{credential: credential{authMethod: authMethod{Nickname: contact}}, payload: contactActivity(a, body.Type, contact)}, reply{}
}

// sendCode replaces the credential's code and its target.
func (x *exchange) sendCode(status int, a *account, c *credential) reply {
	c.Code = x.newCode()
	x.deliver(a, c)
	if x.Protocol == May2026 {
		return respond(status, c.authMethod)
	}
	target, err := walletkey.NewOTPTarget(c.Code.target().Public(), deriveKey("enclave"))
	if err != nil {
		return internalError(err)
	}
	return respond(status, struct {
		authMethod
		Target string `json:"otpEncryptionTargetBundle"`
	}{c.authMethod, target})
}

func (x *exchange) liveCode(c *credential) (refusal reply, ok bool) {
	if c.Code == nil {
		return unauthorized("no code has been sent, or it has been used"), false
	}
	if !x.arrived.Before(c.Code.ExpiresAt) {
		return unauthorized("the code has expired"), false
	}
	return reply{}, true
}

func wrongCode() reply { return unauthorized("Invalid OTP code") }

func (x *exchange) verifyPlainCode(a *account, c *credential, body verifyRequest) reply {
	key, refusal, ok := x.clientKey(body.ClientPublicKey)
	if !ok {
		return refusal
	}
	if body.OTP == "" {
		return badField("otp", "is required")
	}
	if refusal, ok := x.liveCode(c); !ok {
		return refusal
	}
	if !c.Code.accepts(body.OTP) {
		return wrongCode()
	}
	if processing, ok := x.settle(); !ok {
		return processing
	}
	c.Code = nil
	return x.openSession(http.StatusOK, a, c, key)
}

func (x *exchange) verifySealedCode(a *account, c *credential, bundle string) reply {
	if bundle == "" {
		return badField("encryptedOtpBundle", "is required")
	}
	if refusal, ok := x.liveCode(c); !ok {
		return refusal
	}
	target := c.Code.target()
	attempt, key, err := target.OpenOTP(bundle)
	if err != nil {
		return unauthorized("encryptedOtpBundle does not open with the latest challenge's target: " + err.Error())
	}
	if x.december() {
		if sent, err := sealedKey(target, bundle); err != nil || sent != key.Compressed() {
			return badField("encryptedOtpBundle", "must have a public_key that is compressed, in lower-case hex")
		}
	}
	if !c.Code.accepts(attempt) {
		return wrongCode()
	}
	if slices.Contains(a.Replacements, c) {
		if processing, ok := x.settle(); !ok {
			return processing
		}
		c.Code, c.VerifiedAt = nil, x.now
		return noContent()
	}
	accept := byKey(key.Compressed(), "the stamp is not from the key in encryptedOtpBundle")
	if answer, ok := x.require(demand{credentialType: c.Type, payload: x.otpLogin(key), accept: accept}); !ok {
		return answer
	}
	c.Code = nil
	return x.openSession(http.StatusOK, a, c, clientKey{PublicKey: key})
}

// sealedKey returns the public_key in a bundle as it was spelled, which OpenOTP does not tell.
func sealedKey(target *walletkey.PrivateKey, bundle string) (string, error) {
	var box struct{ EncappedPublic, Ciphertext string }
	boxErr := json.Unmarshal([]byte(bundle), &box)
	sender, senderErr := walletkey.ParsePublicKey(box.EncappedPublic)
	ciphertext, textErr := hex.DecodeString(box.Ciphertext)
	scalar, scalarErr := hex.DecodeString(target.Reveal())
	key, keyErr := hpke.DHKEM(ecdh.P256()).NewPrivateKey(scalar)
	if err := errors.Join(boxErr, senderErr, textErr, scalarErr, keyErr); err != nil {
		return "", err
	}
	recipient, err := hpke.NewRecipient(sender.Bytes(), key, hpke.HKDFSHA256(), hpke.AES256GCM(), []byte("turnkey_hpke"))
	if err != nil {
		return "", err
	}
	plaintext, err := recipient.Open(slices.Concat(sender.Bytes(), target.Public().Bytes()), ciphertext)
	var attempt struct {
		Key string `json:"public_key"`
	}
	if err == nil {
		err = json.Unmarshal(plaintext, &attempt)
	}
	return attempt.Key, err
}
