package emulator

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"time"
)

const maxBody = 1 << 20

// ServeHTTP implements [net/http.Handler].
func (e *Emulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status, body, err := e.serve(r, w.Header())
	if err != nil {
		panic(http.ErrAbortHandler) // the way to have the server drop the connection
	}
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

// RoundTrip implements [net/http.RoundTripper], answering a request for any
// host with no network in between.
func (e *Emulator) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	header := http.Header{}
	status, body, err := e.serve(r, header)
	if err != nil {
		return nil, err
	}
	return &http.Response{
		Status: fmt.Sprint(status, " ", http.StatusText(status)), StatusCode: status,
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1,
		Header: header, Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)), Request: r,
	}, nil
}

// serve fails only where a fault means that no reply is to be sent.
func (e *Emulator) serve(r *http.Request, header http.Header) (status int, body []byte, err error) {
	x, answer, inForce := e.answer(r, header)
	record := x.record(answer)
	if !x.route.isControl() {
		e.journal.add(record)
	}
	if e.config.OnRequest != nil {
		e.config.OnRequest(record)
	}
	for _, f := range x.hits {
		if f.Kind == FaultLostReply {
			return 0, nil, io.ErrUnexpectedEOF
		}
		if f.Kind == FaultDelay {
			select {
			case <-time.After(f.wait()):
				x.now = x.now.Add(f.wait())
			case <-r.Context().Done():
				return 0, nil, r.Context().Err()
			}
		}
	}
	header.Set("Date", x.now.UTC().Format(http.TimeFormat))
	if body = answer.encode(inForce); body != nil {
		header.Set("Content-Type", "application/json")
	}
	return answer.status, body, nil
}

func (e *Emulator) answer(r *http.Request, header http.Header) (x exchange, answer reply, inForce settings) {
	blank := exchange{request: r, header: header, now: time.Now(), journal: &e.journal, writable: r.Method != http.MethodGet && r.Method != http.MethodHead}
	var readErr error
	if r.Body != nil {
		blank.body, readErr = io.ReadAll(http.MaxBytesReader(nil, r.Body, maxBody))
		_ = r.Body.Close()
	}
	x, inForce = blank, e.config.origin().settings
	use := func(s *state) {
		x = blank
		x.state, x.now, inForce = s, time.Now().Add(s.ClockOffset), s.settings
		if readErr != nil {
			answer = invalid("the body is cut short, or over 1 MiB")
		} else {
			answer = x.dispatch(e.routes)
		}
	}
	err := e.with(r.Context(), blank.writable, use)
	// A GET changes nothing, unless it meets a fault, which must count it.
	if err == nil && x.wantsToWrite && !e.config.ReadOnly {
		blank.writable = true
		err = e.with(r.Context(), true, use)
	}
	if err == nil && x.resetTo != nil {
		x.now, err = time.Now(), e.restart(r.Context(), *x.resetTo)
	}
	if err != nil {
		answer = internalError(err)
	}
	return x, answer, inForce
}
