// Package evm gets signatures from Ethereum wallets for Grid.
//
// A wallet is one secp256k1 key, known by its [Address]. It signs text with
// personal_sign (EIP-191): Grid's ownership message when it is added, and a
// request for a session when it logs in.
//
// There are three sources, each a [Wallet]: the user's [Browser], which reaches
// wallet extensions; [Software], whose key is in a keystore; and a [Command],
// which is how a hardware wallet is reached. None takes an existing private key.
//
// It sends no transaction, reads no chain, and does not support smart-contract wallets.
//
// The same key may guard money elsewhere, and a wallet signs what it is given.
// So read a message first, as [CheckOwnership] does, and only then call [Sign].
package evm

import (
	"context"
	"fmt"
)

// A Wallet is a source of signatures.
type Wallet interface {
	// Address returns the address to add to an account.
	Address(context.Context, Request) (Address, error)
	// PersonalSign signs the bytes of message. Call it through [Sign].
	PersonalSign(ctx context.Context, r Request, message string) (Signature, error)
}

// An Action is what a wallet is asked to approve.
type Action string

// The actions.
const (
	Add   Action = "add"
	Login Action = "login"
)

// A Request says what a wallet is wanted for, so that a person can be told.
type Request struct {
	Action Action
	// Customer is the name of the account's holder, if it is known.
	Customer  string
	AccountID string
	// Nickname is the credential's. For an add it is empty unless the user chose one.
	Nickname string
	// Address is the wallet that must answer. If it is zero, any may.
	Address Address
}

// A WrongSignerError reports a signature by another wallet than the one asked for.
type WrongSignerError struct{ Signer, Want Address }

// Error gives both possible causes, since they cannot be told apart. A signature
// of a different message looks like one by some unknown wallet.
func (e *WrongSignerError) Error() string {
	const causes = "another wallet signed, or the message was changed on its way"
	return fmt.Sprintf("the signature is by %s, not %s: %s", e.Signer, e.Want, causes)
}

// Sign has w sign message, which the caller has checked, and returns the
// signature and who made it. If r has an address, any other signer is a
// [WrongSignerError].
func Sign(ctx context.Context, w Wallet, r Request, message string) (Signature, Address, error) {
	signature, err := w.PersonalSign(ctx, r, message)
	if err != nil {
		return Signature{}, Address{}, err
	}
	key, err := signature.Recover(message)
	if err != nil {
		return Signature{}, Address{}, err
	}
	signer := key.Address()
	if !r.Address.IsZero() && signer != r.Address {
		return Signature{}, Address{}, &WrongSignerError{Signer: signer, Want: r.Address}
	}
	return signature, signer, nil
}
