package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/unicode"

	"gridauth/pkg/emulator"
)

// TestScripts runs testdata/*.txtar under each protocol, and holds every
// request and reply to that protocol's API description, where we have it.
func TestScripts(t *testing.T) {
	t.Parallel()
	for _, protocol := range protocols {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			s := loadSpec(protocol)
			var started atomic.Int32
			t.Cleanup(func() {
				s.report(t)
				all := int(started.Load()) == len(must(filepath.Glob("testdata/*.txtar")))
				if s != nil && all && len(s.unused) > 0 {
					t.Errorf("no script succeeds at %q", slices.Sorted(maps.Keys(s.unused)))
				}
			})
			testscript.Run(t, testscript.Params{
				Files:               scripts(protocol),
				RequireExplicitExec: true,
				Setup: func(env *testscript.Env) error {
					started.Add(1)
					w := newWorld(t, emulator.Config{Protocol: protocol, Accounts: 3})
					w.set(func() { w.spec = s })
					env.Values["world"] = w
					env.Vars = slices.Concat(env.Vars, w.env, []string{
						"HOME=" + env.WorkDir,
						"GRIDAUTH_HOME=" + filepath.Join(env.WorkDir, "home"),
						"PROTOCOL=" + string(protocol),
						"URL=" + w.url,
						"ACCOUNT=" + emulator.AccountID, "NOBODY=11111111-1111-4111-8111-111111111111",
					})
					return nil
				},
				Condition: func(name string) (bool, error) {
					named, ok := map[string]emulator.Protocol{
						"may":      emulator.May2026,
						"august":   emulator.August2026,
						"december": emulator.December2026,
					}[name]
					if !ok {
						return false, errors.New("unknown condition")
					}
					return named == protocol, nil
				},
				Cmds: scriptCommands(),
			})
		})
	}
}

// scripts returns them all, except that the everyday suite runs the older
// protocols on those alone that differ most under them.
func scripts(protocol emulator.Protocol) []string {
	if !testing.Short() || protocol == emulator.December2026 {
		return must(filepath.Glob("testdata/*.txtar"))
	}
	return []string{"testdata/main_job.txtar", "testdata/otp.txtar", "testdata/trust.txtar"}
}

func scriptCommands() map[string]func(*testscript.TestScript, bool, []string) {
	commands := map[string]func(*testscript.TestScript, bool, []string){}
	add := func(name string, run func(ts *testscript.TestScript, w *world, args []string)) {
		commands[name] = func(ts *testscript.TestScript, negated bool, args []string) {
			if negated {
				ts.Fatalf("%s cannot be negated", name)
			}
			w, _ := ts.Value("world").(*world)
			run(ts, w, args)
		}
	}
	exits := func(ts *testscript.TestScript, want int, args []string) {
		got, err := 0, ts.Exec("gridauth", args...)
		if e, ok := errors.AsType[*exec.ExitError](err); ok {
			got, err = e.ExitCode(), nil
		}
		ts.Check(err)
		if got != want {
			ts.Fatalf("exit %d, want %d", got, want)
		}
	}
	// gridauth ARGS: the command succeeds.
	add("gridauth", func(ts *testscript.TestScript, _ *world, args []string) { exits(ts, 0, args) })
	// exits CODE gridauth ARGS: the command fails with exactly this code.
	add("exits", func(ts *testscript.TestScript, _ *world, args []string) {
		exits(ts, must(strconv.Atoi(args[0])), args[2:])
	})
	// capture VARIABLE: keep the last output.
	add("capture", func(ts *testscript.TestScript, _ *world, args []string) {
		ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
	})
	// write FILE TEXT: write exactly TEXT. With -windows, as UTF-16 with CRLF.
	add("write", func(ts *testscript.TestScript, _ *world, args []string) {
		text := strings.ReplaceAll(args[len(args)-1], `\n`, "\n")
		if args[0] == "-windows" {
			encoder := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
			text = must(encoder.String(strings.ReplaceAll(text, "\n", "\r\n")))
		}
		ts.Check(os.WriteFile(ts.MkAbs(args[len(args)-2]), []byte(text), 0o600))
	})
	// requests: print the requests that Grid has had since the last time.
	add("requests", func(ts *testscript.TestScript, w *world, _ []string) {
		_, _ = fmt.Fprint(ts.Stdout(), strings.Join(append(w.sent(), ""), "\n"))
	})
	// advance DURATION: move Grid's clock.
	add("advance", func(ts *testscript.TestScript, w *world, args []string) {
		ts.Check(w.emulator.Advance(w.Context(), must(time.ParseDuration(args[0]))))
	})
	// quote AMOUNT: fund the account, and set $QUOTE to a quote that sends millionths of a USDB to a bank.
	add("quote", func(ts *testscript.TestScript, w *world, args []string) {
		ts.Setenv("QUOTE", w.quote(must(strconv.Atoi(args[0]))))
	})
	// business: turn to the account of a new business customer.
	add("business", func(ts *testscript.TestScript, w *world, _ []string) {
		ts.Setenv("GRIDAUTH_ACCOUNT", w.turnTo(business).account)
	})
	// fault JSON: have Grid fail, as POST /_emulator/faults does.
	add("fault", func(_ *testscript.TestScript, w *world, args []string) { w.post("/_emulator/faults", args[0]) })
	// rewrite [FIELD VALUE]: change a field in Grid's replies, or stop.
	add("rewrite", func(_ *testscript.TestScript, w *world, args []string) {
		w.intercept(nil)
		if len(args) > 0 {
			w.intercept(rewriting(args[0], args[1]))
		}
	})
	// grid FLAGS: put a new Grid at the same URL.
	add("grid", func(ts *testscript.TestScript, w *world, args []string) {
		c := emulator.Config{Protocol: emulator.Protocol(ts.Getenv("PROTOCOL"))}
		flags := flag.NewFlagSet("grid", flag.PanicOnError)
		flags.IntVar(&c.Accounts, "accounts", 1, "")
		flags.BoolVar(&c.HostedSandbox, "hosted-sandbox", false, "")
		flags.BoolVar(&c.KeepRefreshed, "keep-refreshed", false, "")
		flags.BoolVar(&c.RequireConsent, "require-consent", false, "")
		flags.StringVar((*string)(&c.ErrorShape), "errors", "", "")
		ts.Check(flags.Parse(args))
		w.set(func() {
			w.emulator = must(emulator.New(c))
			if c.ErrorShape == emulator.Live {
				w.spec = nil // the live service does not follow its description
			}
		})
	})
	// stored: print the name, mode and content of every file that gridauth keeps.
	add("stored", func(ts *testscript.TestScript, _ *world, _ []string) {
		home := ts.Getenv("GRIDAUTH_HOME")
		out := ts.Stdout()
		for name, content := range files(home) {
			_, _ = fmt.Fprintf(out, "%s %v\n%s\n", name, must(os.Stat(filepath.Join(home, name))).Mode(), content)
		}
	})
	return commands
}
