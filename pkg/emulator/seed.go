package emulator

import (
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"gridauth/pkg/emulator/internal/model"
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
// An account also takes fullName, phoneNumber, customerType, createdAt, transactions
// and more. One with an email has that credential first. Nobody holds the key
// of a seeded passkey or session. The project's docs/emulator.md lists every field.
type Seed struct {
	// Only one of these is set. files is a pointer so that a Seed is comparable.
	text  string
	files *[]model.SeedFile
}

// ErrSeed is in every error about a seed. Such an error names the line.
var ErrSeed = seed.ErrInvalid

// ParseSeed reads a seed in YAML or JSON. Its values are checked by [New],
// since what is allowed depends on the protocol.
func ParseSeed(data []byte) (*Seed, error) {
	text := decodeSeed(data)
	if err := seed.CheckSyntax([]model.SeedFile{{Text: text}}); err != nil {
		return nil, err
	}
	return &Seed{text: text}, nil
}

// A SeedFile is the content of a seed, with the name that errors call it by.
type SeedFile struct {
	Name string
	Data []byte
}

// ParseSeedFiles is like [ParseSeed], for the accounts of several files together, in order.
func ParseSeedFiles(files ...SeedFile) (*Seed, error) {
	var decoded []model.SeedFile
	for _, file := range files {
		decoded = append(decoded, model.SeedFile{Name: file.Name, Text: decodeSeed(file.Data)})
	}
	if err := seed.CheckSyntax(decoded); err != nil {
		return nil, err
	}
	return &Seed{files: &decoded}, nil
}

// decodeSeed returns a file as UTF-8. One with a byte order mark may be UTF-16.
func decodeSeed(data []byte) string {
	data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data) // It cannot fail.
	return string(data)
}
