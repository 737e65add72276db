package grid

import (
	"cmp"
	"context"
	"net/http"
	"time"
)

const sessionsPath = "/auth/sessions"

// A Session is Grid's AuthSession. Type and Nickname are its credential's, but
// no reply gives that credential's id. Its JSON form keeps fields that are not
// listed here.
type Session struct {
	ID        string         `json:"id"`
	AccountID string         `json:"accountId"`
	Type      CredentialType `json:"type"`
	Nickname  string         `json:"nickname"`
	// PasskeyID and AdminReference are as in [Credential], where Grid gives them.
	PasskeyID      string    `json:"credentialId,omitempty"`
	AdminReference string    `json:"adminReference,omitempty"`
	CreatedAt      time.Time `json:"createdAt,omitzero"`
	ExpiresAt      time.Time `json:"expiresAt"`
	// SealedKey, if a login or refresh gives one, is the session key, sealed to
	// the client's key. Otherwise the client's key is the session key. It is
	// left out of the JSON form.
	SealedKey string `json:"encryptedSessionSigningKey,omitempty"`

	all members
}

type plainSession Session

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (s *Session) UnmarshalJSON(data []byte) error {
	err := decode(data, (*plainSession)(s), &s.all)
	delete(s.all, "encryptedSessionSigningKey")
	return err
}

// MarshalJSON implements [encoding/json.Marshaler].
func (s Session) MarshalJSON() ([]byte, error) {
	s.SealedKey = ""
	return encode(plainSession(s), s.all)
}

func (s Session) missing() string {
	return cmp.Or(lacks("id", s.ID == ""), lacks("expiresAt", s.ExpiresAt.IsZero()))
}

// Sessions lists an account's active sessions. For an unknown account Grid
// returns an empty list, not an error.
func (c *Client) Sessions(ctx context.Context, accountID string) ([]Session, error) {
	l, err := call[list[Session]](ctx, c, onAccount(sessionsPath, accountID), nil)
	return l.Data, err
}

// RefreshSession trades an active session for a new one, with a new id. The
// session itself must sign. Grid does not say whether the old one stays valid.
func (c *Client) RefreshSession(ctx context.Context, id, clientPublicKey string, sign Signer) (Session, error) {
	req := Request{Method: http.MethodPost, Path: route(sessionsPath, id, "refresh"), preparesOnly: true}
	return callWith[Session](ctx, c, req, clientKey{clientPublicKey}, sign)
}

// RevokeSession ends a session. Any session of the account may sign, this one
// too. Grid refuses with 404 if the session is already gone.
func (c *Client) RevokeSession(ctx context.Context, id string, sign Signer) error {
	return c.remove(ctx, route(sessionsPath, id), sign)
}
