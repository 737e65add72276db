//go:build unix

package main

import (
	"fmt"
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
