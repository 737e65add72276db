package walletkey

import (
	"crypto/ecdh"
	"crypto/hpke"
	"errors"
	"fmt"
	"slices"
)

// Turnkey uses RFC 9180 in base mode with DHKEM(P-256, HKDF-SHA256),
// HKDF-SHA256 and AES-256-GCM. The associated data is the encapsulated key
// followed by the recipient's, both uncompressed.
const hpkeInfo = "turnkey_hpke"

var errDecrypt = errors.New("decryption failed: the ciphertext was changed, or sealed to another key")

// A box is an HPKE message, with the field names of its JSON form.
type box struct {
	Encapsulated hexBytes `json:"encappedPublic"`
	Ciphertext   hexBytes `json:"ciphertext"`
}

func seal(to PublicKey, plaintext []byte) (box, error) {
	recipient, err := hpke.DHKEM(ecdh.P256()).NewPublicKey(to.Bytes())
	if err != nil {
		return box{}, err
	}
	encapsulated, sender, err := hpke.NewSender(recipient, hpke.HKDFSHA256(), hpke.AES256GCM(), []byte(hpkeInfo))
	if err != nil {
		return box{}, err
	}
	associatedData := slices.Concat(encapsulated, to.Bytes())
	ciphertext, err := sender.Seal(associatedData, plaintext)
	if err != nil {
		return box{}, err
	}
	return box{Encapsulated: encapsulated, Ciphertext: ciphertext}, nil
}

func (k *PrivateKey) open(b box) ([]byte, error) {
	encapsulated, err := fromPoint(b.Encapsulated)
	if err != nil {
		return nil, fmt.Errorf("the encapsulated key is %w", err)
	}
	if len(b.Ciphertext) == 0 {
		return nil, errors.New("there is no ciphertext")
	}
	key, err := hpke.DHKEM(ecdh.P256()).NewPrivateKey(k.scalar())
	if err != nil {
		return nil, err
	}
	recipient, err := hpke.NewRecipient(encapsulated.Bytes(), key, hpke.HKDFSHA256(), hpke.AES256GCM(), []byte(hpkeInfo))
	if err != nil {
		return nil, err
	}
	associatedData := slices.Concat(encapsulated.Bytes(), k.public.Bytes())
	plaintext, err := recipient.Open(associatedData, b.Ciphertext)
	if err != nil {
		return nil, errDecrypt
	}
	return plaintext, nil
}
