package emulator

import (
	"net/url"
	"slices"
	"strings"
)

// basePath is where Grid serves its API. Package emulator exports it as BasePath.
const basePath = "/grid/2025-10-13"

// A Route is a method and a path that the emulator serves.
type routesRoute struct {
	Method string
	// Pattern is the path below the base path. A * in it stands for an id.
	Pattern string

	handle func(*exchange) *reply
	// query has the query parameters that the route takes.
	query []string
	// since is the first protocol that has the route. It is empty if all have it.
	since modelProtocol
	// idempotentSince is the first protocol under which the route takes an Idempotency-Key, if any does.
	idempotentSince modelProtocol
	// signed is set if the route takes a signed retry, which names its challenge by Request-Id.
	signed bool
	// processes is set if the route can answer PROCESSING although it is not signed.
	processes bool
	// strict is set if the route refuses an unknown parameter under every
	// protocol. The others do so only under December2026.
	strict bool
	// public is set if the route needs no API credentials.
	public bool
}

// Table returns every route. A request goes to the first that matches it.
func routesTable() []routesRoute {
	return slices.Concat(authRoutes(), customerRoutes(), moneyRoutes(), controlRoutes())
}

func authRoutes() []routesRoute {
	byAccount := []string{"accountId"}
	return []routesRoute{
		{Method: "GET", Pattern: "/auth/credentials", handle: (*exchange).listCredentials, query: byAccount},
		{Method: "POST", Pattern: "/auth/credentials", handle: (*exchange).addCredential, signed: true},
		{Method: "DELETE", Pattern: "/auth/credentials/*", handle: (*exchange).revokeCredential, signed: true},
		{Method: "POST", Pattern: "/auth/credentials/*/challenge", handle: (*exchange).startLogin, processes: true},
		{Method: "POST", Pattern: "/auth/credentials/*/verify", handle: (*exchange).verifyLogin, signed: true},
		{
			Method: "PATCH", Pattern: "/auth/credentials/*", handle: (*exchange).renameCredential,
			since: modelDecember2026,
		},

		{
			Method: "POST", Pattern: "/auth/admin-credentials", handle: (*exchange).addAdmin,
			since: modelDecember2026, signed: true,
		},
		{
			Method: "DELETE", Pattern: "/auth/admin-credentials/*", handle: (*exchange).removeAdmin,
			since: modelDecember2026, signed: true, query: byAccount,
		},

		{Method: "GET", Pattern: "/auth/sessions", handle: (*exchange).listSessions, query: byAccount},
		{Method: "DELETE", Pattern: "/auth/sessions/*", handle: (*exchange).revokeSession, signed: true},
		{Method: "POST", Pattern: "/auth/sessions/*/refresh", handle: (*exchange).refreshSession, signed: true},

		{
			Method: "GET", Pattern: "/auth/delegated-keys", handle: (*exchange).listDelegatedKeys,
			since: modelAugust2026, query: []string{"accountId", "fundingSourceId"},
		},
		{
			Method: "POST", Pattern: "/auth/delegated-keys", handle: (*exchange).createDelegatedKey,
			since: modelAugust2026, signed: true,
		},
		{
			Method: "GET", Pattern: "/auth/delegated-keys/*", handle: (*exchange).getDelegatedKey,
			since: modelAugust2026,
		},
		{
			Method: "DELETE", Pattern: "/auth/delegated-keys/*", handle: (*exchange).revokeDelegatedKey,
			since: modelAugust2026,
		},
	}
}

func customerRoutes() []routesRoute {
	accountFilters := []string{"limit", "cursor", "customerId", "type", "currency"}
	customerFilters := []string{
		"limit", "cursor", "platformCustomerId", "umaAddress", "customerType", "region", "currency",
		"isIncludingDeleted", "createdAfter", "createdBefore", "updatedAfter", "updatedBefore",
	}
	return []routesRoute{
		{Method: "GET", Pattern: "/config", handle: (*exchange).getConfig, strict: true},
		{Method: "PATCH", Pattern: "/config", handle: (*exchange).updateConfig, strict: true},

		{Method: "GET", Pattern: "/customers", handle: (*exchange).listCustomers, query: customerFilters},
		{
			Method: "POST", Pattern: "/customers", handle: (*exchange).createCustomer,
			idempotentSince: modelDecember2026,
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
		{Method: "GET", Pattern: "/customers/*", handle: (*exchange).getCustomer},
		{Method: "PATCH", Pattern: "/customers/*", handle: (*exchange).updateCustomer, signed: true},

		{
			Method: "GET", Pattern: "/internal-accounts", handle: (*exchange).listAccounts,
			strict: true, query: accountFilters,
		},
		{Method: "PATCH", Pattern: "/internal-accounts/*", handle: (*exchange).setPrivacy, signed: true},
		{Method: "POST", Pattern: "/internal-accounts/*/export", handle: (*exchange).exportWallet, signed: true},
	}
}

func moneyRoutes() []routesRoute {
	return []routesRoute{
		{Method: "POST", Pattern: "/sandbox/internal-accounts/*/fund", handle: (*exchange).fund, strict: true},
		{Method: "POST", Pattern: "/quotes", handle: (*exchange).createQuote, idempotentSince: modelMay2026},
		{Method: "GET", Pattern: "/quotes/*", handle: (*exchange).getQuote, strict: true},
		{
			Method: "POST", Pattern: "/quotes/*/execute", handle: (*exchange).executeQuote,
			idempotentSince: modelMay2026,
		},
		{Method: "GET", Pattern: "/transactions/*", handle: (*exchange).getTransaction, strict: true},
	}
}

func controlRoutes() []routesRoute {
	return []routesRoute{
		{Method: "GET", Pattern: "/_emulator/clock", handle: (*exchange).getClock},
		{Method: "POST", Pattern: "/_emulator/clock", handle: (*exchange).advanceClock},
		{Method: "GET", Pattern: "/_emulator/health", handle: (*exchange).health, strict: true, public: true},
		{Method: "HEAD", Pattern: "/_emulator/health", handle: (*exchange).health, strict: true, public: true},
		{Method: "POST", Pattern: "/_emulator/reset", handle: (*exchange).reset, strict: true},
		{Method: "GET", Pattern: "/_emulator/inbox", handle: (*exchange).listInbox, strict: true, query: []string{"to"}},
		{Method: "GET", Pattern: "/_emulator/requests", handle: (*exchange).listRequests, strict: true},
		{Method: "GET", Pattern: "/_emulator/faults", handle: (*exchange).listFaults, strict: true},
		{Method: "POST", Pattern: "/_emulator/faults", handle: (*exchange).addFault, strict: true},
		{Method: "DELETE", Pattern: "/_emulator/faults", handle: (*exchange).clearFaults, strict: true},
	}
}

// isControl reports whether the route is the emulator's own, and not one of Grid's.
func (r routesRoute) isControl() bool {
	return strings.HasPrefix(r.Pattern, "/_emulator/")
}

// servedUnder reports whether a protocol has the route. Protocols are dates, so they compare as text.
func (r routesRoute) servedUnder(protocol modelProtocol) bool {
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

// pathMatches reports whether a path fits a pattern, in which * is one segment.
func pathMatches(pattern string, segments []string) bool {
	return slices.EqualFunc(strings.Split(pattern, "/"), segments, func(want, got string) bool {
		return want == got || want == "*"
	})
}
