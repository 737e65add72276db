//go:build unix

package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// audit times "accounts audit".
func (b bench) audit() {
	printHeadings("accounts audit", "Case", "Time", "Against", "Ratio", "Resident")
	b.auditConcurrency()
	b.auditGrowth()
}

// auditConcurrency compares the default concurrency with one request at a time, on a slow network.
func (b bench) auditConcurrency() {
	const (
		accounts = 200
		delay    = 50 * time.Millisecond
		rounds   = 3
	)
	baseURL, stop := b.serve(accounts)
	defer stop()
	slow := startRelay(baseURL, delay)
	defer slow.Close()
	m := b.newMachine(slow.baseURL())

	results := measure(rounds,
		m.trial(job{command: "accounts audit --csv --concurrency 1"}),
		m.trial(job{command: "accounts audit --csv"}),
	)
	serial := results[0]
	concurrent := results[1]
	printRow(
		fmt.Sprintf("%s accounts, %v a reply", number(accounts), delay),
		millis(concurrent.median()),
		millis(serial.median())+" one at a time",
		fmt.Sprintf("%.1f times as fast", ratio(serial, concurrent)),
		megabytes(concurrent.peakMegabytes()),
	)
}

// auditGrowth shows how the time grows with the number of accounts.
func (b bench) auditGrowth() {
	const (
		fewAccounts  = 1_000
		manyAccounts = 10_000
		rounds       = 15
	)
	smallURL, stopSmall := b.serve(fewAccounts)
	defer stopSmall()
	largeURL, stopLarge := b.serve(manyAccounts)
	defer stopLarge()

	results := measure(rounds,
		func() sample { return b.newMachine(smallURL).run("accounts audit --json") },
		func() sample { return b.newMachine(largeURL).run("accounts audit --json") },
	)
	small := results[0]
	large := results[1]
	printRow(
		number(manyAccounts)+" accounts",
		millis(large.median()),
		millis(small.median())+" for "+number(fewAccounts),
		fmt.Sprintf("%.1f times as long", ratio(large, small)),
		megabytes(large.peakMegabytes()),
	)
}

// triage times "accounts audit --since" on a slow network, for every account and for a file that names
// them all. It compares each with the least time that four requests for each account can take.
func (b bench) triage() {
	printHeadings("accounts audit --since", "Case", "Time", "Against", "Ratio", "Resident")
	const (
		accounts           = 2_000
		delay              = 100 * time.Millisecond
		concurrency        = 64
		requestsPerAccount = 4
		rounds             = 3
	)
	baseURL, stop := b.serveCustomers(accounts)
	defer stop()
	slow := startRelay(baseURL, delay)
	defer slow.Close()
	m := b.newMachine(slow.baseURL())
	file := writeDesksFile(b.newMachine(baseURL))

	command := fmt.Sprintf("accounts audit --since 2h --concurrency %d --json", concurrency)
	results := measure(rounds,
		func() sample { return m.triage(command, accounts) },
		func() sample { return m.triage(command+" --file "+file, accounts) },
	)
	limit := accounts * requestsPerAccount * delay / concurrency
	for i, named := range []string{"accounts", "mixed rows"} {
		printRow(
			fmt.Sprintf("%s %s, %v a reply", number(accounts), named, delay),
			millis(results[i].median()),
			fmt.Sprintf("%s, the limit at %d at a time", millis(limit), concurrency),
			fmt.Sprintf("%.2f times as long", results[i].median().Seconds()/limit.Seconds()),
			megabytes(results[i].peakMegabytes()),
		)
	}
}

// writeDesksFile writes a file that names every customer, in each of four ways by turns, and returns its path.
func writeDesksFile(m machine) string {
	const ways = "[(.email|ascii_upcase),.platformCustomerId,.customerId,.id]"
	listed, _ := m.output("accounts list --jq .[]|" + ways + "|@tsv")
	rows := []string{"Ticket,Customer"}
	for line := range strings.Lines(listed) {
		references := strings.Fields(line)
		ticket := len(rows)
		rows = append(rows, fmt.Sprintf("%d,%s", ticket, references[ticket%len(references)]))
	}
	path := filepath.Join(m.home, "phished.csv")
	check(os.WriteFile(path, []byte(strings.Join(rows, "\n")), 0o600))
	return path
}

// triage times an audit, and checks that it has made every check of each account.
func (m machine) triage(command string, accounts int) sample {
	report, s := m.output(command)
	if got := strings.Count(report, `"notChecked": []`); got != accounts {
		log.Panicf("%s answered for %d accounts of %d", command, got, accounts)
	}
	return s
}
