package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

const verifyRequest = "POST /auth/credentials/{id}/verify"

// asInProduction returns a world whose Grid answers a wrong code with 400.
func asInProduction(t *testing.T, protocol emulator.Protocol) *world {
	t.Helper()
	return newWorld(t, emulator.Config{Protocol: protocol, WrongCodeIs400: true})
}

// wantCodeRefused runs a command with a wrong code. It must cost one attempt, and the hint must be about the code.
func (w *world) wantCodeRefused(line, again string) {
	w.Helper()
	w.sent()
	r := w.run(line + " --otp 111111")
	w.want(r, 4, "that code did not work", "400 INVALID_INPUT", "check the code and try again: gridauth", again)
	if attempts := strings.Count(strings.Join(w.sent(), "\n"), verifyRequest); attempts != 1 {
		w.Errorf("%s made %d attempts", line, attempts)
	}
}

func TestTheRightCodeWorksAfterA400(t *testing.T) {
	t.Parallel()
	for _, protocol := range protocols {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			w := asInProduction(t, protocol)
			s := loadSpec(protocol)
			defer s.report(t)
			w.set(func() { w.spec = s })

			w.ok("otp send")
			w.wantCodeRefused("otp verify", "otp verify email-otp")
			w.wantCodeRefused("login", "otp verify email-otp")
			if keys := w.keys("session"); len(keys) > 0 {
				t.Errorf("wrong codes left the keys %v", keys)
			}
			w.ok("otp verify --otp 000000")
			if sent := strings.Join(w.sent(), "\n"); strings.Contains(sent, "challenge") {
				t.Errorf("the first code was not used:\n%s", sent)
			}

			// The 400s taught it nothing about the form of key, so a refresh needs no second try.
			w.ok("session refresh")
			if sent := strings.Join(w.sent(), "\n"); strings.Count(sent, "/refresh") != 2 {
				t.Errorf("a refresh sent:\n%s", sent)
			}
		})
	}
}

func TestEveryCommandKnowsA400ForAWrongCode(t *testing.T) {
	t.Parallel()
	w := asInProduction(t, emulator.December2026)
	w.ok(login)
	w.wantCodeRefused("credentials add sms-otp --login", "otp verify sms-otp")
	w.ok("otp verify sms-otp --otp 000000")

	w.wantCodeRefused("contact set --email new@example.com --yes", "contact verify --otp CODE")
	w.wantCodeRefused("contact verify --yes", "contact verify --otp CODE")
	w.ok("contact verify --otp 000000 --yes")

	desk := w.elsewhere()
	desk.ok("otp send email-otp")
	desk.wantCodeRefused("lockdown sms-otp --login-with email-otp --yes", "otp verify email-otp")
	desk.ok("lockdown sms-otp --login-with email-otp --yes --otp 000000")

	w = w.turnTo(business)
	w.ok(login)
	admin := w.ok("admins add lee email-otp --email lee@example.com --yes --jq .id")
	w.wantCodeRefused("login "+admin, "otp verify "+admin)
	w.ok("otp verify --otp 000000 " + admin)
}

func TestOtherRefusalsAreNotBlamedOnTheCode(t *testing.T) {
	t.Parallel()
	is := func(request string) func(*http.Request) bool {
		return func(r *http.Request) bool { return operation(r) == request }
	}
	const setContact = "contact set --email new@example.com --otp 000000 --yes"
	for name, test := range map[string]struct {
		protocol emulator.Protocol
		line     string
		refused  func(*http.Request) bool
		reason   string
	}{
		"the challenge":      {emulator.December2026, login, is("POST /auth/credentials/{id}/challenge"), "no"},
		"the stamp":          {emulator.December2026, login, isStamped, "no"},
		"the change itself":  {emulator.December2026, setContact, isStamped, "no"},
		"a plain code's key": {emulator.May2026, login, is(verifyRequest), "clientPublicKey must be compressed"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := asInProduction(t, test.protocol)
			w.ok(login)
			w.on(test.refused, instead(func(out http.ResponseWriter, _ *http.Request) {
				out.WriteHeader(http.StatusBadRequest)
				_, _ = fmt.Fprintf(out, `{"code":"INVALID_INPUT","reason":%q}`, test.reason)
			}))
			r := w.want(w.run(test.line), 4, "400 INVALID_INPUT")
			if strings.Contains(r.stderr, "that code") || strings.Contains(r.stderr, "check the code") {
				t.Errorf("it blames the code:\n%s", r.stderr)
			}
		})
	}
}
