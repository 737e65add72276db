package webhook

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"encoding/pem"

	"gridauth/pkg/emulator/internal/model"
)

// signingKey is the same in every emulator, so that an app's test settings can have its public half.
func signingKey() (*ecdsa.PrivateKey, error) {
	scalar, err := hex.DecodeString(model.DeriveKey("webhooks").Reveal())
	if err != nil {
		return nil, err
	}
	return ecdsa.ParseRawPrivateKey(elliptic.P256(), scalar)
}

// PublicKey returns the key that verifies webhooks, as PEM.
func PublicKey() (string, error) {
	key, err := signingKey()
	if err != nil {
		return "", err
	}
	der, err := x509.MarshalPKIXPublicKey(key.Public())
	if err != nil {
		return "", err
	}
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})), nil
}

// sign returns the X-Grid-Signature of a body.
func sign(body []byte) (string, error) {
	key, err := signingKey()
	if err != nil {
		return "", err
	}
	hash := sha256.Sum256(body)
	signature, err := ecdsa.SignASN1(rand.Reader, key, hash[:])
	if err != nil {
		return "", err
	}
	return `{"v":"1","s":"` + base64.StdEncoding.EncodeToString(signature) + `"}`, nil
}
