package selftest_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"

	"gridauth/cmd/internal/cli" //nolint:depguard // The tests run whole command lines.
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// baseURL has a port that no server can have. Requests go to the rig, and never to a network.
const baseURL = "http://127.0.0.1:0" + emulator.BasePath

func TestMain(m *testing.M) {
	// Package signal starts its goroutines at first use, which must not be in virtual time.
	first := make(chan os.Signal, 1)
	signal.Notify(first, os.Interrupt)
	signal.Stop(first)
	os.Exit(m.Run())
}

// A rig is an empty machine and an emulator, in virtual time.
type rig struct {
	*testing.T
	emulator *emulator.Emulator
	// truth sees the emulator as it is, past tamper.
	truth *grid.Client
	home  string
	temp  string
	// interrupt is Ctrl-C.
	interrupt func()

	// tamper, if set, may answer a request in the emulator's place. It returns nil to let it through.
	tamper func(*request) *reply
	sent   []*request
	// kinds are those of the credentials seen so far, by id.
	kinds map[string]string
}

// A request is one that gridauth sent.
type request struct {
	*http.Request
	// route is such as "DELETE /auth/sessions/{id}".
	route   string
	body    string
	stamped bool
	// kind is that of the credential that it is about, such as "PASSKEY" or "admin PASSKEY".
	kind string
}

// A reply with no status is a dropped connection.
type reply struct {
	status int
	body   string
}

func refusal(status int, code, reason string) *reply {
	return &reply{status: status, body: `{"code":` + quoted(code) + `,"reason":` + quoted(reason) + `}`}
}

func quoted(s string) string { return string(must(json.Marshal(s))) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// withRig runs a subtest.
func withRig(t *testing.T, name string, config emulator.Config, test func(*rig)) {
	t.Run(name, func(t *testing.T) {
		r := &rig{home: t.TempDir(), temp: t.TempDir(), kinds: map[string]string{}}
		for _, variable := range os.Environ() {
			if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "GRID") {
				t.Setenv(name, "")
			}
		}
		for name, value := range map[string]string{
			"HOME":               r.home,
			"GRIDAUTH_HOME":      r.home,
			"TMPDIR":             r.temp,
			"TMP":                r.temp,
			"GRIDAUTH_KEYSTORE":  "file",
			"GRIDAUTH_SANDBOX":   "1",
			"GRIDAUTH_ACCOUNT":   emulator.AccountID,
			"GRID_BASE_URL":      baseURL,
			"GRID_CLIENT_ID":     emulator.ClientID,
			"GRID_CLIENT_SECRET": emulator.ClientSecret,
		} {
			t.Setenv(name, value)
		}
		synctest.Test(t, func(t *testing.T) {
			r.T = t
			r.emulator = must(emulator.New(config))
			r.truth = must(grid.New(grid.Config{
				BaseURL:      baseURL,
				ClientID:     emulator.ClientID,
				ClientSecret: emulator.ClientSecret,
				Transport:    r.emulator,
			}))
			test(r)
		})
	})
}

var ids = regexp.MustCompile(`\w+:[0-9a-f-]{36}`)

// A credential is the part of a request or a reply that tells a credential's kind.
type credential struct {
	ID    string `json:"id"`
	Type  string `json:"type"`
	Admin string `json:"adminReference"`
}

func (c credential) kind() string {
	if c.Admin != "" {
		return "admin " + c.Type
	}
	return c.Type
}

func (r *rig) RoundTrip(raw *http.Request) (*http.Response, error) {
	if err := raw.Context().Err(); err != nil {
		return nil, err
	}
	path := strings.TrimPrefix(raw.URL.Path, emulator.BasePath)
	req := &request{
		Request: raw,
		route:   raw.Method + " " + ids.ReplaceAllString(path, "{id}"),
		body:    string(must(io.ReadAll(raw.Body))),
		stamped: raw.Header.Get("Grid-Wallet-Signature") != "",
		kind:    r.kinds[ids.FindString(path)],
	}
	var named credential
	if req.kind == "" && json.Unmarshal([]byte(req.body), &named) == nil {
		req.kind = named.kind()
	}
	r.sent = append(r.sent, req)

	var answer *reply
	if r.tamper != nil {
		answer = r.tamper(req)
	}
	if answer == nil {
		answer = r.forward(req)
	}
	if answer.status == 0 {
		return nil, io.ErrUnexpectedEOF
	}
	body := io.NopCloser(strings.NewReader(answer.body))
	return &http.Response{StatusCode: answer.status, Header: http.Header{}, Body: body}, nil
}

