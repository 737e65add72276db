package redact

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
)

const maxTraced = 256 << 10

// Trace returns a transport that passes each exchange with next, redacted, to log.
func (r *Redactor) Trace(next http.RoundTripper, log func(text string)) http.RoundTripper {
	return tracer{r, next, log}
}

type tracer struct {
	*Redactor
	next http.RoundTripper
	log  func(string)
}

func (t tracer) RoundTrip(req *http.Request) (*http.Response, error) {
	var body []byte
	if req.GetBody != nil {
		if copied, err := req.GetBody(); err == nil {
			body, _ = io.ReadAll(io.LimitReader(copied, maxTraced+1))
		}
	}
	t.log(t.describe(">", req.Method+" "+req.URL.Redacted(), req.Header, body))
	start := time.Now()
	resp, err := t.next.RoundTrip(req)
	if err != nil {
		t.log(t.Text("< " + err.Error()))
		return nil, err
	}
	// The caller still reads every byte, and meets any error, for itself.
	body, err = io.ReadAll(io.LimitReader(resp.Body, maxTraced+1))
	rest := io.Reader(resp.Body)
	if err != nil {
		rest = failing{err}
	}
	resp.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(body), rest), resp.Body}
	t.log(t.describe("<", fmt.Sprintf("%s (%v)", resp.Status, time.Since(start).Round(time.Millisecond)), resp.Header, body))
	return resp, nil
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func (t tracer) describe(arrow, first string, header http.Header, body []byte) string {
	harmless := []string{"Accept", "Content-Length", "Content-Type", "Date", "Request-Id", "Retry-After", "User-Agent", "X-Request-Id"}
	lines := []string{first}
	for _, name := range slices.Sorted(maps.Keys(header)) {
		value := Mask
		if slices.Contains(harmless, name) {
			value = header.Get(name)
		}
		lines = append(lines, name+": "+value)
	}
	if len(body) > maxTraced {
		lines = append(lines, "(a body over 256 KiB, not shown)")
	} else if masked, ok := t.JSON(body); ok {
		lines = append(lines, masked)
	} else if len(body) > 0 {
		lines = append(lines, fmt.Sprintf("(%d bytes that are not JSON, not shown)", len(body)))
	}
	return t.Text(arrow + " " + strings.Join(lines, "\n"+arrow+" "))
}
