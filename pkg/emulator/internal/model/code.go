package model

import (
	"cmp"
	"crypto/sha256"
	"time"
)

// sandboxCode is the one-time code of Grid's sandbox.
const sandboxCode = "000000"

// A Code is a one-time code that was sent. Its value is derived, not stored.
type Code struct {
	// Serial is random. The value, and the key that a client seals it to, are derived from it.
	Serial    string    `json:"serial"`
	ExpiresAt time.Time `json:"expiresAt,omitzero"`
	// Length is that of [sandboxCode] if it is zero.
	Length int `json:"length,omitempty"`
	// Alphabet is what a random code is drawn from. Without one, the code is all zeros.
	Alphabet string `json:"alphabet,omitempty"`
}

// Value returns the code as a person would type it.
func (c *Code) Value() string {
	alphabet := cmp.Or(c.Alphabet, "0")
	hash := sha256.Sum256([]byte("code " + c.Serial))

	length := cmp.Or(c.Length, len(sandboxCode))
	length = min(max(length, 0), len(hash)) // A damaged file may have any number.
	value := make([]byte, length)
	for i := range value {
		value[i] = alphabet[int(hash[i])%len(alphabet)]
	}
	return string(value)
}

// Accepts reports whether attempt is the code. Unless codes are random,
// [sandboxCode] passes whatever the length, as in Grid's sandbox.
func (c *Code) Accepts(attempt string) bool {
	if c.Alphabet == "" && attempt == sandboxCode {
		return true
	}
	return attempt == c.Value()
}

// A Message is an email or an SMS with a code, which Grid would have sent.
type Message struct {
	Code
	To     string    `json:"to"`
	SentAt time.Time `json:"sentAt"`
	// Number orders the messages of all accounts, even if the clock is moved back.
	Number int `json:"number"`
}
