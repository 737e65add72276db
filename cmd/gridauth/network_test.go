package main

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

func TestClockTwentyMinutesOff(t *testing.T) {
	t.Parallel()
	for _, offset := range []time.Duration{20 * time.Minute, -20 * time.Minute} {
		w := newWorld(t, emulator.Config{})
		check(w.emulator.Advance(t.Context(), offset))
		for _, command := range []string{
			"otp send",
			"otp verify --otp 000000",
			addOAuth + " --login",
			"session refresh",
			"credentials revoke email-otp -y",
		} {
			w.ok(command)
		}
		w.want(w.run("session refresh --if-expires-within 10m"), 0, "No refresh needed", "15m left")
		w.want(w.run("doctor"), 0, "warning: offset", "NTP")
		w.want(w.run("credentials add oauth --token-command mint-token"), 4, "iat")
	}
}

// A session looks expired by the offset that was stored with it, once this
// machine's clock has been set forward.
func TestClockCorrectedAfterLogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	record := must(filepath.Glob(w.path("sessions", "*", "*.json")))[0]
	stale := strings.Replace(string(must(os.ReadFile(record))), `"data":{`, `"data":{"clockOffsetNanos":1200000000000,`, 1)
	check(os.WriteFile(record, []byte(stale), 0o600))
	w.ok("session refresh")
}

func TestEndlessReplies(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 250})
	w.intercept(rewriting(
		"nextCursor",
		w.ok("api GET /customers/internal-accounts?limit=100&type=EMBEDDED_WALLET --jq .nextCursor"),
	))
	w.want(w.run("accounts list"), 5, "repeated a page cursor")
	w.want(w.run("accounts audit"), 5, "the audit is incomplete", emulator.AccountID)

	w.intercept(func(out http.ResponseWriter, _ *http.Request, _ http.Handler) {
		for spaces, err := bytes.Repeat([]byte(" "), 1<<16), error(nil); err == nil; {
			_, err = out.Write(spaces)
		}
	})
	w.want(w.run("credentials list --debug"), 5, "larger than 16 MiB")
}

func TestStatusWithoutGrid(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.intercept(func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) })
	if r := w.want(w.run("session status"), 5); r.stdout != "" {
		t.Errorf("it printed %s", r.stdout)
	}
	w.want(w.run("logout"), 5)
	w.intercept(nil)
	w.ok(useSession)
}

func TestRevokeReportsEachTarget(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	stubborn := w.elsewhere().ok(login, "--jq", ".id")
	gone, mine := w.elsewhere().ok(login, "--jq", ".id"), w.ok(login, "--jq", ".id")
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, stubborn) {
			panic(http.ErrAbortHandler)
		}
		next.ServeHTTP(out, r)
	})
	w.want(w.run("session revoke --all --yes"), 1, "Failed: "+stubborn, gone, "Failed: "+mine+": kept", "1 of 3 are done")
	w.intercept(nil)
	w.ok("session revoke --all --yes")
	if len(w.sessions()) > 0 {
		t.Errorf("left %v", w.sessions())
	}
}

func TestRevokeOthersChasesARefresh(t *testing.T) {
	t.Parallel()
	for refreshes, exit := range map[int32]int{2: 0, 99: 1} {
		w := newWorld(t, emulator.Config{})
		thief := w.elsewhere()
		thief.ok(login)
		w.ok(login)
		var seen atomic.Int32
		w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if r.Method == http.MethodDelete && seen.Add(1) <= refreshes {
				thief.run("session refresh")
			}
			next.ServeHTTP(out, r)
		})
		w.want(w.run("session revoke --others --yes"), exit)
		if len(w.sessions()) != 1+exit {
			t.Errorf("after %d refreshes, Grid has %v", refreshes, w.sessions())
		}
	}
}

func TestRevokeChasesARefresh(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	thief := w.elsewhere()
	thief.ok(login)
	thief.ok(addOAuth)
	thief.ok("logout")
	thief.ok("login --sandbox-subject demo")
	mine := w.ok(login, "--jq", ".id")
	var seen atomic.Int32
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if operation(r) == "DELETE /auth/sessions/{id}" && seen.Add(1) <= 3 {
			thief.run("session refresh")
		}
		next.ServeHTTP(out, r)
	})
	w.ok("credentials revoke oauth --yes")
	if left := w.sessions(); len(left) != 1 || left[0].ID != mine || seen.Load() < 4 {
		t.Errorf("after %d tries, Grid has %v", seen.Load(), left)
	}
}

