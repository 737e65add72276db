package walletkey

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// Turnkey's production signers, as pinned in its Go and JavaScript SDKs.
const (
	otpSigner = "046b4f88421f76b6ba418afc2ea1d8ced671337d7db6b80478a60d8531bf8f17fa" +
		"9a512f0fef96fc0c9b4cd9dff70b34992e520ce04c79d931f6ff6296b547d201"
	exportSigner = "04cf288fe433cc4e1aa0ce1632feac4ea26bf2f5a09dcfe5a42c398e0689871033" +
		"0f0572882f4dbdf0f5304b8fc8703acd69adca9a4bbf7f5d00d20a5e364b2569"
)

// OTPSigner returns the key that signs OTP targets in production.
func OTPSigner() PublicKey { return pinned(otpSigner) }

// ExportSigner returns the key that signs wallet exports in production.
func ExportSigner() PublicKey { return pinned(exportSigner) }

func pinned(s string) PublicKey {
	key, err := ParsePublicKey(s)
	if err != nil {
		panic("walletkey: a pinned key is invalid: " + err.Error())
	}
	return key
}

// An Envelope is a statement by Turnkey's enclave: an OTP target or a wallet
// export. Parsing proves nothing. Outside a sandbox, call [Envelope.Verify]
// before using what it says.
type Envelope struct {
	wire envelope
}

type envelope struct {
	Version   string   `json:"version"`
	Data      hexBytes `json:"data"`
	Signature string   `json:"dataSignature"`
	Signer    string   `json:"enclaveQuorumPublic"`
}

// ParseEnvelope parses an otpEncryptionTargetBundle or
// encryptedWalletCredentials, with or without the single quotes that Grid's
// examples put around them.
func ParseEnvelope(s string) (*Envelope, error) {
	var e Envelope
	unquoted := strings.Trim(strings.TrimSpace(s), "'")
	if err := json.Unmarshal([]byte(unquoted), &e.wire); err != nil {
		return nil, fmt.Errorf("malformed envelope: %w", err)
	}
	if len(e.wire.Data) == 0 {
		return nil, errors.New("malformed envelope: it has no data")
	}
	return &e, nil
}

// Verify checks that signer signed the envelope. An envelope names its own
// signer, so the key must come from elsewhere: [OTPSigner] or [ExportSigner].
func (e *Envelope) Verify(signer PublicKey) error {
	if e.wire.Signature == "" {
		return errors.New("the envelope is not signed")
	}
	named, err := ParsePublicKey(e.wire.Signer)
	if err != nil || named != signer {
		return errors.New("the envelope's signer is not the pinned key")
	}
	signature, err := hex.DecodeString(e.wire.Signature)
	if err != nil || !signer.verify(e.wire.Data, signature) {
		return ErrBadSignature
	}
	return nil
}

// wrap puts data in an envelope, which is unsigned if signer is nil.
func wrap[T otpTarget | walletExport](data T, signer *PrivateKey) (string, error) {
	encoded, err := json.Marshal(data)
	if err != nil {
		return "", err
	}
	e := envelope{Version: "v1.0.0", Data: encoded}
	if signer != nil {
		signature, err := signer.Sign(encoded)
		if err != nil {
			return "", err
		}
		e.Signature = hex.EncodeToString(signature)
		e.Signer = signer.public.Uncompressed()
	}
	encoded, err = json.Marshal(e)
	return string(encoded), err
}
