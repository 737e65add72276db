package model

import "time"

// A Card spends from a wallet, through a delegated key.
type Card struct {
	ID string `json:"id"`
	// AccountID is the account that funds it.
	AccountID string `json:"accountId"`
	// Status is ACTIVE, FROZEN or CLOSED.
	Status    string    `json:"status"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
}

// An Agent is a program that acts for a customer.
type Agent struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	Paused    bool      `json:"isPaused"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
}

// Card returns the card with this id, or nil.
func (a *Account) Card(id string) *Card {
	return find(a.Cards, func(c *Card) bool { return c.ID == id })
}

// Agent returns the agent with this id, or nil.
func (a *Account) Agent(id string) *Agent {
	return find(a.Agents, func(agent *Agent) bool { return agent.ID == id })
}

// AddDelegatedKey adds a key. No route of the emulator makes a card or an
// agent, so the key's is made here, unless the customer has it.
func (a *Account) AddDelegatedKey(key *DelegatedKey) {
	a.DelegatedKeys = append(a.DelegatedKeys, key)
	made := key.CreatedAt
	if key.CardID != "" && a.Card(key.CardID) == nil {
		card := &Card{ID: key.CardID, AccountID: key.AccountID, Status: "ACTIVE", CreatedAt: made, UpdatedAt: made}
		a.Cards = append(a.Cards, card)
	}
	if key.AgentID != "" && a.Agent(key.AgentID) == nil {
		a.Agents = append(a.Agents, &Agent{ID: key.AgentID, Name: key.Nickname, CreatedAt: made, UpdatedAt: made})
	}
}

// KeysOfSigner returns the delegated keys that have a public key. Several cards can share one.
func (a *Account) KeysOfSigner(publicKey string) []*DelegatedKey {
	var keys []*DelegatedKey
	for _, key := range a.DelegatedKeys {
		if key.PublicKey == publicKey {
			keys = append(keys, key)
		}
	}
	return keys
}
