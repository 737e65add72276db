package audit

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

const (
	baseURL     = "http://127.0.0.1:0"
	concurrency = 4
)

// A desk audits an emulator in this process.
type desk struct {
	t        *testing.T
	emulator *emulator.Emulator
	audit    *Audit
	// network, if set, carries each request in place of the emulator.
	network func(*http.Request) (*http.Response, error)
}

func newDesk(t *testing.T, config emulator.Config, seed string) *desk {
	t.Helper()
	d := &desk{t: t}
	var err error
	config.Protocol = emulator.December2026
	if seed != "" {
		config.Seed, err = emulator.ParseSeed([]byte(seed))
		d.check(err)
	}
	d.emulator, err = emulator.New(config)
	d.check(err)
	client, err := grid.New(grid.Config{
		BaseURL:      baseURL,
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
		Transport:    d,
		Concurrency:  concurrency,
	})
	d.check(err)
	since := time.Now().Add(-2 * time.Hour)
	d.audit = &Audit{
		Client:      client,
		Concurrency: concurrency,
		Progress:    func(int, int) {},
		Since:       func() time.Time { return since },
		Lockdowns:   Lockdowns{},
	}
	return d
}

func (d *desk) RoundTrip(r *http.Request) (*http.Response, error) {
	if d.network != nil {
		return d.network(r)
	}
	return d.emulator.RoundTrip(r)
}

func (d *desk) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *desk) directory() customers.Directory {
	return customers.Directory{
		Client:      d.audit.Client,
		UI:          ui.Silent(),
		Index:       index.In(d.t.TempDir(), baseURL, emulator.ClientID),
		Concurrency: d.audit.Concurrency,
	}
}

// run audits a file with these lines.
func (d *desk) run(lines ...string) []Row {
	d.t.Helper()
	file, err := deskfile.Read("f", []byte(strings.Join(lines, "\n")), deskfile.Choice{})
	d.check(err)
	directory := d.directory()
	expect, stop := d.audit.HeadStart(d.t.Context())
	directory.Expect = expect
	rows, err := RowsOfTables(d.t.Context(), directory, file.Tables)
	defer stop()
	d.check(err)
	d.audit.Read(d.t.Context(), rows)
	return rows
}

// runOn audits every account, and returns the rows of one customer.
func (d *desk) runOn(email string) []Row {
	d.t.Helper()
	matches, err := d.directory().MatchAll(d.t.Context(), true)
	d.check(err)
	var rows []Row
	for _, match := range matches {
		rows = append(rows, NewRow(match))
	}
	d.audit.Read(d.t.Context(), rows)
	return slices.DeleteFunc(rows, func(row Row) bool { return row.Email != email })
}

// answer has the requests for a path get this reply, if their query has text in it.
func (d *desk) answer(path, text string, status int, body string) {
	d.network = func(r *http.Request) (*http.Response, error) {
		if !strings.HasSuffix(r.URL.Path, path) || !strings.Contains(r.URL.RawQuery, text) {
			return d.emulator.RoundTrip(r)
		}
		return &http.Response{StatusCode: status, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(body))}, nil
	}
}

func recentOf(row Row) string {
	var all []string
	for _, signer := range row.Recent {
		all = append(all, fmt.Sprint(signer.Kind, " ", signer.Nickname))
	}
	return strings.Join(all, ", ")
}

const walletSeed = `
accounts:
  - email: kim@example.com
    customerType: BUSINESS
    fullName: Kim Ltd
    currencies: [{code: OUSD}, {code: USDC, waiting: true}]
    credentials:
      - {type: PASSKEY, nickname: Old, createdAt: 121m}
      - {type: PASSKEY, nickname: Thief, createdAt: 119m, currency: OUSD, sessions: 1}
      - {type: EMAIL_OTP, nickname: Boss, adminReference: boss, email: boss@example.com, createdAt: 5m}
    delegatedKeys:
      - {nickname: Old card, createdAt: 3d}
      - {nickname: New card, createdAt: 10m, currency: OUSD}
      - {nickname: Revoked card, createdAt: 10m, status: REVOKED}
`

func TestEveryRowCoversTheWholeWallet(t *testing.T) {
	for _, perAccount := range []bool{false, true} {
		d := newDesk(t, emulator.Config{ListPerAccount: perAccount}, walletSeed)
		accounts := d.runOn("kim@example.com")
		byEmail := d.run("KIM@example.com", "seed1")
		if len(accounts) != 3 || len(byEmail) != 1 || byEmail[0].Currency != "USDB" {
			t.Fatalf("got %+v and %+v", accounts, byEmail)
		}
		waiting := accounts[2].AccountID
		byID := d.run("kim@example.com", waiting, waiting)
		if len(byID) != 1 || byID[0].AccountID != waiting || byID[0].Currency != "USDC" {
			t.Fatalf("got %+v", byID)
		}

		const want = "credential Thief, administrator Boss, session Thief, delegatedKey New card"
		for _, row := range slices.Concat(accounts, byEmail, byID) {
			d.check(row.Err)
			if recentOf(row) != want || len(row.Types) != 3 || *row.NoBackup || row.NoWallet || row.Admins != 1 {
				t.Errorf("listing per account is %v: got %+v with %s", perAccount, row, recentOf(row))
			}
		}
	}
}

