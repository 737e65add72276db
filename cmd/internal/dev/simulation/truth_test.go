package simulation

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A kind is a sort of fact.
type kind string

const (
	credential    kind = "credential"
	administrator kind = "administrator"
	session       kind = "session"
	delegatedKey  kind = "delegated key"
	nickname      kind = "nickname"
	contact       kind = "contact"
	privacy       kind = "privacy"
	payment       kind = "payment"
	customer      kind = "customer"
	waiting       kind = "waiting account"
)

// A fact is one thing that is true of Grid at some moment, such as that a session is active.
type fact struct {
	kind kind
	// name is an id, or the value of a setting.
	name string
}

func (f fact) String() string { return string(f.kind) + " " + f.name }

func nicknameFact(id, name string) fact { return fact{kind: nickname, name: id + " " + name} }

// A state is Grid between two changes.
type state struct {
	since time.Time
	facts []fact
	// pages has the reply to a GET of each path.
	pages map[string][]byte

	credentials []grid.Credential
	sessions    []grid.Session
	balance     int64
}

func (s *state) has(f fact) bool { return slices.Contains(s.facts, f) }

// names returns the name of each fact of a kind.
func (s *state) names(k kind) []string {
	var names []string
	for _, f := range s.facts {
		if f.kind == k {
			names = append(names, f.name)
		}
	}
	return names
}

// An effect is what one request changed.
type effect struct {
	request *request
	// state is the index of the state that it led to.
	state          int
	added, removed []fact
	// answered reports that the sender got Grid's reply.
	answered bool
	// copyRefused reports that the sender got Grid's refusal of a second copy in place of that reply.
	copyRefused bool
}

func (e *effect) changed(f fact) bool {
	return slices.Contains(e.added, f) || slices.Contains(e.removed, f)
}

func (e *effect) String() string { return fmt.Sprintf("added %v, removed %v", e.added, e.removed) }

// routes names the action of each request that can change a fact, as the history does.
func routes() map[string]string {
	return map[string]string{
		"POST /auth/credentials":              "credentials add",
		"PATCH /auth/credentials/*":           "credentials rename",
		"DELETE /auth/credentials/*":          "credentials revoke",
		"POST /auth/credentials/*/verify":     "login",
		"POST /auth/sessions/*/refresh":       "session refresh",
		"DELETE /auth/sessions/*":             "session revoke",
		"POST /auth/admin-credentials":        "admins add",
		"DELETE /auth/admin-credentials/*":    "admins remove",
		"DELETE /auth/delegated-keys/*":       "delegated-keys revoke",
		"PATCH /customers/*":                  "contact set",
		"PATCH /internal-accounts/*":          "wallet privacy",
		"POST /internal-accounts/*/provision": "accounts provision",
		"POST /quotes/*/execute":              "quote execute",
		"POST /customers":                     "accounts create",
	}
}

// A request is one that can be delivered any number of times.
type request struct {
	method string
	// path is below the base URL.
	path   string
	query  string
	header http.Header
	body   []byte
	// by is the run that sent it. It is nil for the thief's and the simulation's own.
	by *run
	// resent marks the copy that net/http sends by itself.
	resent bool
}

func readRequest(r *http.Request, by *run) (*request, error) {
	read := &request{
		method: r.Method,
		path:   strings.TrimPrefix(r.URL.Path, emulator.BasePath),
		query:  r.URL.RawQuery,
		header: r.Header.Clone(),
		by:     by,
	}
	if r.Body == nil {
		return read, nil
	}
	var err error
	read.body, err = io.ReadAll(r.Body)
	return read, err
}

func (r *request) String() string {
	if r.stamp() != "" {
		return r.method + " " + r.path + ", stamped"
	}
	return r.method + " " + r.path
}

func (r *request) stamp() string { return r.header.Get("Grid-Wallet-Signature") }

func (r *request) id() string { return r.header.Get("Request-Id") }

// is reports whether the request fits a pattern such as "DELETE /auth/sessions/*".
func (r *request) is(pattern string) bool {
	matched, _ := path.Match(pattern, r.method+" "+r.path)
	return matched
}

func (r *request) action() string {
	for pattern, action := range routes() {
		if r.is(pattern) {
			return action
		}
	}
	return ""
}

