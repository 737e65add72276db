package simulation

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// The truth is the emulator, with every state that it has been in. All requests
// reach the emulator through it, so it knows who caused each change.
type truth struct {
	w      *world
	server *emulator.Emulator

	accountID, customerID string
	// accountIDs are those of all the wallet's currencies.
	accountIDs []string
	quotes     []string

	states  []*state
	effects []*effect
	// contactSetAt is when Grid last took a change of contact, even to the same address.
	contactSetAt time.Time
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
	if !answer.accepted() {
		return answer
	}
	if r.method == http.MethodGet {
		if !t.isAboutOthers(r) {
			answer.read = &read{page: r.path, query: r.query, shown: t.latest(), actual: t.latest()}
		}
		return answer
	}
	if r.by != nil {
		r.by.accepted = append(r.by.accepted, r)
	}
	if r.is("POST /auth/credentials/*/challenge") {
		t.w.keys.noteChallenge(r, answer)
		return answer
	}
	if r.action() == "contact set" && answer.status == http.StatusOK {
		t.contactSetAt = time.Now()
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

// isAboutOthers reports a request whose query names an account or a customer that the truth does not follow.
func (t *truth) isAboutOthers(r *request) bool {
	isOurs := r.isAbout(t.customerID) || slices.ContainsFunc(t.accountIDs, r.isAbout)
	return strings.Contains(r.query, "Id=") && !isOurs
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
	time.Sleep(stagger(r))
	sent, err := readRequest(r, nil)
	if err != nil {
		return nil, err
	}
	answer := t.deliver(sent)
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
	case spender:
		idType, _, _ := strings.Cut(f.name, ":")
		return "/" + strings.ToLower(idType) + "s/" + f.name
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
	for _, id := range t.w.spenders {
		if found := decode[object](t.w, get(signerFact(id), "")); found.Status != "FROZEN" && !found.Paused {
			add(spender, id)
		}
	}
	for _, c := range decodeList[object](t.w, get(fact{kind: customer}, "limit=100")) {
		add(customer, c.ID)
	}
	owner := decode[object](t.w, get(fact{kind: contact}, ""))
	add(contact, owner.Email)
	add(contact, owner.PhoneNumber)

	accounts := decodeList[object](t.w, get(fact{kind: privacy}, "customerId="+t.customerID))
	t.accountIDs = nil
	for _, account := range accounts {
		t.accountIDs = append(t.accountIDs, account.ID)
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
	Paused      bool   `json:"isPaused"`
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
