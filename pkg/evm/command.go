package evm

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// errNoAddress reports a request that lacks an address which the source cannot find out.
var errNoAddress = errors.New("the wallet's address is not known")

// A Command is a [Wallet] that hands each message to another program.
type Command struct {
	// Run is given the message's exact bytes, and returns the program's output:
	// the signature in hex, perhaps in quotes or white space.
	Run func(ctx context.Context, r Request, message []byte) ([]byte, error)
}

// Address implements [Wallet]. A command only signs, so r must have the address.
func (c Command) Address(_ context.Context, r Request) (Address, error) {
	if r.Address.IsZero() {
		return Address{}, errNoAddress
	}
	return r.Address, nil
}

// PersonalSign implements [Wallet]. Its errors never repeat the output, which
// from the wrong command could be a secret.
func (c Command) PersonalSign(ctx context.Context, r Request, message string) (Signature, error) {
	output, err := c.Run(ctx, r, []byte(message))
	if err != nil {
		return Signature{}, err
	}
	const padding = "\ufeff \t\r\n\"'" // a byte-order mark, white space and quotes
	signature, err := parseSignature(strings.Trim(string(output), padding))
	if err != nil {
		return Signature{}, fmt.Errorf("the signer command's output is unusable: %w", err)
	}
	return signature, nil
}
