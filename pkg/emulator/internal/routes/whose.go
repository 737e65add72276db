package routes

import (
	"encoding/json"
	"slices"

	"gridauth/pkg/emulator/internal/model"
)

// isAbout reports whether the request's path, query or body names a customer, or something of theirs.
func (x *exchange) isAbout(customerID string) bool {
	if x.id != "" {
		if t := x.Ledger().Transaction(x.id); t != nil {
			return t.CustomerID == customerID
		}
		if t := x.findQuote(x.id); t != nil {
			return t.CustomerID == customerID
		}
	}
	theirs := x.AccountWith(customerID).Keys()
	return slices.ContainsFunc(x.namedKeys(), func(key string) bool { return slices.Contains(theirs, key) })
}

// namedKeys returns what the request names, as [model.Account.Keys] has it.
func (x *exchange) namedKeys() []string {
	var body struct {
		CustomerID        string      `json:"customerId"`
		AccountID         string      `json:"accountId"`
		InternalAccountID string      `json:"internalAccountId"`
		Source            quoteSource `json:"source"`
	}
	_ = json.Unmarshal(x.body, &body) // The route refuses a bad body, if no fault comes first.

	keys := []string{
		x.id, body.CustomerID, body.AccountID, body.InternalAccountID, body.Source.AccountID,
		x.query.Get("customerId"), x.query.Get("cardholderId"), x.query.Get("accountId"),
	}
	add := func(value string, keyOf func(string) string) {
		if value != "" {
			keys = append(keys, keyOf(value))
		}
	}
	add(x.id, model.CardKey)
	add(x.id, model.AgentKey)
	add(x.query.Get("platformCustomerId"), model.PlatformIDKey)
	add(x.query.Get("umaAddress"), model.UMAKey)
	add(x.query.Get("fundingSourceId"), model.FundingSourceKey)
	return keys
}
