//go:build unix

package main

import "fmt"

// local compares a login on the emulator behind --local with one account, and with many.
func (b *bench) local() {
	start := func(accounts int) (machine, sample) {
		m := b.machine("").with("GRIDAUTH_LOCAL=1")
		return m, m.run(fmt.Sprint("emulator reset --accounts ", accounts))
	}
	fmt.Printf("\n--local, medians of %d rounds\n\n", rounds)
	fmt.Println("| Accounts | Login | With one account | Ratio | Resident | Reset |\n|---|---|---|---|---|---|")
	j := job{command: login, before: "logout"}
	for _, accounts := range []int{10_000, 100_000} {
		small, _ := start(1)
		large, reset := start(accounts)
		var one, many samples
		for round := range rounds {
			turns := []func(){func() { one = append(one, small.do(j)) }, func() { many = append(many, large.do(j)) }}
			turns[round%2]()
			turns[1-round%2]()
		}
		fmt.Printf("| %d | %s | %s | %.2f | %.0f MB | %s |\n",
			accounts, millis(many.median()), millis(one.median()), ratio(many, one), many.resident(), millis(reset.elapsed))
	}
}
