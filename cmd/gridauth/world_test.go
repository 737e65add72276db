package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// patience is when a test gives up on something that hangs. It measures nothing.
const patience = 2 * time.Minute

var protocols = []emulator.Protocol{emulator.May2026, emulator.August2026, emulator.December2026}

// A middleware stands between the binary and the emulator.
type middleware func(w http.ResponseWriter, r *http.Request, next http.Handler)

// A world is a machine with an empty home, and a Grid on loopback that only it knows.
type world struct {
	testing.TB
	*server
	home string
	env  []string
	// launcher is the command that runs gridauth.
	launcher []string
}

type server struct {
	url string

	mu          sync.Mutex
	emulator    *emulator.Emulator
	account     string // that credentials and sessions are of
	spec        *spec
	middleware  middleware
	requests    []string
	connections int
}

func newWorld(t testing.TB, config emulator.Config) *world {
	t.Helper()
	watchSources()
	s := &server{account: emulator.AccountID, emulator: must(emulator.New(config))}
	listener := httptest.NewUnstartedServer(s)
	listener.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			s.set(func() { s.connections++ })
		}
	}
	listener.Start()
	t.Cleanup(listener.Close)
	s.url = listener.URL + emulator.BasePath
	return (&world{TB: t, server: s}).elsewhere()
}

// elsewhere returns another machine that uses the same Grid.
func (w *world) elsewhere() *world {
	home := w.TempDir()
	return &world{w.TB, w.server, home, []string{
		"PATH=" + filepath.Dir(binary) + string(os.PathListSeparator) + os.Getenv("PATH"),
		"HOME=" + home, "GRIDAUTH_HOME=" + filepath.Join(home, "gridauth"), "GRIDAUTH_KEYSTORE=file",
		"GRID_BASE_URL=" + w.url, "GRID_CLIENT_ID=" + emulator.ClientID, "GRID_CLIENT_SECRET=" + emulator.ClientSecret,
		"GRIDAUTH_SANDBOX=1", "GRIDAUTH_ACCOUNT=" + emulator.AccountID, "TERM=xterm-256color", "LANG=C.UTF-8",
		// Nothing can reach the user's keyring or browser, or another host.
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(home, "no-bus"),
		"BROWSER=true",
		"HTTPS_PROXY=http://127.0.0.1:0",
		"GORACE=atexit_sleep_ms=0", // for the helper programs
	}, []string{binary}}
}

// with returns the same machine with more variables.
func (w *world) with(variables ...string) *world {
	return &world{w.TB, w.server, w.home, slices.Concat(w.env, variables), w.launcher}
}

