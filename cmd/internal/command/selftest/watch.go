package selftest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

const (
	// maxWatchedBody is how much of a body the watcher reads.
	maxWatchedBody = 1 << 20
	// maxNames is how many field names of one object are reported.
	maxNames = 20
	// compressedKeyLength is that of a compressed P-256 key in hex.
	compressedKeyLength = 66
)

// A watcher is a transport that notes the form of what passes through it, and
// changes nothing. It keeps names and types, and never a value that could be secret.
// It is behind [oneAtATime], so it has no lock.
type watcher struct {
	next     http.RoundTripper
	baseURL  string
	observed *observed
	scrub    func(string) string

	// step is the one under way, and statuses are those of its requests. Zero stands for no reply.
	step     string
	statuses []int
	// latest is the last payload that Grid gave.
	latest *seenPayload
}

// watchedRequest has the fields of any request that show the form of a code or a key.
type watchedRequest struct {
	OTP             string `json:"otp"`
	SealedOTP       string `json:"encryptedOtpBundle"`
	ClientPublicKey string `json:"clientPublicKey"`
}

// watchedReply has the fields of any reply that are worth noting.
type watchedReply struct {
	ID        string `json:"id"`
	Status    string `json:"status"`
	Code      string `json:"code"`
	Payload   string `json:"payloadToSign"`
	SealedKey string `json:"encryptedSessionSigningKey"`
	OTPTarget string `json:"otpEncryptionTargetBundle"`
	Export    string `json:"encryptedWalletCredentials"`
}

func (w *watcher) begin(step string) {
	w.step = step
	w.statuses = nil
	w.latest = &seenPayload{Type: auth.Unreadable}
}

// routeWasAbsent reports whether the last request, which ended in err, was to a route that Grid does not have.
func (w *watcher) routeWasAbsent(err error) bool {
	notImplemented := len(w.statuses) > 0 && w.statuses[len(w.statuses)-1] == http.StatusNotImplemented
	return notImplemented || grid.Refused(err, http.StatusNotFound, http.StatusMethodNotAllowed)
}

// allSucceeded reports whether each request of the step got a 200.
func (w *watcher) allSucceeded() bool {
	return !slices.ContainsFunc(w.statuses, func(status int) bool { return status != http.StatusOK })
}

// wasSilent reports whether the step sent requests, and got no reply at all.
func (w *watcher) wasSilent() bool { return len(w.statuses) > 0 && slices.Max(w.statuses) == 0 }

func (w *watcher) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := w.next.RoundTrip(req)
	if err != nil {
		w.statuses = append(w.statuses, 0)
		return nil, err
	}
	w.statuses = append(w.statuses, resp.StatusCode)

	// The client gets the same bytes, and then the rest of the body.
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxWatchedBody))
	if err != nil {
		_ = resp.Body.Close()
		return nil, err
	}
	resp.Body = readCloser{Reader: io.MultiReader(bytes.NewReader(body), resp.Body), Closer: resp.Body}
	w.note(req, resp.StatusCode, body)
	return resp, nil
}

type readCloser struct {
	io.Reader
	io.Closer
}

func (w *watcher) note(req *http.Request, status int, body []byte) {
	// A field that is missing, or of another type, stays empty.
	var sent watchedRequest
	if copied, err := req.GetBody(); err == nil {
		_ = json.NewDecoder(copied).Decode(&sent)
	}
	var reply watchedReply
	_ = json.Unmarshal(body, &reply)

	o := w.observed
	route := w.route(req)
	w.noteForms(route, status, sent)
	if status >= http.StatusBadRequest {
		w.noteError(route, status, reply.Code, body)
		return
	}
	if reply.Payload != "" {
		w.notePayload(route, reply.Payload)
	}
	if reply.OTPTarget != "" {
		o.OTPTargetSigners = including(o.OTPTargetSigners, signerOf(reply.OTPTarget, walletkey.OTPSigner()))
	}
	if reply.Export != "" {
		o.ExportSigners = including(o.ExportSigners, signerOf(reply.Export, walletkey.ExportSigner()))
	}
	if reply.ID == "" && (reply.Status == "PROCESSING" || reply.Status == "PENDING") {
		o.Processing = including(o.Processing, route)
	}

	opensSession := strings.HasSuffix(route, "/verify") || strings.HasSuffix(route, "/refresh")
	switch {
	case !opensSession || reply.ID == "":
	case reply.SealedKey == "":
		o.SessionKeys = including(o.SessionKeys, keyClientHeld)
	default:
		o.SessionKeys = including(o.SessionKeys, keySealed)
	}
}

