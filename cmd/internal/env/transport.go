package env

import (
	"net/http"
	"time"

	"gridauth/cmd/internal/term/ui"
)

// network returns the transport that reaches servers. It honours the proxy
// variables and the system's certificates.
func (r run) network() http.RoundTripper {
	if r.process.Network != nil {
		return r.process.Network
	}
	return &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		ForceAttemptHTTP2:   true,
		MaxIdleConnsPerHost: MaxConcurrency,
		IdleConnTimeout:     30 * time.Second,
	}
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
