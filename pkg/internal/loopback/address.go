// Package loopback knows which addresses are this machine's own, and serves the
// [Link] through which a browser hands its answers to a command.
package loopback

import (
	"net/netip"
	"net/url"
	"strings"
)

// isHost reports whether host, with no port, is localhost or a loopback address.
func isHost(host string) bool {
	if strings.EqualFold(host, "localhost") {
		return true
	}
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback()
}

// Secure reports whether a secret may be sent to u: it is https, or http that
// does not leave the machine.
func Secure(u *url.URL) bool {
	switch u.Scheme {
	case "https":
		return u.Hostname() != ""
	case "http":
		return isHost(u.Hostname())
	default:
		return false
	}
}
