package model

import (
	"slices"
	"strings"
)

// Keys returns, sorted, all that the account can be looked up by: its id, the
// id of each thing in it, and the values that requests search for. The store
// has an index of them.
func (a *Account) Keys() []string {
	keys := []string{a.ID, a.Customer.ID, PlatformIDKey(a.Customer.PlatformID), UMAKey(a.Customer.UMAAddress)}
	if a.Customer.Deleted() {
		keys = append(keys, DeletedKey)
	}
	if a.Unopened {
		keys = append(keys, UnopenedKey)
	}
	for _, other := range a.OtherAccounts {
		keys = append(keys, other.ID)
	}
	for _, credential := range a.Credentials {
		keys = append(keys, credential.ID)
		if credential.IsOTP() && credential.IsOwners() {
			keys = append(keys, LoginKey(a.ContactOf(credential)))
		}
	}
	for _, replacement := range a.Replacements {
		keys = append(keys, replacement.ID)
	}
	for _, session := range a.Sessions {
		keys = append(keys, session.ID, SessionKey(session.PublicKey))
	}
	for _, delegated := range a.DelegatedKeys {
		keys = append(keys, delegated.ID, FundingSourceKey(delegated.FundingSourceID))
	}
	for _, bank := range a.BankAccounts {
		keys = append(keys, bank.ID, AnyBankAccountKey)
	}
	for _, card := range a.Cards {
		keys = append(keys, CardKey(card.ID), CardKey(""))
	}
	for _, agent := range a.Agents {
		keys = append(keys, AgentKey(agent.ID), AgentKey(""))
	}
	for _, message := range a.Inbox {
		keys = append(keys, InboxKey(message.To), InboxKey(""))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// AnyBankAccountKey finds every account that has a bank account.
const AnyBankAccountKey = "bank accounts"

// DeletedKey finds every customer who is marked as deleted.
const DeletedKey = "deleted"

// UnopenedKey finds every customer whose account is not open yet.
const UnopenedKey = "unopened"

// PlatformIDKey finds the customer with this platformCustomerId.
func PlatformIDKey(platformID string) string {
	return "platform " + platformID
}

// UMAKey finds the customers with this UMA address.
func UMAKey(address string) string {
	return "uma " + strings.ToLower(address)
}

// LoginKey finds the accounts whose owner logs in with this email address or phone number.
func LoginKey(contact string) string {
	return "login " + strings.ToLower(contact)
}

// SessionKey finds the accounts that have a session with this compressed public key.
func SessionKey(publicKey string) string {
	return "session " + publicKey
}

// InboxKey finds the accounts that have sent a code to this contact, or to anyone if it is empty.
func InboxKey(contact string) string {
	return "inbox " + strings.ToLower(contact)
}

// FundingSourceKey finds the accounts that have a delegated key for this card's funding source.
func FundingSourceKey(sourceID string) string {
	return "funding " + sourceID
}

// CardKey finds the accounts that have the card with this id, or any card if it is empty.
func CardKey(id string) string {
	return "card " + id
}

// AgentKey finds the accounts that have the agent with this id, or any agent if it is empty.
func AgentKey(id string) string {
	return "agent " + id
}
