//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
)

// deskFile measures the memory that the largest file of a desk takes.
func (b bench) deskFile() {
	const customers = 2_000
	baseURL, stop := b.serveCustomers(customers)
	defer stop()
	m := b.newMachine(baseURL)

	printHeadings("A desk's file of 16 MiB", "Case", "Time", "Resident")
	repeated := m.auditLargestFile(0, "Ticket;Email;Agent email\n", func(n int) string {
		return fmt.Sprintf("%d;customer%d@example.com;pat@desk.example\n", n, 2+n%(customers-1))
	})
	printRow("Tickets of "+number(customers)+" customers", millis(repeated.elapsed), megabytes(repeated.megabytes))
	strangers := m.auditLargestFile(failure.ExitRefused, "", func(n int) string { return fmt.Sprintf("c-%d\n", n) })
	printRow("Short ids that match nobody", millis(strangers.elapsed), megabytes(strangers.megabytes))
}

// auditLargestFile audits a file with as many rows as the limit allows, and checks the exit code.
func (m machine) auditLargestFile(wantExit int, heading string, row func(n int) string) sample {
	// The file is not held in memory, since the benchmark's own peak would count as the command's.
	file := must(os.Create(filepath.Join(m.home, "largest.csv")))
	w := bufio.NewWriter(file)
	size := must(w.WriteString(heading))
	for n := 0; size+len(row(n)) <= input.MaxList; n++ {
		size += must(w.WriteString(row(n)))
	}
	check(errors.Join(w.Flush(), file.Close()))

	cmd := exec.Command(m.binary, "accounts", "audit", "--since", "2h", "--json", "--file", file.Name())
	cmd.Env = m.env
	start := time.Now()
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != wantExit {
		log.Panicf("%s: %v, where exit %d was expected", cmd, err, wantExit)
	}
	return sample{elapsed: time.Since(start), megabytes: peakMegabytesOf(cmd.ProcessState)}
}
