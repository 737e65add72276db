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
	Decimals int    `json:"decimals"`
}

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
		ID: a.ID, CustomerID: a.Customer.ID, Type: embeddedWallet, Status: "ACTIVE", Balance: amount{Currency: currency{"USDB", 6}},
		Funding: []struct{}{}, Private: a.Private, CreatedAt: a.CreatedAt, UpdatedAt: a.UpdatedAt,
	}
	if x.Protocol != May2026 {
		view.TotalBalance = &view.Balance
	}
	return view
}

func (x *exchange) listAccounts() reply {
	query, accounts := x.request.URL.Query(), x.Accounts
	if query.Has("customerId") {
		accounts = nil
		if a := x.accountOf(query.Get("customerId")); a != nil {
			accounts = []*account{a}
		}
	}
	switch query.Get("type") {
	case "", embeddedWallet:
	case "INTERNAL_FIAT", "INTERNAL_CRYPTO":
		accounts = nil
	default:
		return invalid("type is not a type of internal account")
	}
	return respondPage(x, accounts, x.viewAccount)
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
		return invalid("privateEnabled is required")
	}
	payload := activity(a, "SIGN_RAW_PAYLOAD_V2", parameters{Payload: fmt.Sprintf("%x", sha256.Sum256(x.body))})
	if answer, ok := x.require(demand{payload: payload, accept: x.bySession(a, "")}); !ok {
		return answer
	}
	a.Private, a.UpdatedAt = *body.Private, x.timestamp()
	return respond(http.StatusOK, x.viewAccount(a))
}

func (x *exchange) export() reply {
	key, refusal, ok := x.clientKeyInBody()
	a := x.account(x.id)
	switch {
	case a == nil:
		return notFound("internal account")
	case !ok:
		return refusal
	case !key.sealed:
		return invalid("an export's clientPublicKey must be uncompressed")
	}
	payload := activity(a, "EXPORT_WALLET", parameters{TargetPublicKey: key.sent})
	if answer, ok := x.require(demand{payload: payload, accept: x.bySession(a, "")}); !ok {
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
