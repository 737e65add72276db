package main

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"gridauth/pkg/emulator"
)

// platform is a world with customers who signed up over time, and no default account.
func platform(t *testing.T, customers int) *world {
	t.Helper()
	return newWorld(t, emulator.Config{Protocol: emulator.December2026, Accounts: customers}).with("GRIDAUTH_ACCOUNT=")
}

// finds checks the email addresses that a search finds, and returns how many requests it took.
func (w *world) finds(text string, emails ...string) (requests int) {
	w.Helper()
	w.sent()
	if got := strings.Fields(w.ok("accounts list --jq .[].email --search", text)); !slices.Equal(got, emails) {
		w.Fatalf("%q found %q, want %q", text, got, emails)
	}
	return len(w.sent())
}

func (w *world) signUp(fields string) {
	w.Helper()
	w.ok("api POST /customers --data", `{"customerType":"INDIVIDUAL",`+fields+`}`)
}

func (w *world) amend(platformID, fields string) {
	w.Helper()
	id := w.ok("accounts list --jq .[0].customerId --customer " + platformID)
	w.ok("api PATCH /customers/"+id+" --data", `{"customerType":"INDIVIDUAL",`+fields+`}`)
}

func TestSearchingALargePlatform(t *testing.T) {
	t.Parallel()
	w := platform(t, 1500)
	var listed []string
	for account, err := range w.truth().Accounts(t.Context(), "") {
		listed = append(listed, must(account, err).ID)
	}
	if got := strings.Fields(w.ok("accounts list --jq", `.[] | select(.email != "").id`)); !slices.Equal(got, listed) {
		t.Errorf("the list has %d accounts with an owner, or is not in Grid's order", len(got))
	}
	got := w.ok("accounts list --search example.com --jq", "length, (map(.id) | unique | length)")
	if got != "1500\n1500" {
		t.Errorf("a search for everyone found %q", got)
	}
	last := listed[len(listed)-1]
	for _, indexed := range []bool{false, true} {
		if indexed {
			w.ok("accounts index")
		}
		for _, text := range []string{"customer1500@", "+1 555 123 6066", last, last[len(last)-36:], last[len(last)-6:]} {
			requests := w.finds(text, "customer1500@example.com")
			if indexed && requests > 4 {
				t.Errorf("with the index, %q took %d requests", text, requests)
			}
		}
	}
}

// The platform is small, because Tab gives up after a second. How much it reads in that time is for the benchmark.
func TestTabLooksPastTheFirstPage(t *testing.T) {
	t.Parallel()
	w := platform(t, 150)
	last := w.ok("accounts list --jq", ".[-1].id")
	for _, indexed := range []bool{false, true} {
		if indexed {
			w.ok("accounts index")
		}
		before := files(w.home)
		w.want(w.run("__complete login --customer customer150@"), 0, "customer150@example.com\t")
		w.want(w.run("__complete accounts use "+last[:30]), 0, last+"\t")
		if !maps.Equal(files(w.home), before) {
			t.Error("Tab changed a file")
		}
	}
}

func TestTwoCustomersAreNeverTakenForOne(t *testing.T) {
	t.Parallel()
	w := platform(t, 150)
	w.ok("accounts index")
	w.ok("accounts use +15551234706")
	w.amend("customer2", `"phoneNumber":"+15551234706"`)
	// Make the id of one account end as another's does.
	end := emulator.AccountID[len(emulator.AccountID)-6:]
	other := w.ok("accounts list --customer customer140 --jq .[0].id")
	for _, m := range []*world{w, w.elsewhere().with("GRIDAUTH_ACCOUNT=")} {
		m.want(m.run("accounts use +15551234706"), 2, "ambiguous", "customer2@", "customer140@")
		m.want(m.run("credentials list --customer +15551234706"), 2, "ambiguous")
	}
	w.intercept(replacing(other, other[:len(other)-6]+end))
	for _, command := range []string{"accounts index", "accounts index --delete"} {
		w.ok(command)
		w.want(w.run("accounts use "+end), 2, "ambiguous", "dev@", "customer140@")
	}
}

// replacing is a middleware that replaces text in every reply.
func replacing(old, with string) middleware {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		relay(w, reply, bytes.ReplaceAll(reply.Body.Bytes(), []byte(old), []byte(with)))
	}
}

func TestFindingAnAccountWithNoWallet(t *testing.T) {
	t.Parallel()
	w := platform(t, 1)
	w.ok("accounts index")
	w.signUp(`"platformCustomerId":"bare","fullName":"No Wallet"`)
	id := w.ok("accounts list --customer bare --jq .[0].id")
	for _, m := range []*world{w, w.elsewhere()} {
		for _, args := range []string{
			"--search " + id[len(id)-6:],
			"--search " + id,
			"--search " + id[len(id)-36:],
			"--account " + id,
			"--search wallet",
		} {
			got := m.ok("accounts list "+args+" --jq", `.[] | .status + " " + .fullName`)
			if got != "PENDING No Wallet" {
				t.Errorf("%s: got %q", args, got)
			}
		}
	}
}

