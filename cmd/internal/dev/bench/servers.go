//go:build unix

package main

import (
	"bufio"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"gridauth/pkg/emulator"
)

// serve starts an emulator with a number of accounts, and returns its base URL.
func (b bench) serve(accounts int, flags ...string) (baseURL string, stop func()) {
	args := []string{"emulator", "serve", "--jq", ".baseUrl", "--accounts", strconv.Itoa(accounts)}
	cmd := exec.Command(b.binary, append(args, flags...)...)
	stdout := must(cmd.StdoutPipe())
	check(cmd.Start())
	firstLine := must(bufio.NewReader(stdout).ReadString('\n'))
	stop = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	return strings.TrimSpace(firstLine), stop
}

// A relay forwards requests to an emulator, and counts them.
type relay struct {
	*httptest.Server
	requests    atomic.Int32
	connections atomic.Int32
}

// startRelay starts a relay that waits for delay before it forwards each request.
func startRelay(baseURL string, delay time.Duration) *relay {
	target := must(url.Parse(strings.TrimSuffix(baseURL, emulator.BasePath)))
	proxy := httputil.NewSingleHostReverseProxy(target)
	// The default keeps two idle connections, and would open a new one for nearly every concurrent request.
	proxy.Transport = &http.Transport{MaxIdleConnsPerHost: 64}
	r := &relay{}
	r.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		r.requests.Add(1)
		time.Sleep(delay)
		proxy.ServeHTTP(w, req)
	}))
	r.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			r.connections.Add(1)
		}
	}
	r.Start()
	return r
}

func (r *relay) baseURL() string {
	return r.URL + emulator.BasePath
}

// traffic is what went through a relay.
type traffic struct {
	requests    int
	connections int
}

// count calls work, and returns the traffic that it caused.
func (r *relay) count(work func()) traffic {
	r.requests.Store(0)
	r.connections.Store(0)
	work()
	return traffic{requests: int(r.requests.Load()), connections: int(r.connections.Load())}
}