// target returns the id in a path such as /auth/sessions/ID/refresh, if it has one.
func (r *request) target() string {
	segments := strings.Split(strings.TrimPrefix(r.path, "/auth"), "/")
	if len(segments) < 3 {
		return ""
	}
	return segments[2]
}

// A reply is what a request is answered with.
type reply struct {
	status int
	header http.Header
	body   []byte
	// effect is what the request changed, if anything.
	effect *effect
}

// accepted reports a request that Grid carried out. A 202 only asks for a stamp.
func (r reply) accepted() bool { return r.status/100 == 2 && r.status != http.StatusAccepted }

// The truth is the emulator, with every state that it has been in. All requests
// reach the emulator through it, so it knows who caused each change.
type truth struct {
	w      *world
	server *emulator.Emulator

	accountID, customerID string
	quotes                []string

	states  []*state
	effects []*effect
	// credentialOf has the credential behind each session, which Grid never tells.
	credentialOf map[string]string
}

func newTruth(w *world, server *emulator.Emulator) *truth {
	t := &truth{w: w, server: server, credentialOf: map[string]string{}}
	t.customerID = decodeList[grid.Customer](w, t.call(http.MethodGet, "/customers?platformCustomerId=kim", ""))[0].ID
	accounts := t.call(http.MethodGet, "/customers/internal-accounts?customerId="+t.customerID, "")
	t.accountID = decodeList[grid.Account](w, accounts)[0].ID
	first := t.observe()
	for _, s := range first.sessions {
		for _, c := range first.credentials {
			if c.Type == s.Type && c.Nickname == s.Nickname {
				t.credentialOf[s.ID] = c.ID
			}
		}
	}
	return t
}

// latest is the index of the present state.
func (t *truth) latest() int { return len(t.states) - 1 }

func (t *truth) now() *state { return t.states[t.latest()] }

// serve gives a request to the emulator.
func (t *truth) serve(r *request) reply {
	sent, err := http.NewRequest(r.method, baseURL+r.path+"?"+r.query, bytes.NewReader(r.body))
	t.w.must(err)
	sent.Header = r.header
	response, err := t.server.RoundTrip(sent)
	t.w.must(err)
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	t.w.must(err)
	return reply{status: response.StatusCode, header: response.Header, body: body}
}

// call makes a request of the simulation's own, which must succeed.
func (t *truth) call(method, pathAndQuery, body string) []byte {
	sent := &http.Request{Header: http.Header{"Content-Type": {"application/json"}}}
	sent.SetBasicAuth(emulator.ClientID, emulator.ClientSecret)
	r := &request{method: method, header: sent.Header, body: []byte(body)}
	r.path, r.query, _ = strings.Cut(pathAndQuery, "?")
	answer := t.serve(r)
	if !answer.accepted() {
		t.w.must(fmt.Errorf("%s: %d %s", r, answer.status, answer.body))
	}
	return answer.body
}

// deliver gives a request to the emulator, and records what it changed.
func (t *truth) deliver(r *request) reply {
	t.expire()
	answer := t.serve(r)
	if r.method == http.MethodGet || !answer.accepted() {
		return answer
	}
	if r.by != nil {
		r.by.accepted = append(r.by.accepted, r)
	}
	if r.is("POST /auth/credentials/*/challenge") {
		t.w.keys.noteChallenge(r, answer)
		return answer
	}
	before := t.now()
	after := t.observe()
	e := &effect{
		request: r,
		state:   t.latest(),
		added:   filter(after.facts, func(f fact) bool { return !before.has(f) }),
		removed: filter(before.facts, func(f fact) bool { return !after.has(f) }),
	}
	if len(e.added)+len(e.removed) == 0 {
		return answer
	}
	t.w.story.tell("        Grid %s", e)
	t.effects = append(t.effects, e)
	answer.effect = e
	for _, f := range e.added {
		if f.kind == session {
			t.noteSession(f.name, answer)
		}
	}
	return answer
}

func (t *truth) noteSession(id string, opened reply) {
	r := opened.effect.request
	t.credentialOf[id] = r.target()
	if r.action() == "session refresh" {
		t.credentialOf[id] = t.credentialOf[r.target()]
	}
	if r.by != nil {
		t.w.keys.noteSession(id, opened)
	}
}

