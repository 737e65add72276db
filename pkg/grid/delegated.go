package grid

import (
	"cmp"
	"context"
	"net/http"
	"time"
)

const delegatedKeysPath = "/auth/delegated-keys"

// A DelegatedKey is a key that Grid holds, and spends with for a card or an
// agent. Its JSON form keeps fields that are not listed here.
type DelegatedKey struct {
	ID       string `json:"id"`
	Nickname string `json:"nickname"`
	// Status is PENDING, ACTIVE or REVOKED.
	Status string `json:"status"`
	// A key serves a card or an agent.
	CardID  string `json:"cardId,omitempty"`
	AgentID string `json:"agentId,omitempty"`
	// KeySource is GRID_GENERATED or PROVIDER_DELEGATED. An older Grid has only the first, and does not say so.
	KeySource string `json:"keySource,omitempty"`
	// PublicKey is the same in the keys of cards that share a signer.
	PublicKey string    `json:"publicKey,omitempty"`
	CreatedAt time.Time `json:"createdAt,omitzero"`
	UpdatedAt time.Time `json:"updatedAt,omitzero"`

	all members
}

type plainDelegatedKey DelegatedKey

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (k *DelegatedKey) UnmarshalJSON(data []byte) error {
	return decode(data, (*plainDelegatedKey)(k), &k.all)
}

// MarshalJSON implements [encoding/json.Marshaler].
func (k DelegatedKey) MarshalJSON() ([]byte, error) { return encode(plainDelegatedKey(k), k.all) }

func (k DelegatedKey) missing() string {
	return cmp.Or(lacks("id", k.ID == ""), lacks("status", k.Status == ""))
}

// Revoked reports whether k can never spend again.
func (k DelegatedKey) Revoked() bool { return k.Status == "REVOKED" }

// DelegatedKeys lists an account's delegated keys, the revoked ones too. On a
// Grid without them it is [ErrUnsupported].
func (c *Client) DelegatedKeys(ctx context.Context, accountID string) ([]DelegatedKey, error) {
	req := onAccount(delegatedKeysPath, accountID)
	req.feature = "delegated keys"
	l, err := call[list[DelegatedKey]](ctx, c, req, nil)
	return l.Data, err
}

// RevokeDelegatedKey revokes a delegated key, which takes no stamp.
func (c *Client) RevokeDelegatedKey(ctx context.Context, id string) error {
	return c.callEmpty(ctx, Request{Method: http.MethodDelete, Path: route(delegatedKeysPath, id)}, nil)
}
