package walletkey

import (
	"encoding/json"
	"errors"
	"fmt"
)

type otpTarget struct {
	TargetPublic hexBytes `json:"targetPublic"`
}

type otpAttempt struct {
	Code      string   `json:"otp_code"`
	PublicKey hexBytes `json:"public_key"`
}

// NewOTPTarget returns an otpEncryptionTargetBundle that names target.
func NewOTPTarget(target PublicKey, signer *PrivateKey) (string, error) {
	return wrap(otpTarget{TargetPublic: target.Bytes()}, signer)
}

// OTPTarget returns the key that the envelope asks a code to be sealed to.
func (e *Envelope) OTPTarget() (PublicKey, error) {
	var data otpTarget
	if err := json.Unmarshal(e.wire.Data, &data); err != nil {
		return PublicKey{}, fmt.Errorf("malformed OTP target: %w", err)
	}
	key, err := fromPoint(data.TargetPublic)
	if err != nil {
		return PublicKey{}, fmt.Errorf("the OTP target is %w", err)
	}
	return key, nil
}

// SealOTP returns an encryptedOtpBundle: code, and the key that is to become
// the session's, sealed to target.
func SealOTP(target PublicKey, code string, session PublicKey) (string, error) {
	plaintext, err := json.Marshal(otpAttempt{Code: code, PublicKey: session.compressed()})
	if err != nil {
		return "", err
	}
	b, err := seal(target, plaintext)
	if err != nil {
		return "", err
	}
	bundle, err := json.Marshal(b)
	return string(bundle), err
}

// OpenOTP decrypts an encryptedOtpBundle that was sealed to k. It takes the
// session key in either encoding, as Grid does.
func (k *PrivateKey) OpenOTP(bundle string) (code string, session PublicKey, err error) {
	var b box
	if err := json.Unmarshal([]byte(bundle), &b); err != nil {
		return "", PublicKey{}, fmt.Errorf("malformed OTP bundle: %w", err)
	}
	plaintext, err := k.open(b)
	if err != nil {
		return "", PublicKey{}, err
	}
	var attempt otpAttempt
	if err := json.Unmarshal(plaintext, &attempt); err != nil {
		// The error could quote the code.
		return "", PublicKey{}, errors.New("the OTP bundle does not hold otp_code and public_key")
	}
	session, err = fromPoint(attempt.PublicKey)
	if err != nil {
		return "", PublicKey{}, fmt.Errorf("the OTP bundle's public_key is %w", err)
	}
	return attempt.Code, session, nil
}