// RoundTrip is a network with no faults, for the thief.
func (t *truth) RoundTrip(r *http.Request) (*http.Response, error) {
	read, err := readRequest(r, nil)
	if err != nil {
		return nil, err
	}
	answer := t.deliver(read)
	body := io.NopCloser(bytes.NewReader(answer.body))
	return &http.Response{StatusCode: answer.status, Header: answer.header, Body: body}, nil
}

// expire records a new state if a session has run out, so that no request is blamed for that.
func (t *truth) expire() {
	for _, s := range t.now().sessions {
		if !time.Now().Before(s.ExpiresAt) {
			t.observe()
			return
		}
	}
}

// origin returns the effect that first made a fact true, or nil if none did.
func (t *truth) origin(f fact) *effect {
	for _, e := range t.effects {
		if slices.Contains(e.added, f) {
			return e
		}
	}
	return nil
}

// pageOf returns the path whose GET shows a fact.
func (t *truth) pageOf(f fact) string {
	switch f.kind {
	case session:
		return "/auth/sessions"
	case delegatedKey:
		return "/auth/delegated-keys"
	case contact:
		return "/customers/" + t.customerID
	case privacy, waiting:
		return "/customers/internal-accounts"
	case payment:
		return "/quotes/" + f.name
	case customer:
		return "/customers"
	default:
		return "/auth/credentials"
	}
}

// observe reads the emulator, and records that as the present state.
func (t *truth) observe() *state {
	s := &state{since: time.Now(), pages: map[string][]byte{}}
	get := func(f fact, query string) []byte {
		page := t.pageOf(f)
		s.pages[page] = t.call(http.MethodGet, page+"?"+query, "")
		return s.pages[page]
	}
	add := func(k kind, name string) {
		if f := (fact{kind: k, name: name}); name != "" && !s.has(f) {
			s.facts = append(s.facts, f)
		}
	}
	ofAccount := "accountId=" + t.accountID

	s.credentials = decodeList[grid.Credential](t.w, get(fact{kind: credential}, ofAccount))
	for _, c := range s.credentials {
		add(credential, c.ID)
		add(administrator, c.AdminReference)
		s.facts = append(s.facts, nicknameFact(c.ID, c.Nickname))
	}
	s.sessions = decodeList[grid.Session](t.w, get(fact{kind: session}, ofAccount))
	for _, active := range s.sessions {
		add(session, active.ID)
	}
	if t.w.config.Protocol != emulator.May2026 {
		for _, key := range decodeList[object](t.w, get(fact{kind: delegatedKey}, ofAccount)) {
			if key.Status != "REVOKED" {
				add(delegatedKey, key.ID)
			}
		}
	}
	for _, c := range decodeList[object](t.w, get(fact{kind: customer}, "limit=100")) {
		add(customer, c.ID)
	}
	owner := decode[object](t.w, get(fact{kind: contact}, ""))
	add(contact, owner.Email)
	add(contact, owner.PhoneNumber)

	accounts := decodeList[object](t.w, get(fact{kind: privacy}, "customerId="+t.customerID))
	for _, account := range accounts {
		if account.Status == "PENDING" && t.w.currencyWaits {
			add(waiting, account.ID)
		}
	}
	account := accounts[0]
	add(privacy, strconv.FormatBool(account.Private))
	s.balance = account.Balance.Amount
	for _, id := range t.quotes {
		if decode[object](t.w, get(fact{kind: payment, name: id}, "")).Status == "COMPLETED" {
			add(payment, id)
		}
	}
	t.states = append(t.states, s)
	return s
}

// An object has the fields that the simulation reads from Grid's objects, of whatever type.
type object struct {
	ID          string `json:"id"`
	CustomerID  string `json:"customerId"`
	Status      string `json:"status"`
	Email       string `json:"email"`
	PhoneNumber string `json:"phoneNumber"`
	Private     bool   `json:"privateEnabled"`
	Balance     struct {
		Amount int64 `json:"amount"`
	} `json:"balance"`
}

func decode[T any](w *world, data []byte) T {
	var value T
	if err := json.Unmarshal(data, &value); err != nil {
		w.must(fmt.Errorf("decoding %q: %w", data, err))
	}
	return value
}

func decodeList[T any](w *world, data []byte) []T {
	type list struct {
		Data []T `json:"data"`
	}
	return decode[list](w, data).Data
}
