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

// search times finding one customer, first by reading all of them and then with an index.
func (b bench) search() {
	printHeadings("accounts list --search", "Case", "Time", "Requests", "Resident", "Against")
	b.searchWithoutIndex()
	b.searchWithIndex()
}

// serveCustomers starts an emulator under protocol 2026-12, whose customers signed up at different times.
func (b bench) serveCustomers(customers int) (baseURL string, stop func()) {
	return b.serve(customers, "--protocol", string(emulator.December2026))
}

// searchWithoutIndex compares a search with reading the list a page at a time, on a slow network.
func (b bench) searchWithoutIndex() {
	const (
		customers = 10_000
		wanted    = "customer7777@"
		delay     = 100 * time.Millisecond
		rounds    = 3
	)
	baseURL, stop := b.serveCustomers(customers)
	defer stop()
	slow := startRelay(baseURL, delay)
	defer slow.Close()
	m := b.newMachine(slow.baseURL())
	client := must(grid.New(grid.Config{
		BaseURL:      slow.baseURL(),
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
	}))

	results := measure(rounds,
		func() sample { return readEveryCustomer(client) },
		func() sample { return m.findOne(wanted) },
	)
	pageByPage := results[0]
	searches := results[1]
	counted := slow.count(func() { m.findOne(wanted) })
	printRow(
		fmt.Sprintf("%s customers, %v a reply", number(customers), delay),
		millis(searches.median()),
		number(counted.requests),
		megabytes(searches.peakMegabytes()),
		fmt.Sprintf("%s a page at a time; %.1f times as fast", millis(pageByPage.median()), ratio(pageByPage, searches)),
	)
}

// readEveryCustomer times reading the whole list in this process, a page at a time.
func readEveryCustomer(client *grid.Client) sample {
	start := time.Now()
	for _, err := range client.Customers(context.Background(), "") {
		check(err)
	}
	return sample{elapsed: time.Since(start)}
}

// searchWithIndex times making an index, and compares a search that uses it with one that does not.
func (b bench) searchWithIndex() {
	const (
		customers = 100_000
		wanted    = "customer77777@"
		rounds    = 21
	)
	baseURL, stop := b.serveCustomers(customers)
	defer stop()
	// An index belongs to one base URL, so the timed runs go through the relay too.
	r := startRelay(baseURL, 0)
	defer r.Close()
	m := b.newMachine(r.baseURL())
	withoutIndex := m.findOne(wanted)

	var (
		path     string
		indexing sample
	)
	counted := r.count(func() {
		path, indexing = m.output("accounts index --jq .file")
	})
	file := must(os.Stat(strings.TrimSpace(path)))
	printRow(
		"Indexing "+number(customers)+" customers",
		millis(indexing.elapsed),
		number(counted.requests),
		megabytes(indexing.megabytes),
		"a file of "+megabytes(float64(file.Size())/1e6),
	)

	results := measure(rounds, func() sample { return m.findOne(wanted) })
	searches := results[0]
	counted = r.count(func() { m.findOne(wanted) })
	printRow(
		number(customers)+" customers, with the index",
		millis(searches.median()),
		number(counted.requests),
		megabytes(searches.peakMegabytes()),
		millis(withoutIndex.elapsed)+" without",
	)
}

// findOne times a search, and checks that it finds just the one customer.
func (m machine) findOne(text string) sample {
	found, s := m.output("accounts list --search " + text)
	if strings.Count(found, "\n") != 1 || !strings.Contains(found, text) {
		log.Panicf("the search for %s found %q", text, found)
	}
	return s
}
