package emulator

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/walletkey"
)

const embeddedWallet = "EMBEDDED_WALLET"

type currency struct {
	Code     string `json:"code"`
	Name     string `json:"name"`
	Symbol   string `json:"symbol,omitempty"`
	Decimals int    `json:"decimals"`
}

func usdb() currency { return currency{"USDB", "USDB", "", 6} }
func usd() currency  { return currency{"USD", "United States Dollar", "$", 2} }

type amount struct {
	Amount   int64    `json:"amount"`
	Currency currency `json:"currency"`
}

type internalAccount struct {
	ID           string     `json:"id"`
	CustomerID   string     `json:"customerId"`
	Type         string     `json:"type"`
	Status       string     `json:"status"`
	Balance      amount     `json:"balance"`
	TotalBalance *amount    `json:"totalBalance,omitempty"`
	Funding      []struct{} `json:"fundingPaymentInstructions"`
	Private      bool       `json:"privateEnabled"`
	CreatedAt    time.Time  `json:"createdAt"`
	UpdatedAt    time.Time  `json:"updatedAt"`
}

func (x *exchange) viewAccount(a *account) internalAccount {
	view := internalAccount{
		ID: a.ID, CustomerID: a.Customer.ID, Type: embeddedWallet, Status: "ACTIVE", Balance: amount{a.Balance, usdb()},
		Funding: []struct{}{}, Private: a.Private, CreatedAt: a.CreatedAt, UpdatedAt: a.UpdatedAt,
	}
	if !a.hasWallet() {
		view.Status = "PENDING"
	}
	if x.Protocol != May2026 {
		view.TotalBalance = &view.Balance
	}
	return view
}

// fund pays money in, as Grid's sandbox lets a platform do.
func (x *exchange) fund() reply {
	body, refusal, ok := parse[struct {
		Amount int64 `json:"amount"`
	}](x)
	a := x.account(x.id)
	switch {
	case a == nil:
		return notFound("internal account")
	case !ok:
		return refusal
	case body.Amount < 1 || body.Amount > 100_000_000_000:
		return badField("amount", "must be 1 to 100000000000, in millionths of a USDB")
	case !a.hasWallet():
		return invalid("the account has no wallet yet: add its first credential")
	}
	a.Balance, a.UpdatedAt = a.Balance+body.Amount, x.timestamp()
	return respond(http.StatusOK, x.viewAccount(a))
}

func (x *exchange) setPrivacy() reply {
	body, refusal, ok := parse[struct {
		Private *bool `json:"privateEnabled"`
	}](x)
	a := x.account(x.id)
	switch {
	case a == nil:
		return notFound("internal account")
	case !ok:
		return refusal
	case body.Private == nil:
		return badField("privateEnabled", "is required")
	}
	payload := activity(a, "SIGN_RAW_PAYLOAD_V2", parameters{Payload: fmt.Sprintf("%x", sha256.Sum256(x.body))})
	if answer, ok := x.require(demand{payload: payload, accept: x.bySession(a)}); !ok {
		return answer
	}
	a.Private, a.UpdatedAt = *body.Private, x.timestamp()
	return respond(http.StatusOK, x.viewAccount(a))
}

func (x *exchange) export() reply {
	body, refusal, ok := parse[keyRequest](x)
	key, isKey := parseClientKey(body.ClientPublicKey)
	a := x.account(x.id)
	switch {
	case a == nil:
		return notFound("internal account")
	case !ok:
		return refusal
	case !isKey || !key.sealed:
		return badField("clientPublicKey", "must be an uncompressed P-256 public key for an export: 130 hex characters")
	}
	if x.retry != nil && !x.now.Before(x.retry.expiresAt()) {
		return unauthorized("the challenge has expired, as an export's does even while it settles")
	}
	payload := activity(a, "EXPORT_WALLET", parameters{TargetPublicKey: key.sent})
	if answer, ok := x.require(demand{payload: payload, accept: x.bySession(a)}); !ok {
		return answer
	}
	signer := deriveKey("enclave")
	if x.HostedSandbox {
		signer = nil
	}
	envelope, err := walletkey.SealExport(key.PublicKey, mnemonic(sha256.Sum256([]byte(a.ID))), a.organizationID(), signer)
	if err != nil {
		return internalError(err)
	}
	return respond(http.StatusOK, struct {
		ID       string `json:"id"`
		Envelope string `json:"encryptedWalletCredentials"`
	}{a.ID, envelope})
}

// mnemonic returns a valid twelve-word BIP-39 phrase that nobody could take for
// a real one: it uses only the first 16 words of the list. Each word is 11
// bits, and the last is 7 zero bits and the 4-bit checksum.
func mnemonic(seed [sha256.Size]byte) string {
	list := strings.Fields("abandon ability able about above absent absorb abstract absurd abuse access accident account accuse achieve acid")
	var words []string
	entropy := new(big.Int)
	for _, b := range seed[:11] {
		words = append(words, list[b%16])
		entropy.Lsh(entropy, 11).Or(entropy, big.NewInt(int64(b%16)))
	}
	checksum := sha256.Sum256(entropy.Lsh(entropy, 7).FillBytes(make([]byte, 16)))
	return strings.Join(append(words, list[checksum[0]>>4]), " ")
}
