package emulator

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"gridauth/pkg/emulator/internal/seed"
)

const incidentSeed = `accounts:
  - email: kim@example.com
    cards: [{id: "Card:closed", status: CLOSED}]
    agents: [{id: "Agent:1", name: Shopper, isPaused: true}]
    delegatedKeys:
      - {cardId: "Card:1", signer: shared}
      - {cardId: "Card:2", signer: shared}
      - {cardId: "Card:3"}
    transactions:
      - {amount: 1000000, createdAt: 3d, count: 250}
      - {amount: 2000000, createdAt: 2h, status: PROCESSING}
      - {amount: 3000000, createdAt: 2h, status: FAILED}
      - {amount: 4000000, createdAt: 2h, status: PENDING}
      - {amount: 5000000, createdAt: 1h, type: INCOMING}
      - {amount: 6000000, createdAt: 1h, type: CARD, status: REFUNDED}
      - {amount: 7000000, createdAt: 1m, type: CARD, cardId: "Card:1", to: SHOP}
  - email: lee@example.com
    status: FROZEN
    balance: 5000000
    transactions: [{amount: 1000000, type: CARD, status: DECLINED}]`

func incident(protocol Protocol) Config {
	return Config{Protocol: protocol, Seed: must(ParseSeed([]byte(incidentSeed)))}
}

func kimsID(kind string) string { return seed.FixedID(kind, "seed1") }

func TestListOfTransactions(t *testing.T) {
	bothStores(t, incident(August2026), func(r rig) {
		path := "/transactions?limit=100&customerId=" + kimsID("Customer")
		seen := map[string]bool{}
		last := "9999"
		for page := r.send("GET", path, ""); ; page = r.send("GET", path+"&cursor="+page.NextCursor, "") {
			for _, row := range r.want(page, 200, `"totalCount":256`).Data {
				if row.CreatedAt > last {
					t.Errorf("%s comes after %s", row.CreatedAt, last)
				}
				seen[row.ID], last = true, row.CreatedAt
			}
			if page.NextCursor == "" {
				break
			}
		}
		if len(seen) != 256 {
			t.Errorf("the pages had %d transactions", len(seen))
		}

		yesterday := time.Now().Add(-24 * time.Hour).UTC().Format(time.RFC3339)
		recent := r.count(r.send("GET", path+"&startDate="+yesterday, ""), 6)
		newest := recent.Data[0]
		r.count(r.send("GET", path+"&startDate="+newest.CreatedAt+"&endDate="+newest.CreatedAt, ""), 1)
		r.want(r.send("GET", "/transactions/"+newest.ID, ""), 200, `"settledAmount":{"amount":700,`)
		r.want(r.send("GET", path+"&startDate=yesterday", ""), 400, "startDate")
		r.count(r.send("GET", "/transactions?customerId="+kimsID("InternalAccount"), ""), 0)

		r.send("POST", "/sandbox"+privacyPath+"/fund", `{"amount":2000000}`)
		quote := r.send("POST", "/quotes", quoteBody(AccountID, "bank", "SENDING", 1e6))
		first := r.want(r.send("GET", "/transactions?limit=1", ""), 200, `"totalCount":259`)
		r.want(first, 200, quote.TransactionID+`","status":"PENDING"`)
		r.want(r.send("GET", "/transactions?limit=1&cursor="+first.NextCursor, ""), 200, "INCOMING")
	})
}

func TestCardsAndAgents(t *testing.T) {
	for protocol, names := range map[Protocol][2]string{August2026: {"state", "status"}, Latest: {"status", "state"}} {
		t.Run(string(protocol), func(t *testing.T) {
			bothStores(t, incident(protocol), func(r rig) {
				frozen := `"` + names[0] + `":"FROZEN"`
				r.count(r.send("GET", "/cards?accountId="+kimsID("InternalAccount"), ""), 4)
				r.count(r.send("GET", "/cards?accountId="+AccountID, ""), 0)
				r.want(r.send("PATCH", "/cards/Card:1", `{"`+names[1]+`":"FROZEN"}`), 400, names[1])
				r.want(r.send("PATCH", "/cards/Card:1", "{"+frozen+"}"), 200, frozen)
				r.want(r.send("GET", "/cards/Card:1", ""), 200, frozen)
				r.want(r.send("PATCH", "/cards/Card:closed", "{"+frozen+"}"), 409, "INVALID_STATE_TRANSITION")

				r.count(r.send("GET", "/agents?customerId="+seed.GeneratedID("Customer", 0), ""), 0)
				r.want(r.send("GET", "/agents?customerId="+kimsID("Customer"), ""), 200, `"isPaused":true`)
				r.want(r.send("PATCH", "/agents/Agent:1", `{"isPaused":false}`), 200, "Shopper")
				r.want(r.send("GET", "/agents/Agent:1", ""), 200, `"isPaused":false`)
			})
		})
	}
}

