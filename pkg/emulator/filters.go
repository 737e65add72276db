package emulator

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (x *exchange) listCustomers() reply {
	var bad fieldErrors
	moment := func(name string) time.Time {
		t, err := time.Parse(time.RFC3339, x.query.Get(name))
		bad.unless(err == nil || !x.query.Has(name), name, "is not a time such as 2026-01-05T09:00:00Z")
		return t
	}
	// Customers are in order of creation, so those two filters only narrow the span.
	s := everywhere()
	if t := moment("createdAfter"); !t.IsZero() {
		s.from.created = t.Add(time.Second - 1).Unix()
	}
	if t := moment("createdBefore"); !t.IsZero() {
		s.to.created = t.Unix()
	}
	after, before := moment("updatedAfter"), moment("updatedBefore")
	kind, region, currency := x.query.Get("customerType"), x.query.Get("region"), x.query.Get("currency")
	bad.unless(kind == "" || kind == individual || kind == business, "customerType", "must be INDIVIDUAL or BUSINESS")
	// No customer is ever deleted, so either value gives the same list.
	_, err := strconv.ParseBool(x.query.Get("isIncludingDeleted"))
	bad.unless(err == nil || !x.query.Has("isIncludingDeleted"), "isIncludingDeleted", "must be true or false")
	for _, e := range bad {
		if refusal, ok := x.unusable(e.Field, e.Message); !ok {
			return refusal
		}
	}

	match := func(c summary) bool {
		return !c.updated.Before(after) && (before.IsZero() || !c.updated.After(before)) && (kind == "" || c.kind == kind) &&
			(region == "" || c.region == region) && (currency == "" || slices.Contains(enabled(c.currencies), currency))
	}
	platformID, uma := x.query.Get("platformCustomerId"), x.query.Get("umaAddress")
	matchAll := func(a *account) bool {
		return match(a.summary()) && (uma == "" || strings.EqualFold(a.Customer.UMAAddress, uma))
	}
	items := x.scanning(match)
	switch {
	case platformID != "":
		items = among(x.lookUp(platformKey(platformID)), matchAll)
	case uma != "":
		items = among(x.lookUp(umaKey(uma)), matchAll)
	case after.IsZero() && before.IsZero() && kind+region+currency == "":
		items = x.scanning(nil)
	}
	return respondPage(x, s, items, func(p position) json.RawMessage { return x.store.at(p).Customer.view() })
}

func (x *exchange) listAccounts() reply {
	items := x.scanning(nil)
	if id := x.query.Get("customerId"); x.query.Has("customerId") {
		items = among(x.lookUp(id), func(a *account) bool { return a.Customer.ID == id })
	}
	switch x.query.Get("type") {
	case "", embeddedWallet:
	case "INTERNAL_FIAT", "INTERNAL_CRYPTO":
		items = among(nil, nil)
	default:
		return badField("type", "is not a type of internal account")
	}
	if currency := x.query.Get("currency"); currency != "" && currency != usdb().Code {
		items = among(nil, nil)
	}
	return respondPage(x, everywhere(), items, func(p position) internalAccount { return x.viewAccount(x.store.at(p)) })
}
