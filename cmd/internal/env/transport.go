package env

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"time"

	"gridauth/cmd/internal/term/ui"
)

// network returns the transport that reaches servers.
func (r run) network() http.RoundTripper {
	if r.process.Network != nil {
		return r.process.Network
	}
	return &network{plain: newTransport(), secure: sync.OnceValues(newSecureTransport)}
}

// networkTo is [run.network] for one server. It fails at once if a setting on the way there cannot be used.
func (r run) networkTo(baseURL string) (http.RoundTripper, error) {
	transport := r.network()
	own, isOwn := transport.(*network)
	if !isOwn {
		return transport, nil
	}
	server, err := url.Parse(baseURL)
	if err != nil {
		return nil, err
	}
	_, _, err = own.route(server)
	return own, err
}

// A network is the machine's own transport. It honours the proxy and certificate variables.
type network struct {
	plain *http.Transport
	// secure reads the certificates, which only https needs.
	secure func() (*http.Transport, error)
}

func (n *network) route(server *url.URL) (*http.Transport, proxy, error) {
	via, err := proxyFor(server)
	if err != nil || server.Scheme != "https" {
		return n.plain, via, err
	}
	transport, err := n.secure()
	return transport, via, err
}

func (n *network) RoundTrip(r *http.Request) (*http.Response, error) {
	transport, via, err := n.route(r.URL)
	if err != nil {
		return nil, err
	}
	resp, err := transport.RoundTrip(r)
	if err != nil && via.url != nil {
		return nil, fmt.Errorf("through the proxy in %s: %w", via.variable, err)
	}
	return resp, err
}

func newTransport() *http.Transport {
	return &http.Transport{
		Proxy: func(r *http.Request) (*url.URL, error) {
			via, err := proxyFor(r.URL)
			return via.url, err
		},
		ForceAttemptHTTP2:   true,
		MaxIdleConnsPerHost: MaxConcurrency,
		IdleConnTimeout:     30 * time.Second,
	}
}

func newSecureTransport() (*http.Transport, error) {
	roots, err := trustedCertificates()
	if err != nil {
		return nil, err
	}
	transport := newTransport()
	transport.TLSClientConfig = &tls.Config{RootCAs: roots}
	return transport, nil
}

// observe adds the spinner to a transport or, under --debug, the trace.
func (r run) observe(label string, transport http.RoundTripper) http.RoundTripper {
	if r.flags.Debug {
		return observed{ui: r.ui, next: r.ui.Secrets.Trace(transport, r.ui.Trace)}
	}
	return observed{ui: r.ui, label: label, next: transport}
}

// observed is a transport that shows a spinner during each request, if it has a label.
type observed struct {
	ui    *ui.UI
	label string
	next  http.RoundTripper
}

func (o observed) RoundTrip(r *http.Request) (*http.Response, error) {
	if o.label != "" {
		defer o.ui.Busy(o.label)()
	}
	return o.next.RoundTrip(r)
}
