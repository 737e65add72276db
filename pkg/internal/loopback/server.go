package loopback

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"
)

// A server is a web server for a browser on this machine, which may call it localhost or 127.0.0.1.
type server struct {
	port      int
	listeners []net.Listener
	http      http.Server
}

// listen binds port, or a free one if it is 0.
func listen(ctx context.Context, port int) (*server, error) {
	var config net.ListenConfig
	v4, err := config.Listen(ctx, "tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	s := &server{port: v4.Addr().(*net.TCPAddr).Port, listeners: []net.Listener{v4}}
	// A browser tries ::1 first for localhost, so no other program may have that port.
	v6, err := config.Listen(ctx, "tcp", s.address("::1"))
	if portIsTaken(err) {
		defer s.close() // until then, the system cannot choose this port again
		if port == 0 {
			return listen(ctx, 0)
		}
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

// address returns host with the server's port.
func (s *server) address(host string) string { return net.JoinHostPort(host, strconv.Itoa(s.port)) }

// serve starts serving, and returns. Requests for another Host, which is how
// DNS rebinding looks, and writes from another Origin never reach handler.
func (s *server) serve(handler http.Handler) {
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
func (s *server) allows(r *http.Request) bool {
	if r.Host != s.address("localhost") && r.Host != s.address("127.0.0.1") {
		return false
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		return r.Method == http.MethodGet
	}
	return origin == "http://"+r.Host
}

// close stops the server, giving a reply under way a moment to reach the browser.
func (s *server) close() {
	ctx, cancel := context.WithTimeout(context.Background(), 250*time.Millisecond)
	defer cancel()
	_ = s.http.Shutdown(ctx)
	_ = s.http.Close()
	for _, l := range s.listeners {
		_ = l.Close()
	}
}
