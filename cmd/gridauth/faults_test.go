package main

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// A role is what a request is to its flow, which decides what a fault there may cost.
type role int

const (
	reads    role = iota
	prepares      // changes nothing: it gets a challenge, or learns the protocol
	sends         // sends a code
	acts
)

// A fault is one way for a request to go wrong.
type fault struct {
	name string
	// reaches says that Grid handles the request, and only its reply is spoiled.
	reaches bool
	// lasts says that every later request meets the fault too, without reaching Grid.
	lasts bool
	reply http.HandlerFunc
	kind  faultKind
}

type faultKind int

const (
	transient faultKind = iota // a read is retried
	malformed                  // a read fails at once
	silence                    // no answer within --timeout
	blackout
	delay    // Grid asks for the same request again
	echo     // the poll finds that the work is done
	tooLong  // a 429 past --timeout
	unending // PROCESSING for ever
	expiry   // the challenge runs out
)

func answering(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if len(header) > 0 {
			w.Header().Set(header[0], header[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func faults() []fault {
	hangUp := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	hang := func(_ http.ResponseWriter, r *http.Request) {
		peek(r) // or the server would not notice the client leave
		<-r.Context().Done()
	}
	failure := answering(500, `{"code":"INTERNAL_ERROR","reason":"oops"}`)
	return []fault{
		{name: "request lost", reply: hangUp},
		{name: "reply lost", reaches: true, reply: hangUp},
		{name: "500 before the work", reply: failure},
		{name: "500 after the work", reaches: true, reply: failure},
		{name: "proxy's 404 page", reply: answering(404, "<html><body>Not found</body></html>"), kind: malformed},
		{name: "redirect", reply: answering(307, "", "Location", "/redirected"), kind: malformed},
		{name: "200 with no fields", reply: answering(200, "{}"), kind: malformed},
		{name: "truncated JSON", reaches: true, reply: answering(200, `{"id":"Sess`), kind: malformed},
		{name: "over 16 MiB", reaches: true, reply: answering(200, "", "Content-Length", "17000000"), kind: malformed},
		{name: "gateway time-out", reply: answering(504, "<html>Timed out</html>"), kind: silence},
		{name: "request hangs", reply: hang, kind: silence},
		{name: "reply hangs", reaches: true, reply: hang, kind: silence},
		{name: "reply lost, then a blackout", reaches: true, lasts: true, reply: hangUp, kind: blackout},
		{name: "429", reply: answering(429, "", "Retry-After", "0"), kind: delay},
		{name: "PROCESSING", reply: answering(200, `{"status":"PROCESSING"}`), kind: delay},
		{name: "PROCESSING after the work", reaches: true, reply: answering(200, `{"status":"PROCESSING"}`), kind: echo},
		{name: "429 for an hour", reply: answering(429, `{"code":"RATE_LIMITED"}`, "Retry-After", "3600"), kind: tooLong},
		{name: "PENDING for ever", lasts: true, reply: answering(202, `{"status":"PENDING"}`), kind: unending},
		{name: "challenge expires", kind: expiry},
	}
}

// A step is one request of a flow that meets no fault.
type step struct {
	operation string
	// nth counts the earlier requests of the same operation. Requests that go side by side have no other order.
	nth       int
	role      role
	answers   bool // a challenge
	late      bool // comes after the flow's effect
	sealsCode bool // has a sealed code, which opens no session without a stamp
	confirms  bool // is part of the look that sees a removal done
	asks      bool // is a removal with no stamp, which only asks whether the target is gone
}

// survey runs a flow undisturbed, to learn its requests.
func survey(t *testing.T, f flow, config emulator.Config) (steps []step, sent []string) {
	t.Helper()
	w, tookEffect := f.prepare(t, config)
	var removed atomic.Bool
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		s := step{operation: operation(r), role: acts, answers: r.Header.Get("Request-Id") != "", late: tookEffect()}
		s.sealsCode = strings.Contains(string(peek(r)), "encryptedOtpBundle")
		s.confirms = removed.Load()
		reply := forward(r, next)
		s.asks = r.Method == http.MethodDelete && reply.Code == http.StatusNotFound
		if !s.asks {
			removed.Store(r.Method == http.MethodDelete && reply.Code == http.StatusNoContent)
		}
		switch body := reply.Body.String(); {
		case r.Method == http.MethodGet:
			s.role = reads
		case reply.Code == 202 || reply.Code == 400 || strings.Contains(body, `"requestId"`):
			s.role = prepares
		case strings.HasSuffix(s.operation, "/challenge"):
			s.role = sends
		}
		w.set(func() {
			for _, earlier := range steps {
				if earlier.operation == s.operation {
					s.nth++
				}
			}
			steps = append(steps, s)
		})
		relay(out, reply, reply.Body.Bytes())
	})
	w.ok(f.command)
	sent = w.sent()
	if f.state != nil && !tookEffect() {
		t.Fatalf("%s had no effect", f.command)
	}
	return steps, sent
}

// allowed returns the exit codes that are right for a fault at a step.
func allowed(f flow, x fault, s step, sealed bool) []int {
	failed := 5
	if s.late {
		failed = 1 // 5 would say that nothing changed
	}
	if f.is("lockdown") {
		return allowedInLockdown(x, s)
	}
	if special := exceptions(f, x, s); special != nil {
		return special
	}
	switch {
	case strings.HasPrefix(f.command, "sign"): // its one read is only a precaution
		return []int{0}
	case x.kind == delay, x.kind == expiry && !f.expiring:
		return []int{0}
	case (x.kind == transient || x.name == "gateway time-out") && s.role == reads:
		return []int{0}
	case x.kind == echo && s.role == acts && f.state == nil:
		return []int{5}
	case x.kind == echo && s.role == acts && (f.unknowable || f.opensSession && sealed):
		return []int{7, 0} // 0 where the proof, an ID token, works twice
	case x.kind == echo:
		return []int{0}
	case x.kind == expiry:
		return []int{4}
	case f.is("credentials add", "admins add", "contact set", "quote") && s.operation == "GET /auth/sessions" &&
		!s.late && (x.kind == malformed || x.kind == silence):
		return []int{0} // the same precaution
	case x.kind == unending, s.confirms:
		return []int{7}
	case x.kind == tooLong, s.role == reads:
		return []int{failed}
	case s.role == sends, f.unknowable:
		return []int{7}
	case s.late && s.role == prepares:
		return []int{1}
	case s.role == prepares && mayActAtOnce(s):
		return []int{7}
	case s.role == prepares, f.state == nil:
		return []int{5}
	case x.kind == blackout, x.reaches && f.opensSession && sealed:
		return []int{7}
	case x.reaches:
		return []int{0}
	default:
		return []int{7} // a write that has left may land at any time
	}
}

// mayActAtOnce reports a request that Grid might have granted with no stamp, for all that the client knows.
func mayActAtOnce(s step) bool {
	if strings.HasSuffix(s.operation, "/provision") {
		return true
	}
	return s.operation == "PATCH /customers/{id}" || strings.HasSuffix(s.operation, "/verify") && !s.sealsCode
}

// exceptions is [allowed] for the steps that the general rules do not fit, and nil for the rest.
func exceptions(f flow, x fault, s step) []int {
	spoils := x.kind != delay && x.kind != expiry
	stopsOthers := x.lasts || x.kind == tooLong
	isRetried := x.kind == transient || x.kind == echo || x.name == "gateway time-out"
	isNoSigner := s.operation == "GET /customers/{id}" || s.operation == "GET /transactions"
	switch {
	case f.is("accounts show") && isNoSigner && stopsOthers:
		return []int{0, 5, 7} // the lists are read beside it, and may meet the fault too
	case f.is("session revoke --others") && s.operation == "GET /customers/internal-accounts" &&
		spoils && !stopsOthers && !isRetried:
		return []int{1} // this account's sessions end, but the wallet may have more
	case f.is("accounts show") && isNoSigner:
		return []int{0} // it is shown as not checked
	case f.is("otp send") && strings.HasPrefix(s.operation, "GET /customers"):
		return []int{0} // the customer is only to be named
	case s.asks && s.operation == "DELETE /auth/credentials/{id}":
		return []int{0} // only the software key waits for that answer
	case s.asks && stopsOthers:
		return []int{7}
	case s.asks:
		return []int{0} // it is asked again
	case s.confirms && s.operation == "GET /auth/sessions" && spoils:
		// Grid's own answer about the session comes beside the list, and may settle it.
		return []int{0, 1, 7}
	case f.is("admins add") && s.answers && spoils && s.role == prepares && x.kind != tooLong:
		return []int{7} // the first of its two stamps may have left a user
	case f.is("admins add") && s.answers && spoils && s.role == acts && !x.reaches:
		return []int{7} // and by the second, it has
	case f.command == addWallet && s.answers && s.role == prepares && x.kind == echo:
		return []int{5} // the proof of ownership is spent, and its answer is lost
	case f.is("contact set --phone", "quote") && s.operation == "GET /auth/sessions" && !s.late && x.kind == blackout:
		return []int{7} // the next request is one that acts
	case f.is("contact set --phone") && s.operation == "POST /auth/credentials" &&
		spoils && x.kind != tooLong && x.kind != echo:
		return []int{7} // it sends a code
	case f.is("contact") && strings.HasSuffix(s.operation, "/verify") &&
		(x.kind == blackout || !x.reaches && x.kind <= silence):
		return []int{5} // the contact changes only at the next step
	case f.is("quote") && s.role == acts && x.name == "request lost":
		return []int{0, 7} // with an Idempotency-Key, net/http sends it again
	}
	return nil
}

// TestFaults injects each fault at every request of every flow. It is not
// parallel, so that other tests cannot starve a command into a time-out.
func TestFaults(t *testing.T) {
	b := newBatch(t, 16, 17)
	defer b.wait()
	for _, protocol := range protocols {
		config := emulator.Config{Protocol: protocol}
		for _, f := range flows(protocol) {
			steps, clean := survey(t, f, config)
			for i, s := range steps {
				for _, x := range faults() {
					// api cannot know which fields a reply of any route should have.
					if x.kind == expiry && !s.answers || f.unknowable && x.name == "200 with no fields" {
						continue
					}
					b.run(fmt.Sprintf("%s/%s/request %d/%s", protocol, f.name(), i+1, x.name), func(t *testing.T) {
						inject(t, config, f, x, s, clean)
					})
				}
			}
		}
	}
}

func inject(t *testing.T, config emulator.Config, f flow, x fault, s step, clean []string) {
	w, tookEffect := f.prepare(t, config)
	var (
		seen   atomic.Int32
		struck atomic.Bool
	)
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		isStep := operation(r) == s.operation && int(seen.Add(1))-1 == s.nth
		if isStep {
			struck.Store(true)
		}
		switch {
		case isStep && x.kind == expiry:
			check(w.emulator.Advance(r.Context(), 5*time.Minute+time.Second))
			next.ServeHTTP(out, r)
		case isStep && x.reaches:
			forward(r, next)
			x.reply(out, r)
		case isStep || struck.Load() && x.lasts:
			x.reply(out, r)
		default:
			next.ServeHTTP(out, r)
		}
	})
	timeout := "1m"
	if x.kind == silence || x.kind == unending {
		timeout = "1s"
	}
	began := time.Now()
	r := w.run(f.command, "--timeout", timeout)
	sent, sealed, done := w.sent(), config.Protocol == emulator.May2026, tookEffect()
	fail := func(format string, args ...any) {
		t.Helper()
		t.Fatalf("%s\nexit %d, after %q\n%s%s", fmt.Sprintf(format, args...), r.exit, sent, r.stdout, r.stderr)
	}

	if want := allowed(f, x, s, sealed); !slices.Contains(want, r.exit) {
		fail("at %s, want an exit in %v", s.operation, want)
	}
	if f.state != nil && (r.exit == 0 && !done || (r.exit == 4 || r.exit == 5) && done) {
		fail("the exit code lies: took effect is %v", done)
	}
	if r.exit == 7 && !strings.Contains(r.stderr, "hint:") ||
		x.kind == tooLong && r.exit != 0 && !saysRestOfHour(r.stderr, began) {
		fail("the error does not say what to do")
	}
	count := func(list []string, line string) int {
		return len(slices.DeleteFunc(slices.Clone(list), func(l string) bool { return l != line }))
	}
	for _, line := range sent {
		costly := strings.HasSuffix(line, "/challenge") || strings.Contains(line, "/verify")
		if strings.Contains(line, "/redirected") || costly && x.kind < delay && count(sent, line) > count(clean, line) {
			fail("%s was sent unasked", line)
		}
	}
	if len(w.keys("passkey")) > 0 && f.command == addPasskey && !done && r.exit != 7 {
		fail("the passkey's key outlives an add that surely failed")
	}
	if f.is("lockdown") {
		checkLockdown(w, r.exit)
	}
	f.checkKeys(w, sealed && f.opensSession && done && r.exit == 7)
}

