package grid

import (
	"context"
	"encoding/json"
	"iter"
	"net/http"
	"net/url"
	"time"
)

const accountsPath = "/internal-accounts"

// An Account is a Global Account: an internal account of type EMBEDDED_WALLET.
// Its JSON form keeps fields that are not listed here.
type Account struct {
	ID         string `json:"id"`
	CustomerID string `json:"customerId,omitempty"`
	Status     string `json:"status,omitempty"`
	// Private is nil where Grid does not say whether wallet privacy is on.
	Private *bool `json:"privateEnabled,omitempty"`

	all members
}

type plainAccount Account

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (a *Account) UnmarshalJSON(data []byte) error { return decode(data, (*plainAccount)(a), &a.all) }

// MarshalJSON implements [encoding/json.Marshaler].
func (a Account) MarshalJSON() ([]byte, error) { return encode(plainAccount(a), a.all) }

// Currency returns the code of the account's currency, if Grid gives it.
func (a Account) Currency() string { return optional[Amount](a.all, "balance").Currency.Code }

// Balance returns what the account holds, or nil if Grid does not say.
func (a Account) Balance() *Amount {
	var balance *Amount
	if json.Unmarshal(a.all["balance"], &balance) != nil {
		return nil
	}
	return balance
}

// Blocked reports whether Grid has stopped the account's payments.
func (a Account) Blocked() bool {
	return a.Status == "FROZEN" || a.Status == "CLOSED" || a.Status == "FAILED"
}

// CreatedAt is zero if Grid does not say.
func (a Account) CreatedAt() time.Time { return optional[time.Time](a.all, "createdAt") }

// ProvisioningRequired reports an account of a wallet that exists, which waits for
// [Client.Provision] before it can send or receive.
func (a Account) ProvisioningRequired() bool { return optional[bool](a.all, "provisioningRequired") }

// Brief returns the account with only what its fields and methods give, for a caller that keeps very many.
func (a Account) Brief() Account {
	a.all = a.all.only("balance", "createdAt", "provisioningRequired")
	return a
}

func (a Account) missing() string { return lacks("id", a.ID == "") }

// Accounts yields every Global Account, page by page, or with customerID that
// customer's. An error ends the sequence.
func (c *Client) Accounts(ctx context.Context, customerID string) iter.Seq2[Account, error] {
	query := url.Values{"type": {"EMBEDDED_WALLET"}}
	if customerID != "" {
		query.Set("customerId", customerID)
	}
	return pages[Account](ctx, c, Request{Path: customersPath + accountsPath}, query)
}

// Ping checks, with one small read, that Grid accepts the API credentials.
func (c *Client) Ping(ctx context.Context) error {
	_, err := call[list[Customer]](ctx, c, Request{Method: http.MethodGet, Path: customersPath + "?limit=1"}, nil)
	return err
}

// SetPrivacy turns wallet privacy on or off. Any session of the account may sign.
func (c *Client) SetPrivacy(ctx context.Context, accountID string, on bool, sign Signer) (Account, error) {
	type update struct {
		Private bool `json:"privateEnabled"`
	}
	req := Request{Method: http.MethodPatch, Path: route(accountsPath, accountID), preparesOnly: true}
	return callWith[Account](ctx, c, req, update{on}, sign)
}

type export struct {
	Envelope string `json:"encryptedWalletCredentials"`
}

func (e export) missing() string { return lacks("encryptedWalletCredentials", e.Envelope == "") }

// Export returns an envelope with the wallet's recovery phrase, sealed to the
// uncompressed clientPublicKey. Any session of the account may sign.
func (c *Client) Export(ctx context.Context, accountID, clientPublicKey string, sign Signer) (string, error) {
	req := Request{Method: http.MethodPost, Path: route(accountsPath, accountID, "export"), preparesOnly: true}
	e, err := callWith[export](ctx, c, req, clientKey{clientPublicKey}, sign)
	return e.Envelope, err
}
