package routes

import (
	"strings"
	"testing"
)

func TestMnemonicChecksum(t *testing.T) {
	// BIP-39's first test vector, for entropy of all zeros.
	if got := mnemonic([32]byte{}); got != strings.Repeat("abandon ", 11)+"about" {
		t.Errorf("got %q", got)
	}
}
