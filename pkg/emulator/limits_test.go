package emulator

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator/internal/seed"
)

// These tests measure the whole process's memory, so none of them is parallel.

// allocated returns how many bytes work allocates in all. That bounds its time too, without a clock.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // A sync.Pool lets go only at the second.
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func repeated(item string, n int) string { return "[" + strings.Repeat(item+",", n) + "]" }

func TestASmallSeedCannotStandForAHugeOne(t *testing.T) {
	accounts := "\naccounts: " + repeated("*a", 15_000)
	// A hundred accounts with these are just at the limit.
	signers := "x-s: &signers {credentials: " + repeated("{sessions: 99}", 50) + "}\n"
	hundred := "\naccounts: " + repeated("*a", 100)
	for _, test := range []struct{ text, says string }{
		{"x-a: &a {currencies: " + repeated("{code: OUSD}", 100) + "}" + accounts, "repeat too much"},
		{"x-a: &a {cards: " + repeated("{}", 100) + "}" + accounts, "repeat too much"},
		{"x-m: &m {}\nx-a: &a {<<: " + repeated("*m", 15_000) + "}" + accounts, "repeat too much"},
		{"x-a: &a {transactions: [{count: 10000}]}" + accounts, "200,000 transactions"},
		{signers + "x-a: &a {<<: *signers, cards: [{}]}" + hundred, "500,000 credentials"},
		{signers + "x-a: &a {<<: *signers, agents: [{}]}" + hundred, "500,000 credentials"},
		{signers + "x-a: &a {<<: *signers, bankAccounts: [{}]}" + hundred, "500,000 credentials"},
		{"accounts: [{fullName: " + strings.Repeat("x", 2001) + "}]", "fullName is over 2,000 characters"},
	} {
		var err error
		used := allocated(func() { _, err = ParseSeed([]byte(test.text)) })
		if !strings.Contains(fmt.Sprint(err), test.says) || used > 50<<20 {
			t.Errorf("%.40s: got %.200v, with %d MiB", test.text, err, used>>20)
		}
	}
}

func TestASeedsTransactionsAreHeldOnce(t *testing.T) {
	const count = 10_000
	text := fmt.Sprintf("accounts: [{email: a@example.com, transactions: [{amount: 1, count: %d}]}]", count)
	before := liveBytes()
	e := must(seededWith(Latest, text))
	if each := (liveBytes() - before) / count; each > 1000 {
		t.Errorf("a transaction takes %d bytes", each)
	}
	runtime.KeepAlive(e)
}

func TestTheLogKeepsLittleOfARequest(t *testing.T) {
	r := newRig(t, Config{})
	huge := strings.Repeat("x", 900_000)
	var fields strings.Builder
	for i := range 30 {
		fmt.Fprintf(&fields, `"%d%s":1,`, i, huge[:1900])
	}
	before := liveBytes()
	for range 10 {
		r.want(r.send("GET", "/customers?platformCustomerId="+huge, ""), 414, "over 8 KiB")
		r.want(r.send("GET", "/"+huge, "", "Authorization", ""), 401, "")
		r.want(r.send(huge, "/customers", ""), 405, "")
		r.want(r.send("POST", "/quotes", "x", "Content-Encoding", huge), 415, "")
		r.want(r.send("POST", "/quotes", "{}", "Idempotency-Key", huge), 400, "Idempotency-Key header is over")
		r.want(r.send("GET", "/customers", "{"+fields.String()+`"a":1}`), 200, "")
	}
	if kept := liveBytes() - before; kept > 1<<20 {
		t.Errorf("%d requests keep %d KiB", len(r.e.Requests()), kept>>10)
	}
	runtime.KeepAlive(r)
}

func TestNothingHugeIsStored(t *testing.T) {
	r := newRig(t, Config{})
	const customer = `{"customerType":"INDIVIDUAL","email":"a@example.com",`
	text := func(n int) string { return `"` + strings.Repeat("<", n) + `"` }
	for field, says := range map[string]string{
		`"fullName":` + text(1_000_000):                                      "over 64 KiB",
		`"fullName":` + text(2001):                                           "fullName is over 2,000 characters",
		`"address":{"line1":` + text(2001) + `}`:                             "line1 is over 2,000 characters",
		`"address":[` + strings.Repeat(text(2000)+",", 9) + `1]`:             "the customer would be over 64 KiB",
		`"address":` + strings.Repeat("[", 9000) + strings.Repeat("]", 9000): "32 levels",
	} {
		r.want(r.send("POST", "/customers", customer+field+"}"), 400, says)
	}
	r.want(r.send("POST", "/customers", customer+`"fullName":`+text(2000)+"}"), 201, "")
	r.want(r.send("POST", "/auth/credentials", addOAuth(`,"groups":`+text(8000))), 202, "")

	update := func(i int) answer {
		body := fmt.Sprintf(`{"customerType":"INDIVIDUAL","businessInfo":{"field%d":%s}}`, i, text(2000))
		return r.send("PATCH", "/customers/"+seed.GeneratedID("Customer", 0), body)
	}
	for i := range 5 {
		r.want(update(i), 200, "")
	}
	r.want(update(5), 400, "would be over 64 KiB")
}

func TestTheClockCannotOverflow(t *testing.T) {
	r := newRig(t, Config{})
	r.advance(800_000 * time.Hour)
	for _, step := range []string{"800000h", "2500000h", "-2500000h"} {
		r.want(r.send("POST", "/_emulator/clock", `{"advance":"`+step+`"}`), 400, "100 years")
	}
	if r.e.Advance(t.Context(), 2_500_000*time.Hour) == nil {
		t.Error("Advance took it")
	}
	r.advance(-800_000 * time.Hour)
	r.login()
}

func TestAQuoteCostsTheSameHoweverManyThereAre(t *testing.T) {
	for _, config := range []Config{{}, onDisk(t)} {
		config.Seed = must(ParseSeed([]byte(`accounts:
  - {email: few@example.com, transactions: [{amount: 1, count: 10}]}
  - {email: many@example.com, transactions: [{amount: 1, count: 3000}]}`)))
		r := newRig(t, config)
		r.advance(0)
		cost := func(name string) uint64 {
			body := `{"source":{"accountId":"` + seed.FixedID("InternalAccount", name) + `"}}`
			return allocated(func() {
				for i := range 10 {
					r.want(r.send("POST", "/quotes", body, "Idempotency-Key", fmt.Sprint(name, i)), 201, "")
				}
			})
		}
		if few, many := cost("seed1"), cost("seed2"); many > 2*few {
			t.Errorf("quotes take %d bytes after 10, and %d after 3,000", few, many)
		}
	}
}
