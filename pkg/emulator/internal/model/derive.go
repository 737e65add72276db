package model

import (
	"crypto/sha256"
	"encoding/hex"

	"gridauth/pkg/walletkey"
)

// DeriveKey returns the emulator's own key for a purpose. It is the same each time, so none is stored.
func DeriveKey(purpose string) *walletkey.PrivateKey {
	scalar := sha256.Sum256([]byte("gridauth emulator " + purpose))
	for {
		key, err := walletkey.ParsePrivateKey(hex.EncodeToString(scalar[:]))
		if err == nil {
			return key
		}
		// About one hash in 2³² is too large to be a key.
		scalar = sha256.Sum256(scalar[:])
	}
}
