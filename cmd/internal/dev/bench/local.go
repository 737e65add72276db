//go:build unix

package main

import "fmt"

// local times a login on the emulator behind --local: with many accounts against
// one, and with one against the first release, which kept its state in a JSON file.
func (b *bench) local() {
	start := func(binary string, accounts int) (machine, sample) {
		m := b.machine("").with("GRIDAUTH_LOCAL=1")
		m.binary = binary
		return m, m.run(fmt.Sprint("emulator reset --accounts ", accounts))
	}
	compare := func(accounts int, against, binary string) {
		other, _ := start(binary, 1)
		m, reset := start(b.binary, accounts)
		these, others := job{command: login, before: "logout"}.inTurn(m, other, nil)
		fmt.Printf("| %d | %s | %s %s | %.2f | %.0f MB | %s |\n",
			accounts, millis(these.median()), millis(others.median()), against, ratio(these, others), these.resident(), millis(reset.elapsed))
	}
	fmt.Printf("\n--local, medians of %d rounds\n\n", rounds)
	fmt.Println("| Accounts | Login | Against | Ratio | Resident | Reset |\n|---|---|---|---|---|---|")
	compare(1, "in the first release", b.firstRelease)
	compare(10_000, "with one account", b.binary)
	compare(100_000, "with one account", b.binary)
}
