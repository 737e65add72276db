package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"gridauth/pkg/emulator"
)

// A spec holds traffic to one of Grid's API descriptions.
type spec struct {
	routes map[string]*routers.Route // by operation
	// newer, if set, is the description that a refused request may follow
	// instead: that is how the client finds out which protocol it has met.
	newer *spec

	mu       sync.Mutex
	problems []string
	unused   map[string]bool // operations that have not yet succeeded
}

// loadSpec returns nil if the description is not at hand, as that of 2026-12 never is.
func loadSpec(protocol emulator.Protocol) *spec {
	dir := os.Getenv("GRID_REFERENCE_DIR")
	if dir == "" || protocol == emulator.December2026 {
		return nil
	}
	document := must(openapi3.NewLoader().LoadFromFile(filepath.Join(dir, "openapi-"+string(protocol)+".yaml")))
	s := &spec{routes: map[string]*routers.Route{}, unused: map[string]bool{}}
	for path, item := range document.Paths.Map() {
		for method, described := range item.Operations() {
			name := method + " " + strings.ReplaceAll(path, "{customerId}", "{id}")
			s.routes[name] = &routers.Route{Spec: document, Path: path, PathItem: item, Method: method, Operation: described}
			s.unused[name] = true
		}
	}
	// Only August's description of the list of transactions is at hand, in a file of its own.
	incident := must(openapi3.NewLoader().LoadFromFile(filepath.Join(dir, "openapi-2026-08-incident.yaml")))
	list := incident.Paths.Find("/transactions")
	s.routes["GET /transactions"] = &routers.Route{
		Spec: incident, Path: "/transactions", PathItem: list, Method: http.MethodGet, Operation: list.Get,
	}
	if protocol == emulator.May2026 {
		s.newer = loadSpec(emulator.August2026)
	}
	return s
}

// elsewhere matches the controls, and spending, whose own description package emulator is held to.
var elsewhere = regexp.MustCompile(`/(quotes|external-accounts|sandbox|_emulator)\b`)

func (s *spec) validating(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := peek(r)
		reply := forward(r, next)
		if !elsewhere.MatchString(r.URL.Path) {
			s.check(r, body, reply)
		}
		relay(w, reply, reply.Body.Bytes())
	})
}

func (s *spec) input(r *http.Request, body []byte) *openapi3filter.RequestValidationInput {
	clone, id := r.Clone(r.Context()), uuids.FindString(r.URL.Path)
	clone.Body = io.NopCloser(bytes.NewReader(body))
	return &openapi3filter.RequestValidationInput{
		Request: clone, Route: s.routes[operation(r)], PathParams: map[string]string{"id": id, "customerId": id},
		Options: &openapi3filter.Options{
			IncludeResponseStatus: true, RejectWhenRequestBodyNotSpecified: true, SkipSettingDefaults: true,
			AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, // the emulator checks that
		},
	}
}

func (s *spec) check(r *http.Request, body []byte, reply *httptest.ResponseRecorder) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.routes[operation(r)] == nil {
		newer := slices.Contains([]string{
			"GET /auth/delegated-keys",
			"POST /auth/admin-credentials",
			"PATCH /auth/credentials/{id}",
		}, operation(r))
		if newer && (reply.Code == http.StatusNotFound || reply.Code == http.StatusMethodNotAllowed) {
			return // that is how the client finds out that a route is absent
		}
		s.problems = append(s.problems, operation(r)+" is not described")
		return
	}
	if reply.Code == http.StatusBadRequest && bytes.Contains(body, []byte(`"EVM_WALLET"`)) {
		return // and that a credential type is
	}
	requestErr := openapi3filter.ValidateRequest(r.Context(), s.input(r, body))
	if requestErr != nil && s.newer != nil && reply.Code == http.StatusBadRequest {
		requestErr = openapi3filter.ValidateRequest(r.Context(), s.newer.input(r, body))
	}
	input := s.input(r, body)
	replyErr := openapi3filter.ValidateResponse(r.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Options: input.Options,
		Status: reply.Code, Header: reply.Header(), Body: io.NopCloser(bytes.NewReader(reply.Body.Bytes())),
	})
	if err := errors.Join(requestErr, replyErr); err != nil {
		s.problems = append(s.problems, fmt.Sprintf("%s, answered %d: %v", operation(r), reply.Code, err))
	}
	if reply.Code/100 == 2 && reply.Code != http.StatusAccepted {
		delete(s.unused, operation(r))
	}
}

func (s *spec) report(t *testing.T) {
	t.Helper()
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, problem := range slices.Compact(slices.Sorted(slices.Values(s.problems))) {
		t.Error(problem)
	}
}

// TestValidatorCatchesMistakes shows that the check in TestScripts can fail.
func TestValidatorCatchesMistakes(t *testing.T) {
	t.Parallel()
	s := loadSpec(emulator.August2026)
	if s == nil {
		skip(t, "GRID_REFERENCE_DIR is not set, so nothing is held to Grid's API descriptions")
	}
	const id = "019542f5-b3e7-1d02-0000-000000000001"
	const refresh, verify = "/auth/sessions/Session:" + id + "/refresh", "/auth/credentials/AuthMethod:" + id + "/verify"
	const method = `{"id":"i","accountId":"a","type":"EMAIL_OTP","nickname":"n",` +
		`"createdAt":"2026-04-08T15:35:00Z","updatedAt":"2026-04-08T15:35:00Z"`
	const challenge = `{"type":"EMAIL_OTP","payloadToSign":"p","requestId":"r","expiresAt":"2026-04-08T15:35:00Z"}`
	key := `{"clientPublicKey":"02` + strings.Repeat("a", 64) + `"}`
	for _, test := range []struct {
		path, body string
		status     int
		reply      string
		valid      bool
	}{
		{refresh, key, 202, challenge, true},
		{refresh, `{"clientPublicKey":"02"}`, 202, challenge, false},
		{verify, `{"type":"EMAIL_OTP","otp":"000000"}`, 202, challenge, false},
		{refresh, key, 202, `{"payloadToSign":"p"}`, false},
		{refresh, key, 202, strings.Replace(challenge, "T15:35:00Z", "", 1), false},
		{refresh, key, 401, `{"status":401,"code":"INVENTED","message":"m"}`, false},
		{refresh, key, 200, challenge, false},
		{"/auth/credentials", `{"type":"SMS_OTP","accountId":"a"}`, 201, method + "}", true},
		{"/auth/credentials", `{"type":"SMS_OTP","accountId":"a"}`, 201, method + `,"invented":1}`, false},
	} {
		r := httptest.NewRequestWithContext(t.Context(), "POST", emulator.BasePath+test.path, nil)
		r.SetBasicAuth("id", "secret")
		r.Header.Set("Content-Type", "application/json")
		reply := &httptest.ResponseRecorder{Code: test.status, Body: bytes.NewBufferString(test.reply)}
		reply.Header().Set("Content-Type", "application/json")
		s.problems = nil
		s.check(r, []byte(test.body), reply)
		if (len(s.problems) == 0) != test.valid {
			t.Errorf("%+v: got %q", test, s.problems)
		}
	}
}
