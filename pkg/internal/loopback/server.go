package loopback

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"
)

// A Server is a web server for one browser on this machine.
type Server struct {
	host      string // with the port, as a browser sends it
	listeners []net.Listener
	http      http.Server
}

// Listen binds port, or a free one if it is 0, for host, which is localhost or 127.0.0.1.
func Listen(ctx context.Context, host string, port int) (*Server, error) {
	var config net.ListenConfig
	v4, err := config.Listen(ctx, "tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	_, bound, _ := net.SplitHostPort(v4.Addr().String())
	s := &Server{host: net.JoinHostPort(host, bound), listeners: []net.Listener{v4}}
	if host != "localhost" {
		return s, nil
	}
	// A browser tries ::1 first for localhost, so no other program may have that port.
	v6, err := config.Listen(ctx, "tcp", net.JoinHostPort("::1", bound))
	if portIsTaken(err) {
		s.Close()
		return nil, err
	}
	if err == nil { // the machine may have no IPv6
		s.listeners = append(s.listeners, v6)
	}
	return s, nil
}

// The errors of Windows for a port that another program holds. There, syscall.EADDRINUSE
// is a number that Go made up, which no call returns. No other system has numbers so high.
const (
	wsaeacces     = syscall.Errno(10013) // if the program asked for the port exclusively
	wsaeaddrinuse = syscall.Errno(10048)
)

// portIsTaken reports whether listening failed because another program holds the port.
func portIsTaken(err error) bool {
	return errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, wsaeaddrinuse) || errors.Is(err, wsaeacces)
}

// Origin returns the server's origin, such as http://localhost:49152.
func (s *Server) Origin() string { return "http://" + s.host }

// Serve starts serving, and returns. Requests for another Host, which is how
// DNS rebinding looks, and writes from another Origin never reach handler.
func (s *Server) Serve(handler http.Handler) {
	s.http.ReadHeaderTimeout = 10 * time.Second
	s.http.ErrorLog = log.New(io.Discard, "", 0)
	s.http.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", Page{}.policy())
		h.Set("Cache-Control", "no-store")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		if !s.allows(r) {
			http.Error(w, "Forbidden", http.StatusForbidden)
			return
		}
		handler.ServeHTTP(w, r)
	})
	for _, l := range s.listeners {
		go func() { _ = s.http.Serve(l) }()
	}
}

// allows reports whether a request is for this server, and is either from one of
// its own pages or a plain visit.
func (s *Server) allows(r *http.Request) bool {
	if r.Host != s.host {
		return false
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		return r.Method == http.MethodGet
	}
	return origin == s.Origin()
}

// Close stops the server, giving a reply under way a moment to reach the browser.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), 250*time.Millisecond)
	defer cancel()
	_ = s.http.Shutdown(ctx)
	_ = s.http.Close()
	for _, l := range s.listeners {
		_ = l.Close()
	}
}

// Await returns the first value from results, unless ctx ends or timeout
// passes. A timeout of zero is five minutes, the life of Grid's challenges.
func Await[T any](ctx context.Context, results <-chan T, timeout time.Duration) (value T, err error) {
	if timeout == 0 {
		timeout = 5 * time.Minute
	}
	select {
	case value = <-results:
		return value, nil
	case <-time.After(timeout):
		return value, fmt.Errorf("timed out: nothing came from the browser in %v", timeout)
	case <-ctx.Done():
		return value, ctx.Err()
	}
}