// TestRevokeBelievesTheList has Grid say that a session is revoked, and keep it.
func TestRevokeBelievesTheList(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	stubborn := w.ok(addOAuth+" --login --jq", ".session.id")
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if operation(r) == "DELETE /auth/sessions/{id}" {
			next = answering(http.StatusNoContent, "")
		}
		next.ServeHTTP(out, r)
	})
	w.want(w.run("credentials revoke oauth --yes"), 1, "Revoked OAUTH", "Failed: "+stubborn, "still lists it")
}

func TestQuoteThatWaitsIsNotSent(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	id, keys := w.quote(1_000_000), map[string]bool{}
	for status, exit := range map[string]int{"PENDING_AUTHORIZATION": 1, "FAILED": 4, "PENDING": 7} {
		w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if r.Method == http.MethodPost {
				w.set(func() { keys[r.Header.Get("Idempotency-Key")] = true })
				next = answering(http.StatusOK, `{"id":"`+id+`","status":"`+status+`"}`)
			}
			next.ServeHTTP(out, r)
		})
		if r := w.want(w.run("quote execute --yes "+id), exit); r.stdout != "" {
			t.Errorf("%s: printed %s", status, r.stdout)
		}
	}
	w.set(func() {})
	if len(keys) != 1 || keys[""] {
		t.Errorf("the tries had the keys %v", keys)
	}
}

func TestAProxyIsNotTakenForGrid(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	failWrites := func(reply http.HandlerFunc) {
		w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if r.Method != http.MethodGet {
				next = reply
			}
			next.ServeHTTP(out, r)
		})
	}
	failWrites(answering(404, `{"message":"no route matched"}`))
	w.want(w.run("logout"), 5, "not Grid's JSON")
	failWrites(answering(502, "<html>", "Date", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)))
	w.want(w.run("session refresh"), 5)
	w.intercept(nil)
	w.ok(useSession)
}

// TestProxyAndCertificates reaches a name that cannot exist through a proxy on
// loopback, which tunnels to a server on loopback whatever it is asked for.
func TestProxyAndCertificates(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("SSL_CERT_FILE chooses the system's certificates only on Linux")
	}
	w := newWorld(t, emulator.Config{})
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		DNSNames:              []string{"grid.invalid"},
		NotAfter:              time.Now().Add(time.Hour),
		IsCA:                  true,
		BasicConstraintsValid: true,
	}
	certificate := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	roots := filepath.Join(w.home, "roots.pem")
	check(os.WriteFile(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))

	secure := httptest.NewUnstartedServer(w.server)
	secure.TLS = &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}}}
	secure.EnableHTTP2, secure.Config.ErrorLog = true, log.New(io.Discard, "", 0)
	secure.StartTLS()
	defer secure.Close()
	proxy := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, _ *http.Request) {
		upstream := must(net.Dial("tcp", secure.Listener.Addr().String()))
		client, _, err := http.NewResponseController(out).Hijack()
		check(err)
		_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
		go func() { _, _ = io.Copy(upstream, client); _ = upstream.Close() }()
		_, _ = io.Copy(client, upstream)
		_ = client.Close()
	}))
	defer proxy.Close()

	w = w.with("GRID_BASE_URL=https://grid.invalid"+emulator.BasePath, "HTTPS_PROXY="+proxy.URL)
	w.want(w.run(login), 5, "certificate")
	w.with("SSL_CERT_FILE=" + roots).ok(login)
}

func TestEmulatorServe(t *testing.T) {
	t.Parallel()
	w, stop := unconfigured(t).serving("--protocol 2026-05 --accounts 4")
	w.want(w.run(login, "--debug"), 0, `"otp":"[redacted]"`)
	if got := w.ok("accounts list --jq length"); got != "4" || len(w.sent()) > 0 {
		t.Errorf("there are %s accounts", got)
	}
	w.ok("api POST /_emulator/clock --data", `{"advance":"16m"}`)
	w.want(w.run("session status"), 3)
	w.want(stop(os.Interrupt), 130)
}

func TestInterruptWhileGridHasTheRequest(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	started := make(chan *os.Process, 1)
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if reply := forward(r, next); reply.Code != http.StatusCreated {
			relay(out, reply, reply.Body.Bytes())
			return
		}
		check((<-started).Signal(os.Interrupt))
		<-r.Context().Done()
	})
	cmd := w.command("session refresh")
	wait := start(cmd)
	started <- cmd.Process
	w.want(wait(), 130, "outcome is unknown")
	w.intercept(nil)
	w.want(w.run(useSession), 0, "recovered the session")
}