func TestOnlyAFinishedLockdownInTheTimeCounts(t *testing.T) {
	d := newDesk(t, emulator.Config{}, walletSeed)
	otherCurrency := d.runOn("kim@example.com")[1].AccountID
	now := time.Now()
	entry := func(age time.Duration, url, name string, outcome auth.Outcome) history.Entry {
		action := auth.Action{AccountID: otherCurrency, Name: name, Outcome: outcome}
		return history.Entry{Time: now.Add(-age), BaseURL: url, Action: action}
	}
	d.audit.Lockdowns.AddHistory([]history.Entry{
		entry(3*time.Hour, baseURL, history.Lockdown, auth.Done),
		entry(time.Minute, "http://127.0.0.1:1", history.Lockdown, auth.Done),
		entry(time.Minute, baseURL, history.Lockdown, auth.Unknown),
		entry(time.Minute, baseURL, "session revoke", auth.Done),
	}, baseURL)
	if row := d.run("kim@example.com")[0]; !row.LockedDownAt.IsZero() {
		t.Errorf("locked down at %v", row.LockedDownAt)
	}

	d.audit.Lockdowns.AddHistory([]history.Entry{
		entry(30*time.Minute, baseURL, history.Lockdown, auth.Done),
		entry(time.Hour, baseURL, history.Lockdown, auth.Done),
	}, baseURL)
	rows := d.run("kim@example.com", "dev")
	if !rows[0].LockedDownAt.Equal(now.Add(-30*time.Minute)) || !rows[1].LockedDownAt.IsZero() {
		t.Errorf("locked down at %v and %v", rows[0].LockedDownAt, rows[1].LockedDownAt)
	}
}

func TestAnUnreadListIsNotTakenForNothingNew(t *testing.T) {
	for path, status := range map[string]int{
		"/auth/credentials":    http.StatusForbidden,
		"/auth/sessions":       http.StatusForbidden,
		"/auth/delegated-keys": http.StatusNotFound, // as from a Grid that has none
	} {
		d := newDesk(t, emulator.Config{Accounts: 2}, "")
		d.answer(path, emulator.AccountID[len("InternalAccount:"):], status, `{"code": "NOT_FOUND", "message": "no"}`)
		rows := d.run("dev", "customer2")
		if rows[0].Err == nil || rows[0].Recent != nil || rows[0].NoBackup != nil || rows[0].Verdict != examine.Unknown {
			t.Errorf("without %s: got %+v", path, rows[0])
		}
		if rows[1].Err != nil || rows[1].Recent == nil || rows[1].Verdict != examine.Clear {
			t.Errorf("without %s, the other row is %+v", path, rows[1])
		}
	}
}

func TestASignerWithNoTimeCountsAsNew(t *testing.T) {
	d := newDesk(t, emulator.Config{}, "")
	d.answer("/auth/credentials", "", http.StatusOK,
		`{"data": [{"id": "AuthMethod:1", "accountId": "a", "type": "PASSKEY", "nickname": "Undated"}]}`)
	if row := d.run("dev")[0]; recentOf(row) != "credential Undated" {
		t.Errorf("got %+v with %s", row, recentOf(row))
	}
}

// This runs on a simulated clock, so it takes no real time and does not depend on the machine's load.
func TestTheWorkersKeepToTheLimitAndPauseTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const (
			delay = 100 * time.Millisecond
			pause = 5 * time.Second
		)
		d := newDesk(t, emulator.Config{Accounts: 1500}, "")
		fault := emulator.Fault{Path: "/auth/sessions", Kind: emulator.FaultRateLimit, Delay: pause, Skip: 20}
		d.check(d.emulator.AddFault(t.Context(), fault))

		var (
			mu                 sync.Mutex
			inFlight, most     int
			limitedAt          time.Time
			sentDuringThePause int
		)
		d.network = func(r *http.Request) (*http.Response, error) {
			mu.Lock()
			inFlight++
			most = max(most, inFlight)
			if waited := time.Since(limitedAt); waited > 0 && waited < pause {
				sentDuringThePause++
			}
			mu.Unlock()

			time.Sleep(delay)
			reply, err := d.emulator.RoundTrip(r)

			mu.Lock()
			defer mu.Unlock()
			inFlight--
			if err == nil && reply.StatusCode == http.StatusTooManyRequests {
				limitedAt = time.Now()
			}
			return reply, err
		}

		lines := []string{emulator.AccountID}
		for n := 2; n <= 60; n++ {
			lines = append(lines, fmt.Sprintf("customer%d@example.com", n*25))
		}
		rows := d.run(lines...)
		for _, row := range rows {
			d.check(row.Err)
		}
		if len(rows) != len(lines) || most != concurrency || limitedAt.IsZero() || sentDuringThePause > 0 {
			t.Errorf("%d rows, %d requests at once, a 429 at %v, and %d requests during its pause",
				len(rows), most, limitedAt, sentDuringThePause)
		}
	})
}
