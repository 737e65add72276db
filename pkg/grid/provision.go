package grid

import (
	"context"
	"net/http"
)

// A Provisioning is the result of opening a wallet's waiting accounts. Its JSON
// form keeps fields that are not listed here.
type Provisioning struct {
	// AccountIDs and Currencies are those that were opened.
	AccountIDs []string `json:"provisionedAccountIds"`
	Currencies []string `json:"provisionedCurrencies"`
	// Accounts are all the wallet's.
	Accounts []Account `json:"accounts"`

	all members
}

type plainProvisioning Provisioning

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (p *Provisioning) UnmarshalJSON(data []byte) error {
	return decode(data, (*plainProvisioning)(p), &p.all)
}

// MarshalJSON implements [encoding/json.Marshaler].
func (p Provisioning) MarshalJSON() ([]byte, error) { return encode(plainProvisioning(p), p.all) }

func (p Provisioning) missing() string { return lacks("accounts", p.Accounts == nil) }

// Provision opens all the waiting accounts of the wallet that accountID is of. A
// session of any of the wallet's accounts may sign. On a Grid without the route
// it is [ErrUnsupported].
func (c *Client) Provision(ctx context.Context, accountID string, sign Signer) (Provisioning, error) {
	req := Request{
		Method:  http.MethodPost,
		Path:    route(accountsPath, accountID, "provision"),
		feature: "provisioning an account",
	}
	return call[Provisioning](ctx, c, req, sign)
}
