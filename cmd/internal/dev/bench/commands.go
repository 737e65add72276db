//go:build unix

package main

import (
	"context"
	"fmt"
	"os/exec"
	"strings"

	"gridauth/cmd/internal/dev/testkeyring"
)

const (
	// commandRounds is how many times a short command is timed.
	commandRounds = 200
	// storedAccounts is how many accounts the busy machine holds a session on.
	storedAccounts = 1_000
)

// commands times the everyday commands with each keystore.
func (b bench) commands() {
	b.commandsWith("file")
	for _, program := range testkeyring.Programs() {
		if _, err := exec.LookPath(program); err != nil {
			fmt.Printf("\nNo keyring figures: they need %s.\n", strings.Join(testkeyring.Programs(), ", "))
			return
		}
	}
	b.commandsWith("keyring")
}

// commandsWith compares each command with curl, and with itself on a machine that holds many accounts.
func (b bench) commandsWith(keystore string) {
	baseURL, stopGrid := b.serve(storedAccounts + 1)
	defer stopGrid()
	single, stopSingle := b.newMachineWith(keystore, baseURL)
	defer stopSingle()
	busy, stopBusy := b.newMachineWith(keystore, baseURL)
	defer stopBusy()

	// The single machine is logged in to the first account, and the busy one to all the others.
	list, _ := single.output("accounts list --jq .[].id")
	others := strings.Fields(list)[1:]
	for _, id := range others {
		busy.run(loginCommand + " --account " + id)
	}
	busy = busy.on(others[0])
	single.run(loginCommand)

	printHeadings(fmt.Sprintf("%s keystore, medians of %d rounds", keystore, commandRounds),
		"Command", "Time", "curl", "In curls", "Requests", "Connections", "Resident",
		"With "+number(storedAccounts)+" accounts stored")
	jobs := []job{
		{command: "credentials list"},
		loginJob(),
		{command: "session refresh"},
		{command: "credentials revoke oauth --yes", prepare: "credentials add oauth --sandbox-subject bench"},
	}
	curlTrial := func() sample { return single.curl(baseURL) }
	for _, j := range jobs {
		results := measure(commandRounds, curlTrial, single.trial(j), busy.trial(j))
		curl := results[0]
		onSingle := results[1]
		onBusy := results[2]
		counted := countTraffic(single, baseURL, j)
		printRow(
			"`"+j.command+"`",
			millis(onSingle.median()),
			millis(curl.median()),
			fmt.Sprintf("%.2f", ratio(onSingle, curl)),
			number(counted.requests),
			number(counted.connections),
			megabytes(onSingle.peakMegabytes()),
			fmt.Sprintf("%+.0f%%", 100*(ratio(onBusy, onSingle)-1)),
		)
	}
}

// newMachineWith returns a machine that uses a keystore. For "keyring" it starts a keyring of its own.
func (b bench) newMachineWith(keystore, baseURL string) (m machine, stop func()) {
	m = b.newMachine(baseURL).with("GRIDAUTH_KEYSTORE=" + keystore)
	if keystore != "keyring" {
		return m, func() {}
	}
	busVariable, stop, err := testkeyring.Start(context.Background(), m.home)
	check(err)
	return m.with(busVariable), stop
}

// countTraffic runs a job once, untimed, through a relay.
func countTraffic(m machine, baseURL string, j job) traffic {
	r := startRelay(baseURL, 0)
	defer r.Close()
	// A session belongs to one base URL, so the relay's needs a login of its own.
	relayed := m.with("GRID_BASE_URL=" + r.baseURL())
	relayed.run(loginCommand)
	if j.prepare != "" {
		relayed.run(j.prepare)
	}
	counted := r.count(func() { relayed.run(j.command) })
	// A logout ends every session that the machine holds on the account, under either URL.
	relayed.run("logout")
	m.run(loginCommand)
	return counted
}
