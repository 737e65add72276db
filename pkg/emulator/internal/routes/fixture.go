package routes

import (
	"net/http"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/walletkey"
)

// A fixture is a customer that a test has asked for.
type fixture struct {
	CustomerID   string               `json:"customerId"`
	AccountID    string               `json:"accountId"`
	Credentials  []model.AuthMethod   `json:"credentials"`
	Sessions     []heldSession        `json:"sessions"`
	BankAccounts []*model.BankAccount `json:"bankAccounts"`
}

// A heldSession is a session with its keys, in hex. The private one is not stored.
type heldSession struct {
	model.AuthSession
	PublicKey  string `json:"publicKey"`
	PrivateKey string `json:"privateKey"`
}

// addFixture adds one account of a seed, and gives the caller the keys of its sessions.
func (x *exchange) addFixture() *reply {
	if _, refusal := decodeBody[model.Object](x); refusal != nil {
		return refusal
	}
	account, transactions, err := seed.One(x.body, x.Platform, x.timestamp())
	if err != nil {
		return invalid(err.Error())
	}
	if refusal := x.checkIDsAreFree(account); refusal != nil {
		return refusal
	}

	made := fixture{
		CustomerID:   account.Customer.ID,
		AccountID:    account.ID,
		Credentials:  []model.AuthMethod{},
		Sessions:     []heldSession{},
		BankAccounts: append([]*model.BankAccount{}, account.BankAccounts...),
	}
	for _, credential := range account.Credentials {
		made.Credentials = append(made.Credentials, credential.AuthMethod)
	}
	for _, session := range account.Sessions {
		key, err := walletkey.Generate()
		if err != nil {
			return internalError(err)
		}
		session.PublicKey = key.Public().Compressed()
		held := heldSession{AuthSession: session.AuthSession, PublicKey: session.PublicKey, PrivateKey: key.Reveal()}
		made.Sessions = append(made.Sessions, held)
	}

	x.Add(account)
	for _, transaction := range transactions {
		x.AddTransaction(transaction)
	}
	return respond(http.StatusCreated, made)
}

// checkIDsAreFree refuses the ids that a test chose, if another customer has one of them.
func (x *exchange) checkIDsAreFree(account *model.Account) *reply {
	if len(x.LookUp(model.PlatformIDKey(account.Customer.PlatformID))) > 0 {
		return conflict("another customer has this platformCustomerId")
	}
	for _, card := range account.Cards {
		if len(x.LookUp(model.CardKey(card.ID))) > 0 {
			return conflict("another customer has the card " + card.ID)
		}
	}
	for _, agent := range account.Agents {
		if len(x.LookUp(model.AgentKey(agent.ID))) > 0 {
			return conflict("another customer has the agent " + agent.ID)
		}
	}
	return nil
}
