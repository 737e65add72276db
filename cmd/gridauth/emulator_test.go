package main

import (
	"bufio"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"gridauth/pkg/emulator"
)

// unconfigured returns a machine that is pointed at nothing.
func unconfigured(t *testing.T) *world {
	return newWorld(t, emulator.Config{}).withoutVariables()
}

// withoutVariables returns the same machine with no API credentials, sandbox switch or account
// in its variables. GRID_BASE_URL stays, so that nothing can reach for the real Grid.
func (w *world) withoutVariables() *world {
	return w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=", "GRIDAUTH_SANDBOX=", "GRIDAUTH_ACCOUNT=")
}

// serving starts "emulator serve", and returns the machine pointed at it.
func (w *world) serving(flags string) (pointed *world, stop func(os.Signal) result) {
	var stderr strings.Builder
	serve := w.command("emulator serve " + flags)
	serve.Stderr = &stderr
	lines := bufio.NewScanner(must(serve.StdoutPipe()))
	check(serve.Start())
	for lines.Scan() {
		w = w.with(strings.TrimPrefix(lines.Text(), "export "))
		if strings.Contains(lines.Text(), "LIGHTSPARK_GRID_BASE_URL=") {
			break // It is the last.
		}
	}
	return w, func(signal os.Signal) result {
		check(serve.Process.Signal(signal))
		_ = serve.Wait() // the exit code says it
		return result{stderr: stderr.String(), exit: status(serve)}
	}
}

func (w *world) writeSeed(text string) {
	check(os.WriteFile(filepath.Join(w.home, "seed.yaml"), []byte(text), 0o600))
}

func TestServedEmulatorLogsAndEndsCleanly(t *testing.T) {
	t.Parallel()
	w, stop := unconfigured(t).serving("--log --random-codes --rate-limit 1")
	w.want(w.run("login --otp 987654"), 4, "Invalid OTP code")
	w.ok("api GET /customers?email=987654")
	w.ok("otp verify --otp", w.ok("api GET /_emulator/inbox --jq .data[0].code"))
	w.want(w.run("otp send --timeout 2s"), 5, "rate-limiting")
	r := w.want(stop(syscall.SIGTERM), 0, "/verify 401 UNAUTHORIZED: Invalid OTP code\n",
		"GET /customers?email=REDACTED 200 (ignored: email)\n")
	if strings.Contains(r.stderr, "987654") {
		t.Errorf("the log has a code:\n%s", r.stderr)
	}
}

func TestSeedBehindLocal(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	w.writeSeed("accounts:\r\n  - email: kim@example.com\r\n    platformCustomerId: kim\r\n" +
		"    credentials: [{type: oauth, subject: kim}]\r\n")
	r := w.want(w.run("emulator reset --protocol latest --seed seed.yaml"), 0, "protocol 2026-12", "seed.yaml")
	if r.stderr != "" {
		t.Error(r.stderr)
	}
	w.ok("--local --customer kim login --sandbox-subject kim")

	// A bad seed changes nothing.
	w.writeSeed("accounts:\n  - email: kim@example.com\n    balance: 12.50\n")
	w.want(w.run("emulator reset --seed seed.yaml"), 2, "seed.yaml, line 3: balance must be")
	w.want(w.run("emulator serve --seed missing.yaml"), 2, "cannot read missing.yaml")
	w.ok("--local --customer kim session status")

	// The state remembers its seed.
	w.ok("--local api POST /_emulator/reset")
	if sessions := w.ok("--local --customer kim session list --jq length"); sessions != "0" {
		t.Errorf("there are %s sessions", sessions)
	}
}

func TestServeSharesTheLocalState(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	served, stop := w.serving("--local --accounts 3")
	local := w.with("GRIDAUTH_LOCAL=1")
	var waits []func() result
	for range 4 {
		waits = append(waits, start(served.command("accounts create --email a@example.com")))
		waits = append(waits, start(local.command("accounts create --email b@example.com")))
	}
	for _, wait := range waits {
		w.want(wait(), 0)
	}
	if a, b := served.ok("accounts list --jq length"), local.ok("accounts list --jq length"); a != "11" || b != "11" {
		t.Errorf("there are %s and %s accounts", a, b)
	}
	w.want(stop(syscall.SIGTERM), 0)
}

func TestServeRefusesSettingsThatTheStateLacks(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	w.writeSeed("accounts: [{email: kim@example.com}]")
	w.ok("emulator reset --protocol 2026-12 --seed seed.yaml --accounts 2 --currency OUSD")

	served, stop := w.serving("--local --protocol latest --seed ./seed.yaml --currency OUSD --random-codes=false")
	served.ok("--customer kim@example.com credentials list")
	w.want(stop(syscall.SIGTERM), 0)

	w.writeSeed("accounts: [{email: lee@example.com}]")
	for flags, named := range map[string]string{
		"--protocol 2026-08":                 "this --protocol\n",
		"--protocol latest --seed seed.yaml": "this --seed\n",
		"--accounts 1 --currency USDC":       "this --accounts and --currency\n",
	} {
		w.want(w.run("--local emulator serve "+flags), 2, named, "emulator reset")
	}
	w.ok("--local --customer kim@example.com credentials list")
}

func TestTabLeavesTheLocalEmulatorAlone(t *testing.T) {
	t.Parallel()
	// The first would migrate, and the second has a fault to count.
	for _, format := range []string{"v1", "v2-emulator"} {
		w := unconfigured(t).restore(format)
		before := files(w.home)
		w.want(w.run("__complete --local --account", ""), 0, emulator.AccountID)
		if !maps.Equal(before, files(w.home)) {
			t.Errorf("Tab changed the files of %s", format)
		}
	}
}

// TestStoredEmulatorDatabase reads what only version 2 of the emulator's state has.
func TestStoredEmulatorDatabase(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v2-emulator")
	for path, says := range map[string]string{
		"/config":                             `"appName": "Fixture"`,
		"/_emulator/faults":                   `"skip": 1000`,
		"/_emulator/inbox?to=dev@example.com": `"code": "000000"`,
		"/customers?region=US":                `"birthDate": "1990-01-15"`,
		"/internal-accounts":                  `"amount": 5000000`,
		"/customers/external-accounts":        "021000021",
	} {
		w.want(w.run("api GET "+path), 0, says)
	}
	w.want(w.run("api POST /quotes -H Idempotency-Key:fixture -d", `{"source":{"accountId":"`+emulator.AccountID+`"}}`), 0,
		"Quote:d3ab805b-b463-4f23-96e1-51dbfdfd14f1")
}

// TestStoredEmulatorCurrencies uses what only version 3 of the emulator's state has.
func TestStoredEmulatorCurrencies(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v3-emulator")
	w.want(w.run("api GET /internal-accounts?currency=OUSD"), 0, `"amount": 5000000`)
	waiting := w.ok("api GET /internal-accounts?currency=USDC --jq .data[1].id")
	if keys := w.ok("api GET /auth/delegated-keys?accountId=" + waiting + " --jq .data|length"); keys != "0" {
		t.Errorf("%s keys are listed under an account that they were not made on", keys)
	}
	r := w.run("api POST /internal-accounts/" + waiting + "/provision")
	if !strings.Contains(r.stdout+r.stderr, "REISSUE") {
		t.Errorf("got %+v", r)
	}
	w.ok("api POST /_emulator/reset")
	w.want(w.run("api GET /_emulator/currencies --jq [.data[].code]|join(\",\")"), 0, "USDB,OUSD")
}
