package emulator

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"net/http"
	"time"

	"gridauth/pkg/walletkey"
)

const codeLife = 5 * time.Minute

// A code is one sending of the OTP.
type code struct {
	// Serial derives the key that this sending's code is sealed to.
	Serial    string    `json:"serial"`
	ExpiresAt time.Time `json:"expiresAt"`
}

func (c *code) target() *walletkey.PrivateKey { return deriveKey("otp " + c.Serial) }

func draftOTP(a *account, credentialType string) (*draft, reply) {
	contact := *a.Customer.contact(credentialType)
	if a.credentialOfType(credentialType) != nil {
		return nil, refuse(http.StatusBadRequest, credentialType+"_CREDENTIAL_ALREADY_EXISTS", "the account already has a credential of this type")
	}
	if contact == "" {
		return nil, refuse(http.StatusBadRequest, "MISSING_MANDATORY_USER_INFO", "the customer has no phone number on file")
	}
	return &draft{credential{authMethod: authMethod{Nickname: contact}}, contactActivity(a, credentialType, contact)}, reply{}
}

func contactActivity(a *account, credentialType, contact string) func(*pending) string {
	if credentialType == smsOTP {
		return activity(a, "UPDATE_USER_PHONE_NUMBER", parameters{UserPhoneNumber: &contact})
	}
	return activity(a, "UPDATE_USER_EMAIL", parameters{UserEmail: &contact})
}

// sendCode replaces the credential's code and its target.
func (x *exchange) sendCode(status int, c *credential) reply {
	c.Code = &code{Serial: rand.Text(), ExpiresAt: x.now.Add(codeLife)}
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
	if !x.now.Before(c.Code.ExpiresAt) {
		return unauthorized("the code has expired"), false
	}
	return reply{}, true
}

func wrongCode() reply { return unauthorized("the code is wrong") }

func (x *exchange) verifyPlainCode(c *credential, body verifyRequest) reply {
	key, refusal, ok := x.clientKey(body.ClientPublicKey)
	if !ok {
		return refusal
	}
	if body.OTP == "" {
		return invalid("otp is required")
	}
	if refusal, ok := x.liveCode(c); !ok {
		return refusal
	}
	if body.OTP != OTP {
		return wrongCode()
	}
	c.Code = nil
	return x.openSession(http.StatusOK, c, key)
}

func (x *exchange) verifySealedCode(c *credential, bundle string) reply {
	if bundle == "" {
		return invalid("encryptedOtpBundle is required")
	}
	if refusal, ok := x.liveCode(c); !ok {
		return refusal
	}
	attempt, key, err := c.Code.target().OpenOTP(bundle)
	if err != nil {
		return unauthorized("encryptedOtpBundle does not open with the latest challenge's target: " + err.Error())
	}
	if attempt != OTP {
		return wrongCode()
	}
	d := demand{credentialType: c.Type}
	d.payload = func(p *pending) string { return verificationToken(p, key) }
	d.accept = func(signer string) string {
		if signer != key.Compressed() {
			return "the stamp is not from the key in encryptedOtpBundle"
		}
		return ""
	}
	if answer, ok := x.require(d); !ok {
		return answer
	}
	c.Code = nil
	return x.openSession(http.StatusOK, c, clientKey{PublicKey: key})
}

// verificationToken has the shape of Turnkey's JWT, which a client stamps unread.
func verificationToken(p *pending, key walletkey.PublicKey) string {
	encode := base64.RawURLEncoding.EncodeToString
	claims := fmt.Appendf(nil, `{"jti":%q,"public_key":%q,"iat":%d,"exp":%d}`, p.ID, key.Compressed(), p.IssuedAt.Unix(), p.expiresAt().Unix())
	return encode([]byte(`{"alg":"ES256","kid":"emulator"}`)) + "." + encode(claims) + "." + encode([]byte("emulator"))
}
