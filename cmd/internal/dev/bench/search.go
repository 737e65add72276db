//go:build unix

package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// searches times finding one customer by reading everyone, and with an index.
// Protocol 2026-12 is the one whose customers signed up at different times.
func (b *bench) searches() {
	fmt.Printf("\naccounts list --search\n\n| Case | Time | Requests | Resident | Against |\n|---|---|---|---|---|\n")
	b.searchEveryone()
	b.searchIndex()
}

func (b *bench) searchEveryone() {
	const customers, delay = 10_000, 100 * time.Millisecond
	baseURL, stop := b.serve(customers, "--protocol", string(emulator.December2026))
	defer stop()
	slow := relay(baseURL, delay)
	defer slow.Close()
	m := b.machine(slow.URL + emulator.BasePath)
	client := must(grid.New(grid.Config{BaseURL: slow.URL + emulator.BasePath, ClientID: emulator.ClientID, ClientSecret: emulator.ClientSecret}))
	var serial, parallel samples
	for range 3 {
		start := time.Now()
		for c, err := range client.Customers(context.Background(), "") {
			must(c, err)
		}
		serial = append(serial, sample{elapsed: time.Since(start)})
		slow.requests.Store(0)
		parallel = append(parallel, m.findOne("customer7777@"))
	}
	fmt.Printf("| 10,000 customers, %v a reply | %s | %d | %.0f MB | %s a page at a time; %.1f times as fast |\n",
		delay, millis(parallel.median()), slow.requests.Load(), parallel.resident(), millis(serial.median()), ratio(serial, parallel))
}

func (b *bench) searchIndex() {
	baseURL, stop := b.serve(100_000, "--protocol", string(emulator.December2026))
	defer stop()
	// An index is for one base URL, so the timed runs go through the relay too.
	r := relay(baseURL, 0)
	defer r.Close()
	m := b.machine(r.URL + emulator.BasePath)
	without := m.findOne("customer77777@")
	r.requests.Store(0)
	built := m.run("accounts index --jq .file")
	fmt.Printf("| Indexing 100,000 customers | %s | %d | %.0f MB | a file of %.0f MB |\n",
		millis(built.elapsed), r.requests.Load(), built.megabytes, float64(must(os.Stat(strings.TrimSpace(built.output))).Size())/1e6)
	var indexed samples
	for range 21 {
		r.requests.Store(0)
		indexed = append(indexed, m.findOne("customer77777@"))
	}
	fmt.Printf("| 100,000 customers, with the index | %s | %d | %.0f MB | %s without |\n",
		millis(indexed.median()), r.requests.Load(), indexed.resident(), millis(without.elapsed))
}

func (m machine) findOne(text string) sample {
	s := m.run("accounts list --search " + text)
	if strings.Count(s.output, "\n") != 1 || !strings.Contains(s.output, text) {
		log.Panicf("the search for %s found %q", text, s.output)
	}
	return s
}
