package routes

import (
	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/walletkey"
)

// A clientKey is the clientPublicKey of a request.
type clientKey struct {
	public walletkey.PublicKey
	// sent is the key as the client spelled it.
	sent string
	// uncompressed is set if it was sent in that form. In a login, that asks Grid
	// to make the session's key, and to seal it to this one.
	uncompressed bool
}

// A keyRequest is a body that has only a clientPublicKey.
type keyRequest struct {
	ClientPublicKey string `json:"clientPublicKey"`
}

func parseClientKey(sent string) (clientKey, error) {
	public, err := walletkey.ParsePublicKey(sent)
	if err != nil {
		return clientKey{}, err
	}
	return clientKey{public: public, sent: sent, uncompressed: len(sent) == len(public.Uncompressed())}, nil
}

// sessionKey reads the key for a new session, which must be in the protocol's form.
func (x *exchange) sessionKey(sent string) (clientKey, *reply) {
	key, err := parseClientKey(sent)
	switch {
	case err != nil:
		return clientKey{}, badField("clientPublicKey", "must be a P-256 public key in hex")
	case x.Protocol == model.May2026 && !key.uncompressed:
		return clientKey{}, badField("clientPublicKey", "must be uncompressed: 130 hex characters")
	case x.December() && sent != key.public.Compressed():
		return clientKey{}, badField("clientPublicKey", "must be compressed, in lower case: 66 hex characters")
	}
	return key, nil
}

// sessionKeyInBody reads a body that has only the key for a new session.
func (x *exchange) sessionKeyInBody() (clientKey, *reply) {
	body, refusal := parseBody[keyRequest](x)
	if refusal != nil {
		return clientKey{}, refusal
	}
	return x.sessionKey(body.ClientPublicKey)
}

// EnclaveKey signs the targets of codes, and exports.
func EnclaveKey() *walletkey.PrivateKey {
	return model.DeriveKey("enclave")
}
