package emulator

import (
	"fmt"
	"path/filepath"
	"testing"

	"gridauth/pkg/emulator/internal/seed"
)

// BenchmarkRequests times requests whose cost must not depend on how much the emulator holds.
func BenchmarkRequests(b *testing.B) {
	quote := `{"source":{"accountId":"` + seed.FixedID("InternalAccount", "seed1") + `"}}`
	for _, size := range []struct{ accounts, payments int }{{1, 300}, {100_000, 10_000}} {
		const format = "accounts: [{email: kim@example.com, transactions: [{amount: 1, count: %d}]}]"
		config := Config{Accounts: size.accounts, Seed: must(ParseSeed(fmt.Appendf(nil, format, size.payments)))}
		for place, file := range map[string]string{"memory": "", "disk": filepath.Join(b.TempDir(), "state.json")} {
			config.StateFile = file
			e := must(New(config))
			must(0, e.Advance(b.Context(), 0)) // The first write makes the database.
			run := func(name, method, path, body string) {
				b.Run(fmt.Sprintf("%s/%s/accounts=%d", name, place, size.accounts), func(b *testing.B) {
					for b.Loop() {
						if a := sendTo(b.Context(), e, method, path, body); a.status/100 != 2 {
							b.Fatal(a.raw)
						}
					}
				})
			}
			run("transactions", "GET", "/transactions?customerId="+kimsID("Customer"), "")
			run("quote", "POST", "/quotes", quote)
			run("fixture", "POST", "/_emulator/customers", payer+"}")
		}
	}
}
