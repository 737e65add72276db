package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"gridauth/pkg/emulator"
)

func isVerify(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/verify") }

func (w *world) codesSent() (n int) {
	for _, request := range w.sent() {
		if strings.HasSuffix(request, "/challenge") {
			n++
		}
	}
	return n
}

// anotherLogin replaces the challenge that the request r answers.
func anotherLogin(r *http.Request, next http.Handler) {
	challenge := must(http.NewRequest(http.MethodPost, strings.TrimSuffix(r.URL.Path, "verify")+"challenge", nil))
	challenge.Host = r.Host
	challenge.Header.Set("Authorization", r.Header.Get("Authorization"))
	forward(challenge, next)
}

func TestJobsLogInSideBySide(t *testing.T) {
	t.Parallel()
	// Under 2026-05 the other job's session may be this one's own, for all that a list shows. That is exit 7.
	for _, protocol := range []emulator.Protocol{emulator.August2026, emulator.December2026} {
		w := newWorld(t, emulator.Config{Protocol: protocol})
		const jobs = 4
		// No code is verified until every job has had its challenge.
		var arrived atomic.Int32
		all := make(chan struct{})
		w.on(isVerify, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if arrived.Add(1) == jobs {
				close(all)
			}
			select {
			case <-all:
				next.ServeHTTP(out, r)
			case <-r.Context().Done():
			}
		})
		var waits []func() result
		for range jobs {
			waits = append(waits, start(w.elsewhere().command("login --otp 000000")))
		}
		for _, wait := range waits {
			w.want(wait(), 0)
		}
		if n := len(w.sessions()); n != jobs {
			t.Errorf("%d sessions", n)
		}
	}
}

func TestChallengeReplacedBeforeTheStamp(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	var once sync.Once
	w.on(isStamped, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		once.Do(func() { anotherLogin(r, next) })
		next.ServeHTTP(out, r)
	})
	w.want(w.run("login --otp 000000"), 0, "trying again")
}

func TestReplacedChallengeIsTriedUntilTheTimeout(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.on(isVerify, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		anotherLogin(r, next)
		next.ServeHTTP(out, r)
	})
	w.want(w.run("login --otp 000000 --timeout 3s"), 4, "another login replaced this code", "send a new one")
}

func TestOnlyAReplacedSandboxCodeIsTriedAgain(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		code   string
		status int
		reason string
		exit   int
	}{
		{"000000", 400, "Failed to decrypt encryptedOtpBundle", 0},
		{"000000", 401, "No pending OTP challenge", 0},
		{"000000", 401, "Invalid OTP code", 4},
		{"000000", 400, "Invalid input", 4},
		{"000000", 401, "Unauthorized", 4},
		{"123456", 401, "No pending OTP challenge", 4},
	} {
		w := newWorld(t, emulator.Config{})
		var refused atomic.Bool
		isFirstVerify := func(r *http.Request) bool { return isVerify(r) && !refused.Swap(true) }
		w.on(isFirstVerify, instead(func(out http.ResponseWriter, _ *http.Request) {
			out.WriteHeader(c.status)
			_, _ = fmt.Fprintf(out, `{"code":"REFUSED","reason":%q}`, c.reason)
		}))
		w.want(w.run("login --otp", c.code), c.exit)
		if n := w.codesSent(); c.exit != 0 && n != 1 {
			t.Errorf("%s: %d codes were sent", c.reason, n)
		}
	}
}

func TestProductionSaysThatTheCodeWasReplaced(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.May2026}).with("GRIDAUTH_SANDBOX=0")
	w.ok("otp send --yes")
	w.on(isVerify, instead(func(out http.ResponseWriter, _ *http.Request) {
		out.WriteHeader(http.StatusBadRequest)
		_, _ = fmt.Fprint(out, `{"code":"INVALID_INPUT","reason":"The code was superseded"}`)
	}))
	w.want(w.run("otp verify --otp 000000"), 4, "another login replaced this code", "send a new one")
	if n := w.codesSent(); n != 1 {
		t.Errorf("%d codes were sent", n)
	}
}