func TestTheIndexFollowsGrid(t *testing.T) {
	t.Parallel()
	w := platform(t, 250)
	w.ok("accounts index")
	quick := func(text string, emails ...string) {
		t.Helper()
		requests := w.finds(text, emails...)
		if requests > 3+len(emails)*2 {
			t.Errorf("%q took %d requests", text, requests)
		}
	}
	w.amend("customer240", `"fullName":"Kim Lee"`)
	w.signUp(`"email":"kim@example.com","platformCustomerId":"k"`)
	quick("kim", "customer240@example.com", "kim@example.com")
	check(w.emulator.Advance(t.Context(), time.Hour))
	quick("kim", "customer240@example.com", "kim@example.com")
	w.amend("customer240", `"fullName":"Sam Lee"`)
	quick("kim", "kim@example.com")
	quick("…"+w.ok("accounts list --customer k --jq .[0].id[-6:]"), "kim@example.com")

	// A change that Grid does not date: the hit is not confirmed, and the miss reads everyone.
	w.intercept(replacing("customer230@", "moved@"))
	w.finds("customer230@example")
	w.intercept(replacing("customer231@", "gone@"))
	w.finds("gone@", "gone@example.com")
	w.intercept(nil)
	w.ok("accounts index")

	// A customer who is deleted leaves the index.
	kim := w.ok("accounts list --customer k --jq .[0].customerId")
	w.intercept(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		body := bytes.Replace(reply.Body.Bytes(), []byte(`"id":"`+kim), []byte(`"isDeleted":true,"id":"`+kim), 1)
		relay(rw, reply, bytes.Replace(body, []byte(`"totalCount":251`), []byte(`"totalCount":250`), 1))
	})
	w.amend("k", `"fullName":"Sam Gone"`)
	quick("sam", "customer240@example.com")
}

// Each search here has a hit that Grid confirms, and another that only a rebuilt index has.
func TestTheIndexSurvivesAReset(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	reset := func(flags string) { w.ok("emulator reset --protocol 2026-08 " + flags) }
	count := func(text, want string) {
		t.Helper()
		if got := w.ok("accounts list --jq length --search " + text); got != want {
			t.Errorf("%s found %s, want %s", text, got, want)
		}
	}
	reset("--accounts 111")
	w.ok("accounts index")
	reset("--accounts 115")
	count("customer11", "7")

	w.amend("customer114", `"phoneNumber":"+14155550123"`)
	count("155512346", "81")
	count("1555123468", "1")
	reset("--accounts 115")
	count("1555123468", "2")

	for _, name := range []string{"Bob", "Ann Too"} {
		const seed = "accounts: [{email: a@example.com, fullName: Ann}, {email: b@example.com, fullName: %s}]"
		w.writeSeed(fmt.Sprintf(seed, name))
		reset("--seed seed.yaml")
		count("ann", fmt.Sprint(len(strings.Fields(name))))
	}
}

func TestADamagedOrNewerIndex(t *testing.T) {
	t.Parallel()
	w := platform(t, 150)
	path := w.ok("accounts index --jq .file")
	whole := must(os.ReadFile(path))
	for _, damaged := range [][]byte{
		nil,
		whole[:len(whole)/8],
		bytes.Replace(whole, []byte("customer140@"), []byte("customer149@"), 1),
	} {
		check(os.WriteFile(path, damaged, 0o600))
		w.want(w.run("__complete accounts list --email customer140"), 0, "customer140@")
		if !bytes.Equal(must(os.ReadFile(path)), damaged) {
			t.Error("Tab wrote the index")
		}
		w.want(w.run("accounts list --search customer140@"), 0, "customer140@", "is damaged", "rebuilt")
		r := w.run("accounts list --search customer140@")
		requests := w.finds("customer140@", "customer140@example.com")
		if r.stderr != "" || requests != 4 {
			t.Errorf("after the rebuild, a search took %d requests: %+v", requests, r)
		}
	}

	db := must(bbolt.Open(path, 0o600, nil))
	check(db.Update(func(tx *bbolt.Tx) error {
		return tx.Bucket([]byte("meta")).Put([]byte("version"), []byte("2"))
	}))
	check(db.Close())
	before := files(w.home)
	for _, command := range []string{"accounts list --search dev", "accounts use dev@example.com", "accounts index"} {
		w.want(w.run(command+" --json"), 1, "NEWER_FORMAT", "accounts index --delete")
	}
	if !maps.Equal(files(w.home), before) {
		t.Error("a newer index was changed")
	}
	w.ok("accounts index --delete")
	w.finds("dev@", "dev@example.com")
}

func TestSeveralProcessesShareTheIndex(t *testing.T) {
	t.Parallel()
	w := platform(t, 150)
	w.ok("accounts index")
	var (
		waits  []func() result
		emails []string
	)
	for i := range 6 {
		emails = append(emails, fmt.Sprint("new", i, "@example.com"))
		w.signUp(`"email":"` + emails[i] + `"`)
		rebuild := []string{"accounts index", "accounts list --search nobody --json"}[i%2]
		waits = append(waits, start(w.command("accounts list --email "+emails[i])), start(w.command(rebuild)))
	}
	for i, wait := range waits {
		r := w.want(wait(), 0)
		if strings.Contains(r.stderr, "notice") || i%2 == 0 && !strings.Contains(r.stdout, emails[i/2]) {
			t.Errorf("%d: got %+v", i, r)
		}
	}
	requests := w.finds("new", emails...)
	if requests != 2+2*len(emails) {
		t.Errorf("the index was not used: %d requests", requests)
	}
}

func TestTheStoredIndexOpens(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v1-index")
	afterItWasWritten := time.Until(time.Date(2027, time.January, 1, 0, 0, 0, 0, time.UTC))
	w.ok("api POST /_emulator/clock --data", fmt.Sprintf(`{"advance":%q}`, afterItWasWritten))
	// Grid is asked for one customer by id only to confirm a hit, and for all accounts only after a miss.
	for _, text := range []string{"customer2@", "vind", "orsted", "+4520123456", emulator.AccountID} {
		r := w.want(w.run("accounts list --debug --search "+text), 0, "/customers/Customer")
		requests := regexp.MustCompile(`GET \S*/customers`).FindAllString(r.stderr, -1)
		if strings.Count(r.stdout, "\n") != 1 || len(requests) != 4 {
			t.Errorf("%s: got %+v", text, r)
		}
	}
}
