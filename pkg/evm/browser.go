package evm

import (
	"context"
	_ "embed"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

	"gridauth/pkg/browser"
	"gridauth/pkg/internal/loopback"
)

//go:embed browser.js
var script string

var (
	// ErrCancelled reports that the user cancelled on the page, or refused in the wallet.
	ErrCancelled = errors.New("cancelled in the browser")
	// ErrNoWallet reports that the user gave up on a page that found no wallet.
	ErrNoWallet = errors.New("the browser has no wallet extension")
)

// A Browser is a [Wallet] that asks a browser extension, found by EIP-6963 or
// as window.ethereum, from a page at http://localhost.
type Browser struct {
	// Link is where the page is shown.
	Link *browser.Link
	// Environment, such as "sandbox", is shown on the page.
	Environment string
}

// Address implements [Wallet]. Unless r has the address, it asks the user to connect a wallet.
func (b Browser) Address(ctx context.Context, r Request) (Address, error) {
	if !r.Address.IsZero() {
		return r.Address, nil
	}
	answer, err := b.ask(ctx, r, nil)
	if err != nil {
		return Address{}, err
	}
	return ParseAddress(answer)
}

// PersonalSign implements [Wallet].
func (b Browser) PersonalSign(ctx context.Context, r Request, message string) (Signature, error) {
	answer, err := b.ask(ctx, r, &message)
	if err != nil {
		return Signature{}, err
	}
	signature, err := parseSignature(answer)
	if err != nil {
		return Signature{}, fmt.Errorf("%w; Grid takes no smart-contract wallet", err)
	}
	return signature, nil
}

// A task is what the page is to do: sign Message, or without one, connect.
type task struct {
	Address string `json:"address,omitempty"`
	// Message is in hex, because a wallet takes text that looks like hex for bytes.
	Message string `json:"message,omitempty"`
}

// A pageReply is what the page posts back: an address or a signature, or why it has none.
type pageReply struct {
	Answer string `json:"answer"`
	Error  string `json:"error"`
	// Detail is the last thing that went wrong before the user cancelled.
	Detail string `json:"detail"`
}

// ask has the wallet sign message or, if that is nil, give its address.
func (b Browser) ask(ctx context.Context, r Request, message *string) (string, error) {
	page, err := b.page(r, message)
	if err != nil {
		return "", err
	}
	if _, err := b.Link.Listen(ctx, 0); err != nil {
		return "", fmt.Errorf("serving the wallet page: %w", err)
	}
	posted, err := loopback.Ask[pageReply](ctx, b.Link, page)
	switch {
	case err != nil:
		return "", err
	case posted.Error == "":
		return posted.Answer, nil
	case posted.Error == "no-wallet":
		return "", ErrNoWallet
	case posted.Detail != "":
		return "", fmt.Errorf("%w: %.300s", ErrCancelled, posted.Detail)
	default:
		return "", ErrCancelled
	}
}

func (b Browser) page(r Request, message *string) (loopback.Page, error) {
	p := loopback.Page{
		Title:      "Log in with an EVM wallet",
		Status:     "Signing gives your terminal a session that can act on the account.",
		Action:     "Connect wallet",
		Script:     script,
		Extensions: true,
	}
	if r.Action == Add {
		p.Title = "Add an EVM wallet"
		p.Status = "The wallet will be able to log in to the account."
	}
	p.Status += " Continue only if you just ran gridauth."
	var t task
	if !r.Address.IsZero() {
		t.Address = r.Address.String()
	}
	if r.Nickname == t.Address {
		r.Nickname = "" // the default nickname is the address, which is shown anyway
	}
	p.Facts = []loopback.Fact{
		{Label: "Customer", Value: r.Customer},
		{Label: "Account", Value: r.AccountID},
		{Label: "Environment", Value: b.Environment},
		{Label: "Nickname", Value: r.Nickname},
		{Label: "Address", Value: t.Address},
	}
	if message != nil {
		p.Action = "Sign message"
		t.Message = "0x" + hex.EncodeToString([]byte(*message))
		p.Facts = append(p.Facts, loopback.Fact{Label: "Message", Value: *message})
	}
	data, err := json.Marshal(t)
	p.Data = string(data)
	return p, err
}
