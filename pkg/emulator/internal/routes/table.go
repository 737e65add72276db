package routes

import (
	"net/url"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

// basePath is where Grid serves its API. Package emulator exports it as BasePath.
const basePath = "/grid/2025-10-13"

// A Route is a method and a path that the emulator serves.
type Route struct {
	Method string
	// Pattern is the path below the base path. A * in it stands for an id.
	Pattern string

	handle func(*exchange) *reply
	// query has the query parameters that the route takes.
	query []string
	// since is the first protocol that has the route. It is empty if all have it.
	since model.Protocol
	// idempotentSince is the first protocol under which the route takes an Idempotency-Key, if any does.
	idempotentSince model.Protocol
	// signed is set if the route takes a signed retry, which names its challenge by Request-Id.
	signed bool
	// operation is what the webhooks call the signed retry, if they tell of it.
	operation operation
	// processes is set if the route can answer PROCESSING although it is not signed.
	processes bool
	// strict is set if the route refuses an unknown parameter under every
	// protocol. The others do so only under December2026.
	strict bool
	// public is set if the route needs no API credentials.
	public bool
	// forPage is set on the routes that a browser asks for again and again. They are not logged.
	forPage bool
}

// Table returns every route. A request goes to the first that matches it.
func Table() []Route {
	return slices.Concat(authRoutes(), customerRoutes(), moneyRoutes(), spenderRoutes(), controlRoutes(), pageRoutes())
}

func authRoutes() []Route {
	byAccount := []string{"accountId"}
	return []Route{
		{Method: "GET", Pattern: "/auth/credentials", handle: (*exchange).listCredentials, query: byAccount},
		{
			Method: "POST", Pattern: "/auth/credentials", handle: (*exchange).addCredential,
			signed: true, operation: credentialCreate,
		},
		{
			Method: "DELETE", Pattern: "/auth/credentials/*", handle: (*exchange).revokeCredential,
			signed: true, operation: credentialDelete,
		},
		{Method: "POST", Pattern: "/auth/credentials/*/challenge", handle: (*exchange).startLogin, processes: true},
		{Method: "POST", Pattern: "/auth/credentials/*/verify", handle: (*exchange).verifyLogin, signed: true},
		{
			Method: "PATCH", Pattern: "/auth/credentials/*", handle: (*exchange).renameCredential,
			since: model.December2026,
		},

		{
			Method: "POST", Pattern: "/auth/admin-credentials", handle: (*exchange).addAdmin,
			since: model.December2026, signed: true, operation: credentialCreate,
		},
		{
			Method: "DELETE", Pattern: "/auth/admin-credentials/*", handle: (*exchange).removeAdmin,
			since: model.December2026, signed: true, query: byAccount, operation: credentialDelete,
		},

		{Method: "GET", Pattern: "/auth/sessions", handle: (*exchange).listSessions, query: byAccount},
		{
			Method: "DELETE", Pattern: "/auth/sessions/*", handle: (*exchange).revokeSession,
			signed: true, operation: sessionRevoke,
		},
		{Method: "POST", Pattern: "/auth/sessions/*/refresh", handle: (*exchange).refreshSession, signed: true},

		{
			Method: "GET", Pattern: "/auth/delegated-keys", handle: (*exchange).listDelegatedKeys,
			since: model.August2026, query: []string{"accountId", "fundingSourceId"},
		},
		{
			Method: "POST", Pattern: "/auth/delegated-keys", handle: (*exchange).createDelegatedKey,
			since: model.August2026, signed: true,
		},
		{
			Method: "GET", Pattern: "/auth/delegated-keys/*", handle: (*exchange).getDelegatedKey,
			since: model.August2026,
		},
		{
			Method: "DELETE", Pattern: "/auth/delegated-keys/*", handle: (*exchange).revokeDelegatedKey,
			since: model.August2026,
		},
	}
}

func customerRoutes() []Route {
	accountFilters := []string{"limit", "cursor", "customerId", "type", "currency"}
	customerFilters := []string{
		"limit", "cursor", "platformCustomerId", "umaAddress", "customerType", "region", "currency",
		"isIncludingDeleted", "createdAfter", "createdBefore", "updatedAfter", "updatedBefore",
	}
	return []Route{
		{Method: "GET", Pattern: "/config", handle: (*exchange).getConfig, strict: true},
		{Method: "PATCH", Pattern: "/config", handle: (*exchange).updateConfig, strict: true},

		{Method: "GET", Pattern: "/customers", handle: (*exchange).listCustomers, query: customerFilters},
		{
			Method: "POST", Pattern: "/customers", handle: (*exchange).createCustomer,
			idempotentSince: model.December2026,
		},
		{
			Method: "GET", Pattern: "/customers/internal-accounts", handle: (*exchange).listAccounts,
			query: accountFilters,
		},
		{
			Method: "GET", Pattern: "/customers/external-accounts", handle: (*exchange).listBankAccounts,
			strict: true, query: []string{"limit", "cursor", "customerId", "currency"},
		},
		{Method: "POST", Pattern: "/customers/external-accounts", handle: (*exchange).addBankAccount, strict: true},
		{Method: "GET", Pattern: "/customers/agreements", handle: (*exchange).listAgreements, since: model.December2026},
		{Method: "GET", Pattern: "/customers/end-user-terms", handle: (*exchange).getEndUserTerms, since: model.August2026},
		{Method: "GET", Pattern: "/customers/*", handle: (*exchange).getCustomer},
		{
			Method: "PATCH", Pattern: "/customers/*", handle: (*exchange).updateCustomer,
			signed: true, operation: contactUpdate,
		},
		{Method: "DELETE", Pattern: "/customers/*", handle: (*exchange).deleteCustomer},
		{Method: "POST", Pattern: "/verifications", handle: (*exchange).verifyCustomer, strict: true},

		{
			Method: "GET", Pattern: "/internal-accounts", handle: (*exchange).listAccounts,
			strict: true, query: accountFilters,
		},
		{Method: "PATCH", Pattern: "/internal-accounts/*", handle: (*exchange).setPrivacy, signed: true},
		{
			Method: "POST", Pattern: "/internal-accounts/*/export", handle: (*exchange).exportWallet,
			signed: true, operation: walletExport,
		},
		{
			Method: "POST", Pattern: "/internal-accounts/*/provision", handle: (*exchange).provision,
			since: model.December2026, signed: true,
		},
	}
}

func moneyRoutes() []Route {
	return []Route{
		{Method: "POST", Pattern: "/sandbox/internal-accounts/*/fund", handle: (*exchange).fund, strict: true},
		{Method: "POST", Pattern: "/sandbox/webhooks/test", handle: (*exchange).sendTestWebhook, strict: true},
		{Method: "POST", Pattern: "/quotes", handle: (*exchange).createQuote, idempotentSince: model.May2026},
		{Method: "GET", Pattern: "/quotes/*", handle: (*exchange).getQuote, strict: true},
		{
			Method: "POST", Pattern: "/quotes/*/execute", handle: (*exchange).executeQuote,
			idempotentSince: model.May2026,
		},
		{
			Method: "GET", Pattern: "/transactions", handle: (*exchange).listTransactions,
			strict: true, query: []string{"limit", "cursor", "customerId", "startDate", "endDate"},
		},
		{Method: "GET", Pattern: "/transactions/*", handle: (*exchange).getTransaction, strict: true},
	}
}

// spenderRoutes are those of cards and agents.
func spenderRoutes() []Route {
	const since = model.August2026
	return []Route{
		{
			Method: "GET", Pattern: "/cards", handle: (*exchange).listCards,
			since: since, strict: true, query: []string{"limit", "cursor", "cardholderId", "customerId", "accountId"},
		},
		{Method: "GET", Pattern: "/cards/*", handle: (*exchange).getCard, since: since, strict: true},
		{Method: "PATCH", Pattern: "/cards/*", handle: (*exchange).updateCard, since: since, strict: true},
		{
			Method: "GET", Pattern: "/agents", handle: (*exchange).listAgents,
			since: since, strict: true, query: []string{"limit", "cursor", "customerId"},
		},
		{Method: "GET", Pattern: "/agents/*", handle: (*exchange).getAgent, since: since, strict: true},
		{Method: "PATCH", Pattern: "/agents/*", handle: (*exchange).updateAgent, since: since, strict: true},
	}
}

func controlRoutes() []Route {
	byCustomer := []string{"customerId"}
	return []Route{
		{Method: "GET", Pattern: "/_emulator/clock", handle: (*exchange).getClock},
		{Method: "POST", Pattern: "/_emulator/clock", handle: (*exchange).advanceClock},
		{Method: "GET", Pattern: "/_emulator/health", handle: (*exchange).health, strict: true, public: true},
		{Method: "HEAD", Pattern: "/_emulator/health", handle: (*exchange).health, strict: true, public: true},
		{Method: "POST", Pattern: "/_emulator/reset", handle: (*exchange).reset, strict: true},
		{Method: "GET", Pattern: "/_emulator/inbox", handle: (*exchange).listInbox, strict: true, query: []string{"to"}},
		{Method: "GET", Pattern: "/_emulator/requests", handle: (*exchange).listRequests, strict: true},
		{Method: "GET", Pattern: "/_emulator/faults", handle: (*exchange).listFaults, strict: true, query: byCustomer},
		{Method: "POST", Pattern: "/_emulator/faults", handle: (*exchange).addFault, strict: true},
		{Method: "DELETE", Pattern: "/_emulator/faults", handle: (*exchange).clearFaults, strict: true, query: byCustomer},
		{Method: "POST", Pattern: "/_emulator/customers", handle: (*exchange).addFixture, strict: true},
		{Method: "GET", Pattern: "/_emulator/webhooks", handle: (*exchange).listWebhooks, strict: true},
		{Method: "GET", Pattern: "/_emulator/currencies", handle: (*exchange).listCurrencies, strict: true},
		{Method: "POST", Pattern: "/_emulator/currencies", handle: (*exchange).addCurrency, strict: true},
	}
}

func pageRoutes() []Route {
	return []Route{
		{Method: "GET", Pattern: "/_emulator", handle: (*exchange).showPage, forPage: true},
		{Method: "GET", Pattern: "/_emulator/", handle: (*exchange).showPage, forPage: true},
		{Method: "GET", Pattern: "/_emulator/page/activity", handle: (*exchange).showActivity, forPage: true},
		{
			Method: "GET", Pattern: "/_emulator/page/customers", handle: (*exchange).showCustomers,
			forPage: true, query: []string{"limit", "cursor", "search"},
		},
	}
}

// isControl reports whether the route is the emulator's own, and not one of Grid's.
func (r Route) isControl() bool {
	return strings.HasPrefix(r.Pattern, "/_emulator")
}

// servedUnder reports whether a protocol has the route. Protocols are dates, so they compare as text.
func (r Route) servedUnder(protocol model.Protocol) bool {
	return protocol >= r.since
}

// pathSegments splits a URL's path below the base path. It splits before it
// unescapes, since an administrator's reference may have a slash in it.
func pathSegments(u *url.URL) []string {
	segments := strings.Split(strings.TrimPrefix(u.EscapedPath(), basePath), "/")
	for i, segment := range segments {
		segments[i], _ = url.PathUnescape(segment) // EscapedPath is always well formed.
	}
	return segments
}

// pathMatches reports whether a path fits a pattern, in which * is one segment that is not empty.
func pathMatches(pattern string, segments []string) bool {
	return slices.EqualFunc(strings.Split(pattern, "/"), segments, func(want, got string) bool {
		return want == got || (want == "*" && got != "")
	})
}
