//go:build unix

package main

import (
	"bufio"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestTheCIJobNeedsNoKeyring(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_KEYSTORE=")
	w.want(w.follow("docs/emulator.md", "-eu"), 0, "expired")
}

func TestTheServerOutlivesItsOutput(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	unread, stdout, err := os.Pipe()
	check(err)
	check(unread.Close())

	serve := w.command("emulator serve --log")
	serve.Stdout = stdout
	stderr := must(serve.StderrPipe())
	check(serve.Start())
	check(stdout.Close())
	url := ""
	for lines := bufio.NewScanner(stderr); url == "" && lines.Scan(); {
		_, url, _ = strings.Cut(lines.Text(), "the emulator still serves ")
	}
	if url == "" {
		t.Fatal("it ended with its standard output")
	}
	check(stderr.Close())

	client := w.with("GRID_BASE_URL="+url, "GRID_CLIENT_ID=emulator", "GRID_CLIENT_SECRET=not-a-real-secret")
	client.ok("api GET /customers")
	client.ok("api GET /customers")
	check(serve.Process.Signal(syscall.SIGTERM))
	_ = serve.Wait() // the exit code says it
	if exit := status(serve); exit != 0 {
		t.Errorf("it exited with %d", exit)
	}
}

func TestRepeatedFlags(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	w.writeSeed("accounts: [{email: kim@example.com}]")
	check(os.WriteFile(filepath.Join(w.home, "b.yaml"), []byte("accounts: [{email: lee@example.com}]"), 0o600))
	w.want(w.run("emulator reset --seed seed.yaml --seed b.yaml --seed ./seed.yaml --accounts 5 --accounts 1"), 0,
		"--accounts takes one value")
	if n := w.ok("--local api GET /customers --jq .totalCount"); n != "3" {
		t.Errorf("there are %s customers", n)
	}
}

func TestTheLocalEmulatorsRemedyIsAReset(t *testing.T) {
	t.Parallel()
	const remedy = "gridauth emulator reset --protocol latest"
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	w.ok("emulator reset --protocol 2026-05")
	w.want(w.run("delegated-keys list"), 4, remedy)
	w.want(w.run("accounts create --email a@example.com --phone +15550100"), 4, remedy)
	w.ok("login --otp 000000")
	w.want(w.run("admins add kim email-otp --email kim@example.com --yes"), 4, remedy)
}

func TestThePromptGivesTheCodeOnlyIfItIsFixed(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	w.terminal("login").expect("dev@example.com (in a sandbox it is 000000); or r").press("000000" + enter).ends(0)
	w.ok("emulator reset --random-codes")
	w.terminal("login").expect("dev@example.com; or r").press(ctrlC).ends(130)
}
