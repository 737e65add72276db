package main

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"gridauth/cmd/internal/cli/early"
)

// The tests in this package run the built binary, never the code in-process.
var binary string

func TestMain(m *testing.M) {
	early.Restore()
	testscript.Main(built{m}, map[string]func(){"mint-token": mintToken, "authenticator": authenticator, "wallet": wallet})
}

type built struct{ m *testing.M }

func (b built) Run() int {
	dir := must(os.MkdirTemp("", "gridauth"))
	defer func() { _ = os.RemoveAll(dir) }()
	build := exec.Command("go", "build", "-o", dir, "-ldflags", "-X main.version=v1.2.3-test", ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "building gridauth: %v\n%s", err, output)
		return 1
	}
	binary = filepath.Join(dir, "gridauth")
	catchIgnoredSignals()
	return b.m.Run()
}

// catchIgnoredSignals lets the tests' children get Ctrl-C and hang-ups, even under nohup or
// in a script's background job. A child inherits an ignored signal, but not a caught one.
func catchIgnoredSignals() {
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGHUP} {
		if signal.Ignored(s) {
			signal.Notify(make(chan os.Signal, 1), s)
		}
	}
}

// watchSources reads the binary's source from inside a test. Otherwise go test
// would not know that results depend on it, and would reuse them after a change.
var watchSources = sync.OnceFunc(func() {
	for _, dir := range []string{".", "../internal", "../../pkg", "../../completions"} {
		files(dir)
	}
	must(os.ReadFile("../../go.sum"))
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// skip skips a test that lacks something, except in CI, which must have it all.
func skip(t *testing.T, reason string) {
	t.Helper()
	if os.Getenv("GRIDAUTH_TEST_NO_SKIP") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// need skips the test unless these programs are installed.
func need(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			skip(t, program+" is not installed")
		}
	}
}
