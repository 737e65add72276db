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

// maxTracedBody is the size of the largest body that a trace shows.
const maxTracedBody = 256 << 10

// Trace returns a transport that sends each request with next.
// It passes the request and the response, both redacted, to log.
func (r *Redactor) Trace(next http.RoundTripper, log func(text string)) http.RoundTripper {
	return tracer{redactor: r, next: next, log: log}
}

type tracer struct {
	redactor *Redactor
	next     http.RoundTripper
	log      func(string)
}

func (t tracer) RoundTrip(req *http.Request) (*http.Response, error) {
	requestLine := req.Method + " " + req.URL.Redacted()
	t.log(t.describe("> ", requestLine, req.Header, peekRequestBody(req)))

	start := time.Now()
	resp, err := t.next.RoundTrip(req)
	if err != nil {
		t.log(t.redactor.Text("< " + err.Error()))
		return nil, err
	}
	body := peekResponseBody(resp)
	statusLine := fmt.Sprintf("%s (%v)", resp.Status, time.Since(start).Round(time.Millisecond))
	t.log(t.describe("< ", statusLine, resp.Header, body))
	return resp, nil
}

// peekRequestBody returns the start of the body, read from a copy. It returns nil if there is no copy.
func peekRequestBody(req *http.Request) []byte {
	if req.GetBody == nil {
		return nil
	}
	copied, err := req.GetBody()
	if err != nil {
		return nil
	}
	body, _ := io.ReadAll(io.LimitReader(copied, maxTracedBody+1))
	return body
}

// peekResponseBody returns the start of the body. It replaces resp.Body, so that
// the caller still reads every byte, and then gets any error that the read met.
func peekResponseBody(resp *http.Response) []byte {
	start, err := io.ReadAll(io.LimitReader(resp.Body, maxTracedBody+1))
	var rest io.Reader = resp.Body
	if err != nil {
		rest = errorReader{err: err}
	}
	resp.Body = readCloser{
		Reader: io.MultiReader(bytes.NewReader(start), rest),
		Closer: resp.Body,
	}
	return start
}

type readCloser struct {
	io.Reader
	io.Closer
}

// An errorReader fails every read with err.
type errorReader struct {
	err error
}

func (r errorReader) Read([]byte) (int, error) { return 0, r.err }

// describe returns a request or a response as redacted text, with prefix before each line.
func (t tracer) describe(prefix, firstLine string, header http.Header, body []byte) string {
	harmless := []string{
		"Accept", "Content-Length", "Content-Type", "Date", "Request-Id", "Retry-After", "User-Agent", "X-Request-Id",
	}
	lines := []string{firstLine}
	for _, name := range slices.Sorted(maps.Keys(header)) {
		value := Mask
		if slices.Contains(harmless, name) {
			value = header.Get(name)
		}
		lines = append(lines, name+": "+value)
	}
	if len(body) > 0 {
		lines = append(lines, t.describeBody(body))
	}
	return t.redactor.Text(prefix + strings.Join(lines, "\n"+prefix))
}

func (t tracer) describeBody(body []byte) string {
	if len(body) > maxTracedBody {
		return "(a body over 256 KiB, not shown)"
	}
	masked, ok := t.redactor.JSON(body)
	if !ok {
		return fmt.Sprintf("(%d bytes that are not JSON, not shown)", len(body))
	}
	return masked
}
