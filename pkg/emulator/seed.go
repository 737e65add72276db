package emulator

import (
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"gridauth/pkg/emulator/internal/seed"
)

// A Seed is customers for an emulator to start with, beside the ready one:
//
//	accounts:
//	  - email: kim@example.com
//	    platformCustomerId: kim
//	    balance: 12500000
//	    credentials:
//	      - {type: PASSKEY, nickname: Lost iPhone, sessions: 2}
//
// An account also takes fullName, phoneNumber, customerType, createdAt, delegatedKeys
// and currencies. One with an email has that credential first. Nobody holds the key
// of a seeded passkey or session. The project's docs/emulator.md lists every field.
type Seed struct{ text string }

// ErrSeed is in every error about a seed. Such an error names the line.
var ErrSeed = seed.ErrInvalid

// ParseSeed reads a seed in YAML or JSON. Its values are checked by [New],
// since what is allowed depends on the protocol.
func ParseSeed(data []byte) (*Seed, error) {
	// A file with a byte order mark may be UTF-16. Decoding that cannot fail.
	data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	text := string(data)
	if err := seed.CheckSyntax(text); err != nil {
		return nil, err
	}
	return &Seed{text: text}, nil
}