// forward gives a request to the emulator, even if gridauth has stopped waiting.
func (r *rig) forward(req *request) *reply {
	raw := req.Clone(context.Background())
	raw.Body = io.NopCloser(strings.NewReader(req.body))
	resp, err := r.emulator.RoundTrip(raw)
	if err != nil {
		return &reply{}
	}
	defer func() { _ = resp.Body.Close() }()
	body := must(io.ReadAll(resp.Body))

	var shown struct {
		credential
		Data []credential `json:"data"`
	}
	_ = json.Unmarshal(body, &shown)
	for _, c := range append(shown.Data, shown.credential) {
		if strings.HasPrefix(c.ID, "AuthMethod:") {
			r.kinds[c.ID] = c.kind()
		}
	}
	return &reply{status: resp.StatusCode, body: string(body)}
}

// count returns how many requests were sent to a route.
func (r *rig) count(route string) int {
	n := 0
	for _, req := range r.sent {
		if req.route == route {
			n++
		}
	}
	return n
}

// An output is what a command left.
type output struct {
	exit   int
	stdout string
	stderr string
}

func (r *rig) run(args ...string) output {
	dir := r.TempDir()
	stdin := must(os.Open(os.DevNull))
	stdout := must(os.Create(filepath.Join(dir, "stdout")))
	stderr := must(os.Create(filepath.Join(dir, "stderr")))
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	r.interrupt = cancel

	exit := cli.Run(ctx, ui.New(stdin, stdout, stderr), env.Process{Network: r}, args)
	for _, f := range []*os.File{stdin, stdout, stderr} {
		_ = f.Close()
	}
	return output{
		exit:   exit,
		stdout: string(must(os.ReadFile(stdout.Name()))),
		stderr: string(must(os.ReadFile(stderr.Name()))),
	}
}

// A summary is the command's JSON, as a script would read it.
type summary struct {
	output
	Steps    []step
	Observed struct {
		Protocol                   string
		Codes                      []string
		ClientKeysAccepted         []string
		ClientKeysRefused          []string
		SessionKeys                []string
		SessionsOutliveCredentials *bool
		RefreshEndsOldSession      *bool
		ConsentRequired            *bool
		ListedUnderEveryAccount    *bool
		ExportSigners              []string
		Processing                 []string
		ErrorShapes                []string
		Payloads                   []struct {
			Step        string
			Type        string
			SandboxOnly bool
		}
	}
}

type step struct {
	Name   string
	Status string
	Detail string
}

// selftest runs the command, checks its exit code, and checks that it left no file.
func (r *rig) selftest(exit int, flags ...string) summary {
	r.Helper()
	got := summary{output: r.run(append([]string{"selftest", "--yes", "--json"}, flags...)...)}
	if err := json.Unmarshal([]byte(got.stdout), &got); err != nil || got.exit != exit {
		r.Fatalf("exit %d, want %d (%v); failed: %v\n%s", got.exit, exit, err, got.with("failed"), got.stderr)
	}
	for path := range files(r.temp) {
		if strings.Contains(path, "gridauth-selftest-") {
			r.Errorf("left on this machine: %s", path)
		}
	}
	return got
}

func (r summary) with(status string) []step {
	var steps []step
	for _, s := range r.Steps {
		if s.Status == status {
			steps = append(steps, s)
		}
	}
	return steps
}

// want checks a step's status, and that its detail has each of says.
func (r *rig) want(got summary, name, status string, says ...string) step {
	r.Helper()
	for _, s := range got.Steps {
		if s.Name != name {
			continue
		}
		if s.Status != status {
			r.Errorf("got %+v, want it %s", s, status)
		}
		for _, text := range says {
			if !strings.Contains(s.Detail, text) {
				r.Errorf("got %+v, want it to say %q", s, text)
			}
		}
		return s
	}
	r.Fatalf("no step is called %q", name)
	return step{}
}

// sessionsLeft returns the active sessions of every account but the ready one.
func (r *rig) sessionsLeft() []grid.Session {
	var left []grid.Session
	for account, err := range r.truth.Accounts(r.Context(), "") {
		if must(account, err).ID != emulator.AccountID {
			left = append(left, must(r.truth.Sessions(r.Context(), account.ID))...)
		}
	}
	return left
}

func (r *rig) wantNoSession() {
	r.Helper()
	if left := r.sessionsLeft(); len(left) > 0 {
		r.Errorf("left at Grid: %d sessions, such as %s %s", len(left), left[0].Type, left[0].ID)
	}
}

// configure changes the platform's embeddedWalletConfig.
func (r *rig) configure(fields string) {
	body := []byte(`{"embeddedWalletConfig":{` + fields + `}}`)
	must(r.truth.Do(r.Context(), grid.Request{Method: "PATCH", Path: "/config", Body: body}, nil))
}

// files returns the contents of all that is under dir, by path. A folder is empty.
func files(dir string) map[string]string {
	all := map[string]string{}
	_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
		content, _ := os.ReadFile(path)
		all[path] = string(bytes.TrimSpace(content))
		return nil
	})
	return all
}
