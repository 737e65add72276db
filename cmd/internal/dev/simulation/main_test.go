package simulation

import (
	"os"
	"os/signal"
	"testing"
)

func TestMain(m *testing.M) {
	// A lockdown catches SIGPIPE. The first use of package signal starts goroutines
	// that live as long as the process, so it must come outside virtual time.
	first := make(chan os.Signal, 1)
	signal.Notify(first, os.Interrupt)
	signal.Stop(first)
	m.Run()
}