func TestCardsShareASigner(t *testing.T) {
	r := newRig(t, incident(August2026))
	keys := r.list("delegated-keys", kimsID("InternalAccount")).Data
	revoke := func(i int) answer { return r.send("DELETE", "/auth/delegated-keys/"+keys[i].ID, "") }
	r.want(revoke(0), 204, "")
	r.want(r.send("GET", "/auth/delegated-keys/"+keys[1].ID, ""), 200, "REVOKED")
	r.want(revoke(1), 204, "")
	r.want(revoke(2), 204, "")
	r.want(revoke(2), 400, "")
}

func TestAFrozenAccountCannotPay(t *testing.T) {
	r := newRig(t, incident(August2026))
	frozen := seed.FixedID("InternalAccount", "seed2")
	r.want(r.send("GET", "/internal-accounts?customerId="+seed.FixedID("Customer", "seed2"), ""), 200, `"FROZEN"`)
	r.want(r.send("POST", "/quotes", quoteBody(frozen, "bank", "SENDING", 1e6)), 400, "FROZEN")
	r.want(r.send("POST", "/sandbox/internal-accounts/"+frozen+"/fund", `{"amount":1}`), 400, "FROZEN")
}

// describedIn loads one of Grid's API descriptions, or skips the test.
func describedIn(t *testing.T, name string) *openapi3.T {
	t.Helper()
	dir := os.Getenv("GRID_REFERENCE_DIR")
	if dir == "" {
		t.Skip("GRID_REFERENCE_DIR is not set, so nothing is held to Grid's API description")
	}
	return must(openapi3.NewLoader().LoadFromFile(filepath.Join(dir, name)))
}

func fits(schema *openapi3.SchemaRef, raw string) error {
	var value any
	must(0, json.Unmarshal([]byte(raw), &value))
	return schema.Value.VisitJSON(value, openapi3.VisitAsResponse())
}

func (x exchanged) fits(document *openapi3.T) error {
	described := document.Paths.Value(x.described).GetOperation(x.method).Responses.Value(strconv.Itoa(x.status))
	return fits(described.Value.Content["application/json"].Schema, x.raw)
}

func TestIncidentRoutesFollowGridsDescription(t *testing.T) {
	t.Parallel()
	document := describedIn(t, "openapi-2026-08-incident.yaml")
	r := newRig(t, incident(August2026))
	for _, x := range []exchanged{
		{"GET", "/transactions", r.send("GET", "/transactions", "")},
		{"GET", "/cards/{id}", r.send("GET", "/cards/Card:1", "")},
		{"PATCH", "/cards/{id}", r.send("PATCH", "/cards/Card:1", `{"state":"FROZEN"}`)},
		{"GET", "/agents", r.send("GET", "/agents", "")},
		{"GET", "/agents/{agentId}", r.send("GET", "/agents/Agent:1", "")},
		{"PATCH", "/agents/{agentId}", r.send("PATCH", "/agents/Agent:1", `{"isPaused":true}`)},
	} {
		r.want(x.answer, 200, "")
		if err := x.fits(document); err != nil {
			t.Errorf("%s %s: %v", x.method, x.described, err)
		}
		x.raw = strings.NewReplacer(`"customerId"`, `"x"`, `"cardholderId"`, `"x"`).Replace(x.raw)
		if x.fits(document) == nil {
			t.Errorf("%s %s passes without its customer", x.method, x.described)
		}
	}
}