func (s *server) set(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func (s *server) intercept(m middleware) { s.set(func() { s.middleware = m }) }

var uuids = regexp.MustCompile(`\w+:[0-9a-f-]{36}`)

// operation names a request as an API description does.
func operation(r *http.Request) string {
	return r.Method + " " + uuids.ReplaceAllString(strings.TrimPrefix(r.URL.Path, emulator.BasePath), "{id}")
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	line := operation(r)
	if isStamped(r) {
		line += " stamped"
	}
	s.mu.Lock()
	s.requests = append(s.requests, line)
	next, m := http.Handler(s.emulator), s.middleware
	if s.spec != nil {
		next = s.spec.validating(next)
	}
	s.mu.Unlock()
	if m == nil {
		next.ServeHTTP(w, r)
	} else {
		m(w, r, next)
	}
}

// sent returns the requests since it was last called.
func (s *server) sent() (requests []string) {
	s.set(func() { requests, s.requests = s.requests, nil })
	return requests
}

// wantOnlyReads checks that every request since the last call of sent was a GET. who names the sender in a failure.
func (w *world) wantOnlyReads(who string) {
	w.Helper()
	for _, request := range w.sent() {
		if !strings.HasPrefix(request, "GET ") {
			w.Errorf("%s sent %s", who, request)
		}
	}
}

// truth is a client that sees Grid as it is, past any middleware.
func (w *world) truth() *grid.Client {
	return must(grid.New(grid.Config{
		BaseURL:      w.url,
		Transport:    w.emulator,
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
	}))
}

func (w *world) credentials() []grid.Credential {
	return must(w.truth().Credentials(w.Context(), w.account))
}

func (w *world) sessions() []grid.Session {
	return must(w.truth().Sessions(w.Context(), w.account))
}

// post changes Grid behind gridauth's back, and returns the id in the reply.
func (w *world) post(path, body string) string {
	var reply struct{ ID string }
	request := grid.Request{Method: http.MethodPost, Path: path, Body: []byte(body)}
	_ = json.Unmarshal(must(w.truth().Do(w.Context(), request, nil)), &reply) // some have none
	return reply.ID
}

const business = `{"customerType":"BUSINESS","email":"owner@example.com","businessInfo":{"legalName":"Acme Ltd"}}`

// turnTo creates a customer, and returns the same machine with their account as its default.
func (w *world) turnTo(customer string) *world {
	for account, err := range w.truth().Accounts(w.Context(), w.post("/customers", customer)) {
		check(err)
		w.set(func() { w.account = account.ID })
	}
	return w.with("GRIDAUTH_ACCOUNT=" + w.account)
}

// quote funds the ready account, and returns a quote that sends the money to a bank.
func (w *world) quote(amount int) string {
	var customer string
	for account, err := range w.truth().Accounts(w.Context(), "") {
		check(err)
		customer = cmp.Or(customer, account.CustomerID)
	}
	w.post("/sandbox/internal-accounts/"+emulator.AccountID+"/fund", fmt.Sprintf(`{"amount":%d}`, amount))
	bank := w.post("/customers/external-accounts", `{"customerId":"`+customer+`","currency":"USD",
		"accountInfo":{"accountType":"USD_ACCOUNT","accountNumber":"1234567890","routingNumber":"021000021",
		"beneficiary":{"beneficiaryType":"INDIVIDUAL","fullName":"Kim Lee"}}}`)
	return w.post("/quotes", fmt.Sprintf(`{"source":{"sourceType":"ACCOUNT","accountId":%q},
		"destination":{"destinationType":"ACCOUNT","accountId":%q},
		"lockedCurrencySide":"SENDING","lockedCurrencyAmount":%d}`, emulator.AccountID, bank, amount))
}

// peek returns a request's body, and leaves it to be read again.
func peek(r *http.Request) []byte {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	return body
}

// forward lets the emulator answer, and returns the answer unsent.
func forward(r *http.Request, next http.Handler) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	next.ServeHTTP(reply, r)
	return reply
}

func relay(w http.ResponseWriter, reply *httptest.ResponseRecorder, body []byte) {
	maps.Copy(w.Header(), reply.Header())
	w.WriteHeader(reply.Code)
	_, _ = w.Write(body)
}

// killable returns the way to run a command, and to kill it from a request's handler.
func (w *world) killable(line string) (run func() result, kill func()) {
	cmd, started := w.command(line), make(chan struct{})
	run = func() result {
		wait := start(cmd)
		close(started)
		return wait()
	}
	return run, func() {
		<-started
		check(cmd.Process.Kill())
	}
}

func passOn(w http.ResponseWriter, r *http.Request, next http.Handler) { next.ServeHTTP(w, r) }

func isStamped(r *http.Request) bool { return r.Header.Get("Grid-Wallet-Signature") != "" }

func isDelete(r *http.Request) bool { return r.Method == http.MethodDelete }

// on has m handle the requests that fit, and Grid the rest.
func (w *world) on(fits func(*http.Request) bool, m middleware) {
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if fits(r) {
			m(out, r, next)
		} else {
			next.ServeHTTP(out, r)
		}
	})
}

// instead is a middleware that keeps the request from Grid.
func instead(reply http.HandlerFunc) middleware {
	return func(out http.ResponseWriter, r *http.Request, _ http.Handler) { reply(out, r) }
}

// deliverTwice is a proxy that sends a request twice, and passes on the second answer.
func deliverTwice(out http.ResponseWriter, r *http.Request, next http.Handler) {
	first := r.Clone(r.Context())
	first.Body = io.NopCloser(bytes.NewReader(peek(r)))
	forward(first, next)
	next.ServeHTTP(out, r)
}

