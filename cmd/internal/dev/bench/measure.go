//go:build unix

package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"gridauth/pkg/emulator"
)

type bench struct{ binary, firstRelease, dir string }

// serve starts an emulator, and returns its base URL.
func (b *bench) serve(accounts int, flags ...string) (baseURL string, stop func()) {
	cmd := exec.Command(b.binary, append([]string{"emulator", "serve", "--jq", ".baseUrl", "--accounts", fmt.Sprint(accounts)}, flags...)...)
	out := must(cmd.StdoutPipe())
	must(cmd, cmd.Start())
	return strings.TrimSpace(must(bufio.NewReader(out).ReadString('\n'))), func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
}

// A machine is a home folder, and the variables that point it at an emulator.
type machine struct {
	binary, home string
	env          []string
}

func (b *bench) machine(baseURL string) machine {
	home := must(os.MkdirTemp(b.dir, "home"))
	return machine{b.binary, home, []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + home, "GRIDAUTH_HOME=" + home, "GRIDAUTH_KEYSTORE=file", "GRIDAUTH_SANDBOX=1", "GRID_BASE_URL=" + baseURL,
		"GRID_CLIENT_ID=" + emulator.ClientID, "GRID_CLIENT_SECRET=" + emulator.ClientSecret, "GRIDAUTH_ACCOUNT=" + emulator.AccountID,
	}}
}

func (m machine) with(variables ...string) machine {
	m.env = slices.Concat(m.env, variables)
	return m
}

// A sample is one process, from fork to exit.
type sample struct {
	elapsed time.Duration
	// megabytes is an upper bound: a child's peak counts its parent's until exec.
	megabytes float64
	output    string
}

func (m machine) measure(out io.Writer, program string, args ...string) sample {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = m.env, out, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Panicf("%s: %v\n%s", cmd, err, &stderr)
	}
	s := sample{elapsed: time.Since(start)}
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		if s.megabytes = float64(usage.Maxrss) / 1e6; runtime.GOOS != "darwin" {
			s.megabytes *= 1024 // from KiB
		}
	}
	return s
}

func (m machine) run(command string) sample {
	var out strings.Builder
	s := m.measure(&out, m.binary, strings.Fields(command)...)
	s.output = out.String()
	return s
}

func (m machine) discard(command string) sample {
	return m.measure(io.Discard, m.binary, strings.Fields(command)...)
}

func (m machine) curl(baseURL string) sample {
	return m.measure(io.Discard, "curl", "--silent", "--fail", "--user", emulator.ClientID+":"+emulator.ClientSecret,
		baseURL+"/auth/credentials?accountId="+emulator.AccountID)
}

func (m machine) do(j job) sample {
	if j.before != "" {
		m.discard(j.before)
	}
	return m.discard(j.command)
}

// count runs a job once, untimed, through a relay that counts its traffic.
func (m machine) count(baseURL string, j job) (requests, connections int32) {
	r := relay(baseURL, 0)
	defer r.Close()
	m = m.with("GRID_BASE_URL=" + r.URL + emulator.BasePath)
	m.discard(login)
	m.discard(cmp.Or(j.before, "version"))
	r.requests.Store(0)
	r.connections.Store(0)
	m.discard(j.command)
	requests, connections = r.requests.Load(), r.connections.Load()
	m.discard("logout")
	return requests, connections
}

type counter struct {
	*httptest.Server
	requests, connections atomic.Int32
}

// relay forwards to an emulator, after a delay.
func relay(baseURL string, delay time.Duration) *counter {
	c := &counter{}
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(strings.TrimSuffix(baseURL, emulator.BasePath))))
	c.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c.requests.Add(1)
		time.Sleep(delay)
		proxy.ServeHTTP(w, r)
	}))
	c.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			c.connections.Add(1)
		}
	}
	c.Start()
	return c
}

type samples []sample

func (s samples) median() time.Duration {
	return slices.SortedFunc(slices.Values(s), func(a, b sample) int { return cmp.Compare(a.elapsed, b.elapsed) })[len(s)/2].elapsed
}

func (s samples) resident() float64 {
	return slices.MaxFunc(s, func(a, b sample) int { return cmp.Compare(a.megabytes, b.megabytes) }).megabytes
}

func ratio(a, b samples) float64 { return a.median().Seconds() / b.median().Seconds() }
