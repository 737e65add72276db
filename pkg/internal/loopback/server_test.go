package loopback

import (
	"net"
	"os"
	"syscall"
	"testing"
)

func TestPortIsTaken(t *testing.T) {
	for errno, want := range map[syscall.Errno]bool{
		syscall.EADDRINUSE:    true,
		10048:                 true, // WSAEADDRINUSE
		10013:                 true, // WSAEACCES
		syscall.EADDRNOTAVAIL: false,
		10049:                 false, // WSAEADDRNOTAVAIL, from a machine with no IPv6
	} {
		err := &net.OpError{Op: "listen", Net: "tcp", Err: os.NewSyscallError("bind", errno)}
		if got := portIsTaken(err); got != want {
			t.Errorf("error %d: got %v, want %v", errno, got, want)
		}
	}
}

func TestListenRefusesATakenPort(t *testing.T) {
	for _, address := range []string{"127.0.0.1:0", "[::1]:0"} {
		t.Run(address, func(t *testing.T) {
			other, err := new(net.ListenConfig).Listen(t.Context(), "tcp", address)
			if err != nil {
				t.Skipf("this machine cannot listen there: %v", err)
			}
			defer func() { _ = other.Close() }()

			server, err := listen(t.Context(), other.Addr().(*net.TCPAddr).Port)
			if err == nil {
				server.close()
			}
			if !portIsTaken(err) {
				t.Errorf("got %v, want an error for a taken port", err)
			}
		})
	}
}

func TestAnyFreePortIsFreeForIPv6Too(t *testing.T) {
	for range 100 {
		other, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "[::1]:0")
		if err != nil {
			t.Skipf("this machine cannot listen there: %v", err)
		}
		t.Cleanup(func() { _ = other.Close() })
	}
	// The system chooses at random, and in so many tries it comes upon one of those.
	for range 2000 {
		server, err := listen(t.Context(), 0)
		if err != nil {
			t.Fatal(err)
		}
		server.close()
	}
}