// spoilStamp has Grid itself refuse a request, and so store the refusal under its Idempotency-Key.
func spoilStamp(out http.ResponseWriter, r *http.Request, next http.Handler) {
	r.Header.Set("Grid-Wallet-Signature", "spoiled")
	next.ServeHTTP(out, r)
}

// rewriting is a middleware that replaces a string field in every reply.
func rewriting(field, value string) middleware {
	pattern := regexp.MustCompile(`"` + field + `":"(\\.|[^"\\])*"`)
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		relay(
			w,
			reply,
			pattern.ReplaceAllLiteral(reply.Body.Bytes(), append([]byte(`"`+field+`":`), must(json.Marshal(value))...)),
		)
	}
}

type result struct {
	stdout, stderr string
	exit           int
}

func (w *world) program(name string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	w.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env, cmd.Dir, cmd.WaitDelay = w.env, w.home, time.Second
	return cmd
}

// command takes a command line whose words have no spaces, and then any other arguments.
func (w *world) command(line string, args ...string) *exec.Cmd {
	return w.program(w.launcher[0], slices.Concat(w.launcher[1:], strings.Fields(line), args)...)
}

// start starts cmd, and returns the way to wait for it.
func start(cmd *exec.Cmd) (wait func() result) {
	var stdout, stderr strings.Builder
	cmd.Stdout = &stdout
	if cmd.Stderr == nil {
		cmd.Stderr = &stderr
	}
	check(cmd.Start())
	return func() result {
		_ = cmd.Wait() // the exit code says it
		return result{stdout.String(), stderr.String(), status(cmd)}
	}
}

// status is how cmd ended, as a shell reports it. An interrupt kills gridauth
// when it has a terminal, which may be that of whoever runs the tests.
func status(cmd *exec.Cmd) int {
	if s, ok := cmd.ProcessState.Sys().(syscall.WaitStatus); ok && s.Signaled() && s.Signal() == syscall.SIGINT {
		return 130
	}
	return cmd.ProcessState.ExitCode()
}

func (w *world) run(line string, args ...string) result { return start(w.command(line, args...))() }

// want checks a result's exit code, and that its output says each of says.
func (w *world) want(r result, exit int, says ...string) result {
	w.Helper()
	if r.exit != exit ||
		slices.ContainsFunc(says, func(s string) bool { return !strings.Contains(r.stdout+r.stderr, s) }) {
		w.Fatalf("want exit %d and %q; got exit %d\n%s%s", exit, says, r.exit, r.stdout, r.stderr)
	}
	return r
}

// ok runs a command that must succeed, and returns its trimmed output.
func (w *world) ok(line string, args ...string) string {
	w.Helper()
	return strings.TrimSpace(w.want(w.run(line, args...), 0).stdout)
}

const (
	login    = "login --otp 000000"
	addOAuth = "credentials add oauth --sandbox-subject demo"
	// useSession is any command that needs a session that Grid honours.
	useSession = "wallet privacy off"
)

// files returns the content of every file under dir, by its path from there.
func files(dir string) map[string]string {
	all := map[string]string{}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			all[filepath.ToSlash(must(filepath.Rel(dir, path)))] = string(must(os.ReadFile(path)))
		}
		return nil
	})
	return all
}

func (w *world) path(elements ...string) string {
	return filepath.Join(append([]string{w.home, "gridauth"}, elements...)...)
}

// keys returns the files in the file keystore that are for this purpose.
func (w *world) keys(purpose string) []string {
	return must(filepath.Glob(w.path("keys", purpose+"-*")))
}

// eachProtocol runs test in parallel in a new world of each protocol, or in the
// everyday suite of one.
func eachProtocol(t *testing.T, everyday emulator.Protocol, test func(*testing.T, *world)) {
	t.Helper()
	for _, protocol := range protocols {
		if testing.Short() && protocol != everyday {
			continue
		}
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			test(t, newWorld(t, emulator.Config{Protocol: protocol}))
		})
	}
}
