package walletkey

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

type walletExport struct {
	box
	OrganizationID string `json:"organizationId"`
}

// SealExport returns encryptedWalletCredentials: mnemonic sealed to a client's
// key. With a nil signer the envelope is unsigned, as in Grid's sandbox.
func SealExport(to PublicKey, mnemonic, organizationID string, signer *PrivateKey) (string, error) {
	b, err := seal(to, []byte(mnemonic))
	if err != nil {
		return "", err
	}
	return wrap(walletExport{box: b, OrganizationID: organizationID}, signer)
}

// OpenExport decrypts the recovery phrase in a wallet export that was sealed to k.
func (k *PrivateKey) OpenExport(e *Envelope) (string, error) {
	var data walletExport
	if err := json.Unmarshal(e.wire.Data, &data); err != nil {
		return "", fmt.Errorf("malformed export: %w", err)
	}
	plaintext, err := k.open(data.box)
	if err != nil {
		return "", err
	}
	phrase := strings.TrimSpace(string(plaintext))
	notText := func(r rune) bool { return !unicode.IsGraphic(r) }
	if phrase == "" || !utf8.ValidString(phrase) || strings.ContainsFunc(phrase, notText) {
		return "", errors.New("the export does not hold a recovery phrase")
	}
	return phrase, nil
}
