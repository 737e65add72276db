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
	"sync"
	"sync/atomic"
	"time"

	"gridauth/pkg/emulator"
)

// serve starts an emulator with a number of accounts, and returns its base URL.
func (b bench) serve(accounts int, flags ...string) (baseURL string, stop func()) {
	return b.serveWith(append(flags, "--accounts", strconv.Itoa(accounts))...)
}

// serveWith starts an emulator with these flags, and returns its base URL.
func (b bench) serveWith(flags ...string) (baseURL string, stop func()) {
	args := []string{"emulator", "serve", "--jq", ".baseUrl"}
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
	trips       tripCounter
}

// A tripCounter counts the waits for Grid: the longest chain of requests in which
// each was sent after the one before was answered. So requests that overlap count once.
type tripCounter struct {
	mu      sync.Mutex
	longest int
}

// begin notes a request, and returns the function to call when it is answered.
func (c *tripCounter) begin() (answered func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	chain := c.longest + 1
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.longest = max(c.longest, chain)
	}
}

// take returns the count, and starts a new one.
func (c *tripCounter) take() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	longest := c.longest
	c.longest = 0
	return longest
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
		answered := r.trips.begin()
		time.Sleep(delay)
		answered() // before the reply, which the next request may follow at once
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
	roundTrips  int
}

// count calls work, and returns the traffic that it caused.
func (r *relay) count(work func()) traffic {
	r.requests.Store(0)
	r.connections.Store(0)
	r.trips.take()
	work()
	return traffic{requests: int(r.requests.Load()), connections: int(r.connections.Load()), roundTrips: r.trips.take()}
}
