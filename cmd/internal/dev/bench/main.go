//go:build unix

// Bench times whole gridauth processes against "emulator serve", and prints the
// figures of docs/performance.md.
//
//	bench BINARY [PART...]
//
// The parts are audit, commands, cost, deskfile, local, search and triage. With no PART it runs them all.
package main

import (
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// A bench is one run of the benchmark.
type bench struct {
	// binary is the gridauth to time.
	binary string
	// dir holds the home folder of each machine.
	dir string
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: bench BINARY [PART...]")
	}
	parts := map[string]func(bench){
		"audit":    bench.audit,
		"commands": bench.commands,
		"cost":     bench.cost,
		"deskfile": bench.deskFile,
		"local":    bench.local,
		"search":   bench.search,
		"triage":   bench.triage,
	}
	all := slices.Sorted(maps.Keys(parts))
	chosen := os.Args[2:]
	if len(chosen) == 0 {
		chosen = all
	}
	for _, name := range chosen {
		if parts[name] == nil {
			log.Fatal("the parts are ", strings.Join(all, ", "))
		}
	}

	if len(chosen) > 1 {
		runApart(os.Args[1], chosen)
		return
	}
	b := bench{binary: os.Args[1], dir: must(os.MkdirTemp("", "bench"))}
	defer func() { _ = os.RemoveAll(b.dir) }()
	parts[chosen[0]](b)
}

// runApart runs each part in a process of its own. On Linux a child's peak memory is never
// reported as less than its parent's, so a part that made this process grow would spoil the next.
func runApart(binary string, parts []string) {
	for _, name := range parts {
		cmd := exec.Command(must(os.Executable()), binary, name)
		cmd.Stdout = os.Stdout
		cmd.Stderr = os.Stderr
		check(cmd.Run())
	}
}

// check ends the benchmark on an error. It panics, so that deferred calls still stop the servers.
func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

// must is [check] for a call that also returns a value.
func must[T any](value T, err error) T {
	check(err)
	return value
}