// saysRestOfHour reports whether an error gives what is left of an hour's pause that started after began.
func saysRestOfHour(stderr string, began time.Time) bool {
	match := regexp.MustCompile(`for another (\w+)`).FindStringSubmatch(stderr)
	if match == nil {
		return false
	}
	left := must(time.ParseDuration(match[1]))
	least := (time.Hour - time.Since(began)).Round(time.Second)
	return least <= left && left <= time.Hour
}

// TestRefreshThatLandsLate has Grid do the work after gridauth has looked and seen none.
func TestRefreshThatLandsLate(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	late := make(chan *http.Request, 1)
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Header.Get("Request-Id") != "" {
			peek(r)
			late <- r.Clone(t.Context())
			panic(http.ErrAbortHandler)
		}
		next.ServeHTTP(out, r)
	})
	w.want(w.run("session refresh"), 7)
	w.intercept(nil)
	forward(<-late, w.emulator)
	w.want(w.run("session status"), 0, "recovered")
	if w.ok("session revoke --all --yes"); len(w.sessions()) > 0 {
		t.Errorf("left %v", w.sessions())
	}
}

// TestLostRefreshKeepsTheOldKey is the case where Grid leaves the old session active.
func TestLostRefreshKeepsTheOldKey(t *testing.T) {
	t.Parallel()
	for _, protocol := range protocols {
		w := newWorld(t, emulator.Config{Protocol: protocol, KeepRefreshed: true})
		w.ok(login)
		w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			reply := forward(r, next)
			if reply.Code == http.StatusCreated {
				panic(http.ErrAbortHandler)
			}
			relay(out, reply, reply.Body.Bytes())
		})
		w.want(w.run("session refresh"), 7, "session list")
		w.ok(useSession)
	}
}
