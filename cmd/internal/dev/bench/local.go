//go:build unix

package main

import "fmt"

// local times a login on the emulator behind --local, with many accounts against with one.
func (b bench) local() {
	printHeadings(fmt.Sprintf("--local, medians of %d rounds", commandRounds),
		"Accounts", "Login", "Against", "Ratio", "Resident", "Reset")
	for _, accounts := range []int{10_000, 100_000} {
		small, _ := b.newLocalMachine(1)
		large, reset := b.newLocalMachine(accounts)
		results := measure(commandRounds, small.trial(loginJob()), large.trial(loginJob()))
		withOne := results[0]
		withMany := results[1]
		printRow(
			number(accounts),
			millis(withMany.median()),
			millis(withOne.median())+" with one account",
			fmt.Sprintf("%.2f", ratio(withMany, withOne)),
			megabytes(withMany.peakMegabytes()),
			millis(reset.elapsed),
		)
	}
}

// newLocalMachine returns a machine whose own emulator has a number of accounts, and the time to create them.
func (b bench) newLocalMachine(accounts int) (machine, sample) {
	m := b.newMachine("").with("GRIDAUTH_LOCAL=1", "GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
	reset := m.run(fmt.Sprintf("emulator reset --accounts %d", accounts))
	return m, reset
}
