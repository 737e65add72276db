package main

import (
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/pkg/emulator"
)

// warningCodes returns the codes of the saved report's warnings, in order.
func (w *world) warningCodes() string {
	var codes []string
	for _, warning := range w.savedReport().Warnings {
		codes = append(codes, warning.Code)
	}
	return strings.Join(codes, " ")
}

// refuse has Grid refuse every request of one operation.
func (w *world) refuse(refused string) {
	isRefused := func(r *http.Request) bool { return operation(r) == refused }
	w.on(isRefused, instead(answering(http.StatusForbidden, "")))
}

func TestLockdownWarnsOfWhatRemains(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.ok("login email-otp --otp 000000")
	phone.ok("credentials add sms-otp")
	phone.ok(addPasskey + " --nickname Backdoor")
	check(desk.emulator.Advance(t.Context(), 10*time.Minute))

	const lockDown = lockDown + " --keep Backdoor --keep sms-otp"
	marks := []string{") ! added 10m ago\n", "! added 10m ago; its codes may go to the lost phone"}
	desk.want(desk.run(lockDown+" --dry-run"), 0, marks...)
	desk.want(desk.run(lockDown), 0, marks...)
	if codes := desk.warningCodes(); codes != "ADDED ADDED SMS_REMAINS" {
		t.Errorf("the warnings are %s", codes)
	}
}

func TestLockdownNoticesANewAddressBetweenRuns(t *testing.T) {
	t.Parallel()
	for flag, address := range map[string]string{"--email": "thief@example.com", "--phone": "+15550199"} {
		desk, phone := robbed(t)
		desk.refuse("DELETE /auth/sessions/{id}")
		desk.want(desk.run(lockDown), 1, "NOT COMPLETE")
		desk.intercept(nil)
		phone.ok("login email-otp --otp 000000")
		phone.ok("contact set --keep-sessions --otp 000000", flag, address)

		desk.want(desk.run(lockDown+" --json"), 1, "SIGNER_APPEARED", "the address "+address)
		report := desk.savedReport()
		if !slices.Equal(report.NewAddresses, []string{address}) || len(desk.sessions()) > 0 {
			t.Errorf("Grid has %v, and the report is %s", desk.sessions(), marshal(report))
		}
		desk.want(desk.run(lockDown), 1, "New address  "+address, "contact set "+flag, "--keep "+address)
	}
}

// A new address replaces the email credential, so the session that the first run opened has no credential.
// The second run must not end it along with the passkey's sessions, since it has yet to end the thief's.
func TestLockdownKeepsItsSessionToTheEnd(t *testing.T) {
	t.Parallel()
	for _, thiefLogsInAgain := range []bool{false, true} {
		desk, phone := robbed(t)
		desk.refuse("DELETE /auth/credentials/{id}")
		desk.want(desk.run(lockDown), 1, "NOT COMPLETE")
		desk.intercept(nil)
		phone.ok("login email-otp --otp 000000")
		phone.ok("contact set --keep-sessions --email thief@example.com --otp 000000")
		if thiefLogsInAgain {
			phone.ok("login email-otp --otp 000000")
		}

		desk.want(desk.run(lockDown+" --json"), 1, "SIGNER_APPEARED", "the address thief@example.com")
		if len(desk.sessions()) > 0 || strings.Contains(credentialsState(desk), "PASSKEY") {
			t.Errorf("Grid has %v and %s", desk.sessions(), credentialsState(desk))
		}
	}
}

func TestLockdownThatLosesItsSessionStillWarnsOfANewAddress(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.meanwhile(func() {
		phone.ok("contact set --keep-sessions --email thief@example.com --otp 000000")
		phone.ok("session revoke --others --yes")
	})
	r := desk.want(desk.run(lockDown), 3, "their address has changed meanwhile: thief@example.com")
	if strings.Contains(r.stderr, "with EMAIL_OTP thief@example.com") {
		t.Errorf("it suggests the thief's address:\n%s", r.stderr)
	}
}

func TestLockdownSendsNoCodeToANewAddress(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.want(desk.run("lockdown Lost --otp 111111 --yes --report report.json"), 4)
	phone.ok("contact set --keep-sessions --email thief@example.com --otp 000000")

	// A dry run in between must not make the next run forget the first address.
	desk.want(desk.run(lockDown+" --dry-run"), 0, "! Codes go to thief@example.com now", "is not saved")
	second := desk.run("lockdown Lost --yes --report report.json")
	desk.want(second, 1, "no code was sent", "the address thief@example.com", "--login-with")
}

func TestLockdownFinishesWithNobodyReading(t *testing.T) {
	t.Parallel()
	for _, errorsToo := range []bool{false, true} {
		desk, _ := robbed(t)
		reader, writer, err := os.Pipe()
		check(err)
		check(reader.Close())
		var stderr strings.Builder
		cmd := desk.command(lockDown)
		cmd.Stdout = writer
		cmd.Stderr = &stderr
		if errorsToo {
			cmd.Stderr = writer
		}
		_ = cmd.Run() // the exit code says it
		check(writer.Close())

		if desk.savedReport().Outcome != lockdown.Done {
			t.Fatalf("the report is %s", marshal(desk.savedReport()))
		}
		checkLockdown(desk, status(cmd))
		if !errorsToo {
			desk.want(result{stderr: stderr.String(), exit: status(cmd)}, 1, "the lockdown is done, but")
		}
	}
}

// addPendingCardKey leaves a card's key between the two stamps that make it.
func (w *world) addPendingCardKey() {
	isSecondStamp := func(r *http.Request) bool {
		return operation(r) == "POST /auth/delegated-keys" && strings.Contains(keysState(w), "PENDING")
	}
	w.on(isSecondStamp, instead(answering(http.StatusForbidden, "")))
	w.run(addKey)
	w.intercept(nil)
}

func TestLockdownLeavesACardsPendingKey(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.addPendingCardKey()
	desk.sent()
	desk.want(desk.run(lockDown+" Card"), 0, "Left as it is", "Card (PENDING)", "a card's unfinished key")
	if slices.Contains(desk.sent(), "DELETE /auth/delegated-keys/{id}") {
		t.Error("it tried to revoke the key")
	}
	if codes := desk.warningCodes(); !strings.Contains(codes, "KEY_PENDING") {
		t.Errorf("the warnings are %s", codes)
	}
}

func TestLockdownTakesNoReplacementForABackup(t *testing.T) {
	t.Parallel()
	desk := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	// The emulator lists no replacement, but a draft of Grid's does.
	const replacement = `{"id":"AuthMethod:new","type":"EMAIL_OTP","nickname":"new@example.com","status":"PENDING"},`
	desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		body := reply.Body.String()
		if operation(r) == "GET /auth/credentials" {
			body = strings.Replace(body, "[", "["+replacement, 1)
		}
		relay(out, reply, []byte(body))
	})
	desk.want(desk.run("lockdown --yes"), 0, "new@example.com (PENDING)", "! No backup credential")
}
