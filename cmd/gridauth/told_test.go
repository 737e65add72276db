package main

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// refuseAndLose has Grid refuse the stamped removal of one signer, and lose that of another.
func (w *world) refuseAndLose(refused, lost string) {
	w.on(isStamped, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case strings.HasSuffix(r.URL.Path, refused):
			answering(http.StatusForbidden, `{"code":"FORBIDDEN"}`)(out, r)
		case strings.HasSuffix(r.URL.Path, lost):
			answering(http.StatusBadGateway, "<html>")(out, r)
		default:
			next.ServeHTTP(out, r)
		}
	})
}

func TestEachTargetHasItsOwnOutcome(t *testing.T) {
	t.Parallel()
	for command, outcomes := range map[string]string{
		"credentials revoke": "[.[].outcome]",
		"lockdown":           "[(.revoked,.failed)[].outcome]",
	} {
		w := newestGrid(t)
		w.ok(login)
		var ids []string
		for _, name := range []string{"A", "B", "C"} {
			ids = append(ids, w.ok(addPasskey+" --jq .id --nickname", name))
		}
		w.refuseAndLose(ids[1], ids[2])
		w.want(w.run(command+" A B C --yes --jq", outcomes), 7, `["done","not-done","unknown"]`, `"outcome":"unknown"`)
		recorded := w.ok("history --jq", `map(select(.action == "credentials revoke").outcome)`)
		if recorded != `["done","refused","unknown"]` {
			t.Errorf("after %s, the history has %s", command, recorded)
		}
	}
}

const paymentOutcomes = `map(select(.action == "quote execute").outcome)`

func TestOnePaymentIsDoneOnce(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	id := w.quote(1_000_000)
	// Each process reads the quote while it is unpaid.
	const processes = 5
	arrived := make(chan struct{}, processes)
	all := make(chan struct{})
	w.on(func(r *http.Request) bool { return operation(r) == "GET /quotes/{id}" },
		func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			reply := forward(r, next)
			arrived <- struct{}{}
			<-all
			relay(out, reply, reply.Body.Bytes())
		})
	var waits []func() result
	for range processes {
		waits = append(waits, start(w.command("quote execute --yes", id)))
	}
	for range processes {
		<-arrived
	}
	close(all)

	var exits []int
	for _, wait := range waits {
		exits = append(exits, wait().exit)
	}
	slices.Sort(exits)
	if got := w.ok("history --jq", paymentOutcomes); got != `["done"]` || !slices.Equal(exits, []int{0, 4, 4, 4, 4}) {
		t.Errorf("the exit codes are %v, and the history has %s", exits, got)
	}
}

func TestAnUnknownPaymentIsNamedUntilItIsSettled(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	first := w.quote(1_000_000)
	late := make(chan *http.Request, 1)
	w.on(isExecute, func(out http.ResponseWriter, r *http.Request, _ http.Handler) {
		peek(r)
		late <- r.Clone(t.Context())
		answering(http.StatusBadGateway, "<html>")(out, r)
	})
	w.want(w.run("quote execute --yes", first), 7)
	w.intercept(nil)

	w.want(w.run("quote execute --yes", w.quote(2_000_000)), 0, "still unknown", first, "1.00 USDB")
	w.post("/sandbox/internal-accounts/"+emulator.AccountID+"/fund", `{"amount":1000000}`)
	forward(<-late, w.emulator)
	w.want(w.run("quote execute --yes", w.quote(3_000_000)), 0, "has been paid: "+first)
	if got := w.ok("history --jq", paymentOutcomes); got != `["done","done","done"]` {
		t.Errorf("the history has %s", got)
	}
	if r := w.want(w.run("quote execute --yes", w.quote(4_000_000)), 0); r.stderr != "" {
		t.Errorf("it still says %s", r.stderr)
	}
}

func TestARepeatedPaymentHasOneLine(t *testing.T) {
	t.Parallel()
	for name, lands := range map[string]bool{"the first try paid": true, "the second try pays": false} {
		w := newestGrid(t)
		w.ok(login)
		id := w.quote(1_000_000)
		unpaid := w.ok("api GET /quotes/" + id)
		w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			switch {
			case operation(r) == "GET /quotes/{id}":
				answering(http.StatusOK, unpaid)(out, r)
			case isExecute(r) && lands:
				forward(r, next)
				fallthrough
			case isExecute(r):
				answering(http.StatusBadGateway, "<html>")(out, r)
			default:
				next.ServeHTTP(out, r)
			}
		})
		w.want(w.run("quote execute --yes", id), 7)
		w.intercept(nil)
		w.run("quote execute --yes", id)
		if got := w.ok("history --jq", paymentOutcomes); got != `["done"]` {
			t.Errorf("%s, and the history has %s", name, got)
		}
	}
}

func TestAReasonCostsNoLongSearch(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 400})
	w = w.with("GRIDAUTH_ACCOUNT=" + w.ok("accounts list --jq .[-1].id"))
	w.sent()
	w.want(w.run(login+" --reason T-1"), 0, "names the account but not its customer", "--customer")
	if sent := w.sent(); len(sent) > 5 {
		t.Errorf("it sent %q", sent)
	}
	w.ok("accounts index")
	w.ok(login + " --reason T-2")
	w.want(w.run("history --reason T-2"), 0, "customer400@example.com")
}
