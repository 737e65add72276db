//go:build unix

// Bench times whole gridauth processes against "emulator serve", in turn with
// curl, and prints the figures of docs/performance.md.
//
//	bench BINARY FIRST-RELEASE [PART...]
//
// With no PART it runs them all.
package main

import (
	"context"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/dev/testkeyring"
	"gridauth/pkg/emulator"
)

const (
	rounds = 200
	stored = 1000
	login  = "login --otp " + emulator.OTP
)

// A job is a command to time, with an untimed one that keeps its account the same from round to round.
type job struct {
	command, before string
}

// inTurn times the job on two machines, and calls before, if it is set, ahead of each round.
func (j job) inTurn(a, b machine, before func()) (onA, onB samples) {
	turns := []func(){func() { onA = append(onA, a.do(j)) }, func() { onB = append(onB, b.do(j)) }}
	for round := range rounds {
		if before != nil {
			before()
		}
		// Whichever runs second finds the caches warmer, so they take turns.
		turns[round%2]()
		turns[1-round%2]()
	}
	return onA, onB
}

func jobs() []job {
	return []job{
		{command: "credentials list"},
		{command: login, before: "logout"},
		{command: "session refresh"},
		{command: "credentials revoke oauth --yes", before: "credentials add oauth --sandbox-subject bench"},
	}
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: bench BINARY FIRST-RELEASE [PART...]")
	}
	parts := map[string]func(*bench){"commands": (*bench).keystores, "audit": (*bench).audits, "local": (*bench).local, "search": (*bench).searches}
	all, chosen := slices.Sorted(maps.Keys(parts)), os.Args[3:]
	if len(chosen) == 0 {
		chosen = all
	} else if slices.ContainsFunc(chosen, func(name string) bool { return parts[name] == nil }) {
		log.Fatal("the parts are ", strings.Join(all, ", "))
	}
	b := &bench{binary: os.Args[1], firstRelease: os.Args[2], dir: must(os.MkdirTemp("", "bench"))}
	defer func() { _ = os.RemoveAll(b.dir) }()
	for _, name := range chosen {
		parts[name](b)
	}
}

// keystores times the commands with each keystore.
func (b *bench) keystores() {
	b.commands("file", func(string) ([]string, func()) { return nil, func() {} })
	if slices.ContainsFunc(testkeyring.Programs(), func(p string) bool { _, err := exec.LookPath(p); return err != nil }) {
		fmt.Printf("\nNo keyring figures: they need %s.\n", strings.Join(testkeyring.Programs(), ", "))
	} else {
		b.commands("keyring", func(home string) ([]string, func()) {
			bus, stop, err := testkeyring.Start(context.Background(), home)
			return []string{must(bus, err)}, stop
		})
	}
}

// commands compares each job with curl, and with itself on a machine that holds many accounts.
func (b *bench) commands(keystore string, start func(home string) (variables []string, stop func())) {
	grid, stopGrid := b.serve(stored + 1)
	defer stopGrid()
	newMachine := func() (machine, func()) {
		m := b.machine(grid)
		variables, stop := start(m.home)
		return m.with(append(variables, "GRIDAUTH_KEYSTORE="+keystore)...), stop
	}
	lean, stopLean := newMachine()
	defer stopLean()
	full, stopFull := newMachine()
	defer stopFull()
	accounts := strings.Fields(lean.run("accounts list --jq .[].id").output)
	for _, id := range accounts[1:] {
		full.run(login + " --account " + id)
	}
	full = full.with("GRIDAUTH_ACCOUNT=" + accounts[1])
	lean.run(login)

	fmt.Printf("\n%s keystore, medians of %d rounds\n\n", keystore, rounds)
	fmt.Println("| Command | Time | curl | In curls | Requests | Connections | Resident | With 1,000 accounts stored |\n|---|---|---|---|---|---|---|---|")
	for _, j := range jobs() {
		var curl samples
		alone, crowded := j.inTurn(lean, full, func() { curl = append(curl, lean.curl(grid)) })
		requests, connections := lean.count(grid, j)
		fmt.Printf("| `%s` | %s | %s | %.2f | %d | %d | %.0f MB | %+.0f%% |\n", j.command, millis(alone.median()), millis(curl.median()),
			ratio(alone, curl), requests, connections, alone.resident(), 100*(ratio(crowded, alone)-1))
	}
}

func (b *bench) audits() {
	const accounts, delay = 200, 50 * time.Millisecond
	grid, stop := b.serve(accounts)
	defer stop()
	slow := relay(grid, delay)
	defer slow.Close()
	m := b.machine(slow.URL + emulator.BasePath)
	var serial, concurrent samples
	for range 3 {
		serial, concurrent = append(serial, m.run("accounts audit --csv --concurrency 1")), append(concurrent, m.run("accounts audit --csv"))
	}
	fmt.Printf("\naccounts audit\n\n| Case | Time | Against | Ratio | Resident |\n|---|---|---|---|---|\n")
	fmt.Printf("| %d accounts, %v a reply | %s | %s one at a time | %.1f times as fast | %.0f MB |\n",
		accounts, delay, millis(concurrent.median()), millis(serial.median()), ratio(serial, concurrent), concurrent.resident())

	smallGrid, stopSmall := b.serve(1_000)
	defer stopSmall()
	largeGrid, stopLarge := b.serve(10_000)
	defer stopLarge()
	var small, large samples
	for range 15 {
		small, large = append(small, b.machine(smallGrid).discard("accounts audit --json")), append(large, b.machine(largeGrid).discard("accounts audit --json"))
	}
	fmt.Printf("| 10,000 accounts | %s | %s for 1,000 | %.1f times as long | %.0f MB |\n", millis(large.median()), millis(small.median()), ratio(large, small), large.resident())
}

func millis(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}
