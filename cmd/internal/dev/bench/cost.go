//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"gridauth/pkg/emulator"
)

const (
	// lockdownCommand revokes the lost phone's passkey, and logs in by email to do it.
	lockdownCommand = "lockdown Phone --yes --otp " + emulator.OTP
	// tripDelay is long enough that requests which are sent together are all seen before the first is answered.
	tripDelay = 50 * time.Millisecond
	// revokeRounds is how many times the sessions are made and revoked.
	revokeRounds = 3
)

// cost measures how the work of an incident grows with the wallet, and with the history.
func (b bench) cost() {
	printHeadings("The cost of an incident", "Case", "Measured", "Target")
	b.lockdownTrips(wallet{currencies: 2, sessions: 3}, 24)
	b.lockdownTrips(wallet{currencies: 5, sessions: 3}, 26)
	b.lockdownTrips(wallet{currencies: 2, sessions: 20}, 58)
	b.revokeGrowth()
	b.memoryWithHistory("history --limit 5", 300_000)
	b.memoryWithHistory(lockdownCommand, 200_000)
}

// A wallet is that of a customer who has lost a phone.
type wallet struct {
	currencies int
	sessions   int
}

// machineFor returns a machine that is set to the account of the customer with the wallet.
func (b bench) machineFor(baseURL string) machine {
	m := b.newMachine(baseURL)
	id, _ := m.output("accounts list --search kim@example.com --jq .[0].id")
	return m.on(strings.TrimSpace(id))
}

// serveWallet starts an emulator in which kim@example.com has this wallet.
func (b bench) serveWallet(w wallet) (baseURL string, stop func()) {
	var others []string
	for _, code := range []string{"OUSD", "USDC", "USDT", "EURB"}[:w.currencies-1] {
		others = append(others, "{code: "+code+"}")
	}
	// A seed gives one credential only so many sessions.
	const perPasskey = 100
	passkeys := []string{fmt.Sprintf("{type: PASSKEY, nickname: Phone, sessions: %d}", min(w.sessions, perPasskey))}
	for left := w.sessions - perPasskey; left > 0; left -= perPasskey {
		passkeys = append(passkeys, fmt.Sprintf("{type: PASSKEY, nickname: Laptop, sessions: %d}", min(left, perPasskey)))
	}
	seed := fmt.Sprintf(`
accounts:
  - email: kim@example.com
    currencies: [%s]
    credentials: [%s]`, strings.Join(others, ", "), strings.Join(passkeys, ", "))
	path := filepath.Join(b.dir, "seed.yaml")
	check(os.WriteFile(path, []byte(seed), 0o600))
	return b.serveWith("--protocol", string(emulator.December2026), "--seed", path)
}

func (b bench) lockdownTrips(w wallet, target int) {
	baseURL, stop := b.serveWallet(w)
	defer stop()
	r := startRelay(baseURL, tripDelay)
	defer r.Close()
	m := b.machineFor(r.baseURL())
	counted := r.count(func() { m.run(lockdownCommand) })
	printRow(
		fmt.Sprintf("`lockdown` with its login: %d currencies, %d sessions", w.currencies, w.sessions),
		fmt.Sprintf("%d round trips, of %d requests", counted.roundTrips, counted.requests),
		number(target),
	)
}

func (b bench) revokeGrowth() {
	revoke := func(sessions int) func() sample {
		return func() sample {
			baseURL, stop := b.serveWallet(wallet{currencies: 1, sessions: sessions})
			defer stop()
			m := b.machineFor(baseURL)
			m.run("login email-otp --otp " + emulator.OTP)
			return m.run("session revoke --others --yes")
		}
	}
	results := measure(revokeRounds, revoke(100), revoke(1_000))
	few := results[0].medianCPU()
	many := results[1].medianCPU()
	printRow(
		"`session revoke --others`, 1,000 sessions against 100",
		fmt.Sprintf("%.1f times the CPU: %.2f s against %.2f s", many.Seconds()/few.Seconds(), many.Seconds(), few.Seconds()),
		"12 times",
	)
}

func (b bench) memoryWithHistory(command string, lines int) {
	baseURL, stop := b.serveWallet(wallet{currencies: 2, sessions: 3})
	defer stop()
	m := b.machineFor(baseURL)
	m.writeHistory(baseURL, lines)
	s := m.run(command)
	name, _, _ := strings.Cut(command, " --yes")
	printRow(
		fmt.Sprintf("`%s`, %s lines of history", name, number(lines)),
		fmt.Sprintf("%s, in %.1f s", megabytes(s.megabytes), s.elapsed.Seconds()),
		"60 MB",
	)
}
