package emulator

import (
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator/internal/seed"
)

func TestCustomersKeepTheirFields(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		const jane = `"customerType":"INDIVIDUAL","umaAddress":"$jane@uma.example","birthDate":"1990-01-15",` +
			`"region":"MX","currencies":["MXN"]`
		id, _ := r.open(jane)
		r.want(r.send("POST", "/customers", "{"+jane+"}"), 409, "UMA_ADDRESS_EXISTS")
		r.want(r.send("PATCH", "/customers/"+id, `{"customerType":"INDIVIDUAL","nationality":"MX"}`), 200, "")
		a := r.send("PATCH", "/customers/"+id, `{"customerType":"INDIVIDUAL","identifier":"000-00-0000"}`)
		if a.status != 200 || strings.Contains(a.raw, "identifier") {
			r.Errorf("a write-only field gave %s", a.raw)
		}
		for _, field := range []string{`"umaAddress":"$jane@`, `"birthDate":"1990-01-15"`, `"region":"MX"`,
			`"nationality":"MX"`, `"kycStatus":"APPROVED"`} {
			r.want(r.send("GET", "/customers/"+id, ""), 200, field)
		}
		r.want(r.send("POST", "/customers", `{"customerType":"BUSINESS"}`), 400, `"field":"businessInfo"`)
		for _, name := range []string{`null`, `""`, `7`} {
			r.want(r.send("POST", "/customers", `{"customerType":"BUSINESS","businessInfo":{"legalName":`+name+`}}`),
				400, `"field":"businessInfo.legalName"`)
		}
		acme, _ := r.open(`"customerType":"BUSINESS","businessInfo":{"legalName":"Acme"}`)
		r.want(r.send("PATCH", "/customers/"+acme, `{"customerType":"BUSINESS","businessInfo":{"country":"US"}}`),
			200, `{"country":"US","legalName":"Acme"}`)

		for query, n := range map[string]int{
			"/customers?umaAddress=$jane@uma.example": 1, "/customers?umaAddress=$jane@uma.example&platformCustomerId=dev": 0,
			"/customers?region=MX": 1, "/customers?currency=MXN": 1, "/customers?currency=USDB": 3,
			"/customers?customerType=BUSINESS":   1,
			"/customers?isIncludingDeleted=true": 4, "/customers/internal-accounts?currency=USDB": 4,
			"/customers/internal-accounts?currency=USD": 0,
		} {
			r.count(r.send("GET", query, ""), n)
		}

		first := r.want(r.send("POST", "/customers", `{"customerType":"INDIVIDUAL"}`, "Idempotency-Key", "k"), 201, "")
		r.want(r.send("POST", "/customers", `{"customerType":"INDIVIDUAL"}`, "Idempotency-Key", "k"), 200, first.raw)
	})
}

func TestADeletedCustomerIsOnlyMarked(t *testing.T) {
	bothStores(t, Config{Protocol: Latest, Accounts: 3}, func(r rig) {
		const mark = `"isDeleted":true`
		path := "/customers/" + seed.GeneratedID("Customer", 0)
		r.want(r.send("DELETE", path, ""), 200, mark)
		r.want(r.send("DELETE", path, ""), 410, "CUSTOMER_DELETED")
		r.want(r.send("DELETE", "/customers/Customer:none", ""), 404, "USER_NOT_FOUND")
		r.want(r.send("GET", path, ""), 200, mark)

		r.want(r.count(r.send("GET", "/customers?limit=1", ""), 1), 200, `"totalCount":2`)
		for query, n := range map[string]int{
			"":                                   3,
			"platformCustomerId=dev&":            1,
			"updatedAfter=2026-01-06T00:00:00Z&": 1,
		} {
			r.want(r.count(r.send("GET", "/customers?"+query+"isIncludingDeleted=true", ""), n), 200, mark)
			r.count(r.send("GET", "/customers?"+query+"isIncludingDeleted=false", ""), n-1)
		}
		r.count(r.list("credentials", AccountID), 1)
	})
}

func TestTimeFiltersAreInclusive(t *testing.T) {
	const n = 700
	bothStores(t, Config{Protocol: Latest, Accounts: n}, func(r rig) {
		walk := func(query string) (times []string) {
			for page := (answer{}); ; {
				cursor := ""
				if page.NextCursor != "" {
					cursor = "&cursor=" + page.NextCursor
				}
				page = r.want(r.send("GET", "/customers?limit=100"+query+cursor, ""), 200, "")
				for _, c := range page.Data {
					times = append(times, c.CreatedAt)
				}
				if page.NextCursor == "" {
					if page.TotalCount != len(times) {
						r.Errorf("%s: the total is %d, of %d", query, page.TotalCount, len(times))
					}
					return times
				}
			}
		}
		all := walk("")
		distinct := len(slices.Compact(slices.Clone(all)))
		if len(all) != n || !slices.IsSorted(all) || distinct < n/2 || distinct == n {
			r.Fatalf("%d customers were created at %d times", len(all), distinct)
		}
		from, to := all[120], all[480]
		want := slices.DeleteFunc(slices.Clone(all), func(at string) bool { return at < from || at > to })
		offset := url.QueryEscape(must(time.Parse(time.RFC3339, from)).In(time.FixedZone("", 3600)).Format(time.RFC3339))
		for _, query := range []string{
			"&createdAfter=" + from + "&createdBefore=" + to,
			"&updatedAfter=" + offset + "&updatedBefore=" + to,
		} {
			if got := walk(query); !slices.Equal(got, want) {
				r.Errorf("%s: got %d customers, want %d", query, len(got), len(want))
			}
		}
		r.count(r.send("GET", "/customers?createdAfter="+from[:19]+".5Z&createdBefore="+from[:19]+".9Z", ""), 0)

		changed := r.send("PATCH", "/customers/"+seed.GeneratedID("Customer", 9),
			`{"customerType":"INDIVIDUAL","fullName":"N"}`)
		r.want(r.count(r.send("GET", "/customers?updatedAfter=2026-01-06T00:00:00Z", ""), 1), 200, changed.ID)
		r.want(r.send("GET", "/customers?cursor=20", ""), 400, "cursor")
	})
}
