package grid

import (
	"net/url"

	"gridauth/pkg/internal/loopback"
)

// IsLoopback reports whether a base URL, with either scheme, names this machine.
func IsLoopback(baseURL string) bool {
	u, err := url.Parse(baseURL)
	return err == nil && loopback.Secure(&url.URL{Scheme: "http", Host: u.Host})
}