// route names a request without its ids, such as "POST /auth/sessions/{id}/refresh".
func (w *watcher) route(req *http.Request) string {
	path := strings.TrimPrefix(req.URL.String(), w.baseURL)
	path, _, _ = strings.Cut(path, "?")
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		isWord := strings.Trim(segment, "abcdefghijklmnopqrstuvwxyz-") == ""
		if !isWord {
			segments[i] = "{id}"
		}
	}
	return req.Method + " " + strings.Join(segments, "/")
}

// noteForms notes the form of a code or a session's key that was sent.
func (w *watcher) noteForms(route string, status int, sent watchedRequest) {
	o := w.observed
	if sent.OTP != "" {
		o.Codes = including(o.Codes, codePlain)
	}
	if sent.SealedOTP != "" {
		o.Codes = including(o.Codes, codeSealed)
	}

	// An export's key is always uncompressed, and is no session's.
	if sent.ClientPublicKey == "" || strings.HasSuffix(route, "/export") {
		return
	}
	form := "uncompressed"
	if len(sent.ClientPublicKey) == compressedKeyLength {
		form = "compressed"
	}
	switch {
	case status < http.StatusMultipleChoices:
		o.ClientKeysAccepted = including(o.ClientKeysAccepted, form)
		// If it has been accepted, an earlier 400 was about something else.
		o.ClientKeysRefused = slices.DeleteFunc(o.ClientKeysRefused, func(other string) bool { return other == form })
	case status == http.StatusBadRequest && !slices.Contains(o.ClientKeysAccepted, form):
		o.ClientKeysRefused = including(o.ClientKeysRefused, form)
	}
}

func (w *watcher) noteError(route string, status int, code string, body []byte) {
	o := w.observed
	e := seenError{Request: route, Status: status, Code: w.shortName(code), Fields: w.fieldNames(body)}
	isSame := func(other seenError) bool {
		return other.Request == e.Request && other.Status == e.Status && other.Code == e.Code
	}
	if !slices.ContainsFunc(o.Errors, isSame) {
		o.Errors = append(o.Errors, e)
	}

	// These are the names that "emulator serve --errors" has for the shapes.
	hasMessage := slices.Contains(e.Fields, "message")
	hasReason := slices.Contains(e.Fields, "reason")
	shape := "other"
	switch {
	case hasMessage && hasReason:
		shape = "both"
	case hasMessage:
		shape = "described"
	case hasReason:
		shape = "live"
	}
	o.ErrorShapes = including(o.ErrorShapes, shape)
}

func (w *watcher) notePayload(route, text string) {
	p := &seenPayload{Step: w.step, Request: route, Type: auth.Unreadable, Format: "text"}
	if activityType, _ := auth.Describe(text); activityType != "" {
		p.Type = w.shortName(activityType)
	}
	var activity struct {
		Parameters json.RawMessage `json:"parameters"`
	}
	switch {
	case json.Unmarshal([]byte(text), &activity) == nil:
		p.Format = "json"
	case strings.HasPrefix(text, "eyJ") && strings.Count(text, ".") == 2:
		p.Format = "jwt"
	}
	p.Parameters = w.fieldNames(activity.Parameters)

	// Many steps log in, refresh or end a session on their way. Those payloads are not the step's own.
	isLogin := strings.HasSuffix(route, "/challenge") || strings.HasSuffix(route, "/verify")
	onTheWay := isLogin && !strings.HasPrefix(w.step, "log in")
	switch route {
	case "POST /auth/sessions/{id}/refresh":
		p.Step = stepRefresh
	case "DELETE /auth/sessions/{id}":
		p.Step = stepEndSession
	}
	for _, earlier := range w.observed.Payloads {
		if earlier.Request == p.Request && earlier.Type == p.Type && (onTheWay || earlier.Step == p.Step) {
			w.latest = earlier
			return
		}
	}
	w.observed.Payloads = append(w.observed.Payloads, p)
	w.latest = p
}

// fieldNames returns the names in a JSON object. Anything else has none.
func (w *watcher) fieldNames(object []byte) []string {
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(object, &fields)
	names := []string{}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if len(names) < maxNames {
			names = append(names, w.shortName(name))
		}
	}
	return names
}

// shortName makes a name that Grid chose fit for the summary.
func (w *watcher) shortName(name string) string { return fmt.Sprintf("%.100s", w.scrub(name)) }

// signerOf says who signed an envelope: "production", "other" or "none". It may also be "malformed".
func signerOf(bundle string, production walletkey.PublicKey) string {
	envelope, err := walletkey.ParseEnvelope(bundle)
	if err != nil {
		return "malformed"
	}
	if envelope.Verify(production) == nil {
		return "production"
	}
	var fields struct {
		Signature string `json:"dataSignature"`
	}
	_ = json.Unmarshal([]byte(strings.Trim(bundle, "' \n")), &fields) // it has just been parsed
	if fields.Signature == "" {
		return "none"
	}
	return "other"
}
