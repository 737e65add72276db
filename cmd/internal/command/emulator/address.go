package emulator

import (
	"cmp"
	"net"
	"net/http"
	"strconv"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

// listenAddress returns --addr as it is to be listened on, and whether other machines could reach it.
func listenAddress(o *serveOptions) (addr string, remote bool, err error) {
	host, port, err := net.SplitHostPort(o.Addr)
	if err != nil || !isPort(port) {
		return "", false, input.Errorf("--addr must be an address and a port, such as 127.0.0.1:8420")
	}
	if host == "" && o.AllowRemote {
		return o.Addr, true, nil // No host means every interface.
	}
	addr = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	if grid.IsLoopback("http://" + addr) {
		return addr, false, nil
	}
	if !o.AllowRemote {
		return "", false, input.Errorf("--addr must be a loopback address and a port, such as 127.0.0.1:8420").
			WithHint("in a container, add --allow-remote")
	}
	return addr, true, nil
}

// isPort reports whether s is a port number. An empty one means any free port.
func isPort(s string) bool {
	_, err := strconv.ParseUint(s, 10, 16)
	return s == "" || err == nil
}

// onlyLoopbackNames refuses a request for any other Host. A web page can point its own
// name at 127.0.0.1, and the emulator's API credentials are public.
func onlyLoopbackNames(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !grid.IsLoopback("http://" + r.Host) {
			const reason = "The emulator answers only to localhost and loopback addresses. " +
				"To reach it by another name, serve it with --allow-remote."
			http.Error(w, reason, http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// localAddress returns where a client on this machine finds a listener, even one on every interface.
func localAddress(listener net.Addr) string {
	if tcp, ok := listener.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", strconv.Itoa(tcp.Port))
	}
	return listener.String()
}
