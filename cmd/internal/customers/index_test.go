package customers

import (
	"bytes"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/emulator"
)

// indexedPlatform has more than a page of customers, and an index of them.
func indexedPlatform(t *testing.T) *platform {
	t.Helper()
	p := newPlatform(t, 250)
	p.buildIndex()
	return p
}

func TestOnlyBuildIndexCreatesTheIndex(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 3)
	p.wantSearch("customer2", "customer2")
	if p.Index.Exists() {
		t.Error("a search created the index")
	}
	count, err := p.BuildIndex(t.Context())
	if count != 3 || err != nil || !p.Index.Exists() {
		t.Errorf("got %d, %v", count, err)
	}
}

func TestTheIndexTakesInChanges(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	p.update("customer240", details{Name: "Kim Lee"})
	p.signUp(details{PlatformID: "new", Name: "Kim New"})
	p.wantIndexedSearch("kim", "customer240", "new")

	// The new customer's accounts are fetched once. The updated customer's are kept.
	newAccount := p.accountOf("new").ID
	if requests := p.wantSearch(newAccount, "new"); requests != 5 {
		t.Errorf("the first search by a new account's id took %d requests", requests)
	}
	p.wantIndexedSearch(newAccount, "new")
	p.wantIndexedSearch(p.accountOf("customer240").ID, "customer240")

	// The changes were stored: they are still found once Grid no longer lists them as recent.
	p.check(p.emulator.Advance(t.Context(), time.Hour))
	p.update("customer5", details{Name: "Sam"})
	p.wantIndexedSearch("sam", "customer5")
	p.wantIndexedSearch("kim", "customer240", "new")
}

func TestAMatchThatGridDoesNotConfirmIsDropped(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	// The address has moved to another customer, and Grid lists no change.
	swap := strings.NewReplacer("customer230@", "customer231@", "customer231@", "customer230@")
	p.edit = func(_ *http.Request, body []byte) []byte { return []byte(swap.Replace(string(body))) }
	p.wantNamed("customer230@example.com", "customer231")
	p.wantIndexedSearch("customer231@example.com", "customer230")
}

func TestAMissReadsEveryoneAndRepairsTheIndex(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	p.replaceInReplies("customer230@", "moved@")
	p.wantSearch("moved@", "customer230")
	p.wantIndexedSearch("moved@", "customer230")
	p.wantIndexedSearch(p.accountOf("customer230").ID, "customer230")
}

// In each case the index has one match that Grid confirms, and lacks a second.
// Only one of the checks of the index can notice.
func TestAStaleIndexDoesNotHideASecondMatch(t *testing.T) {
	t.Parallel()
	const phone = "+447700900123"
	for name, spoil := range map[string]func(*platform, *index.Change){
		"it differs from the first page": func(p *platform, _ *index.Change) {
			p.replaceInReplies("+15551234568", phone)
		},
		"it has too few customers": func(p *platform, change *index.Change) {
			change.Remove = []string{p.accountOf("customer200").CustomerID}
			p.replaceInReplies("+15551234766", phone)
		},
		"its last change is not listed": func(p *platform, change *index.Change) {
			change.Checkpoint.LastChangedID = p.accountOf("customer150").CustomerID
			p.replaceInReplies("+15551234766", phone)
		},
		"it is from the future": func(p *platform, change *index.Change) {
			change.Checkpoint = index.Checkpoint{Since: time.Now().Add(time.Hour)}
			p.replaceInReplies("+15551234766", phone)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := newPlatform(t, 250)
			p.update("customer240", details{Phone: phone})
			p.buildIndex()
			p.wantNamed(phone, "customer240")

			state, err := p.Index.State()
			p.check(err)
			change := index.Change{Checkpoint: state.Checkpoint}
			spoil(p, &change)
			p.check(p.Index.Update(t.Context(), state, change))
			p.wantRefused(phone, "it matches 2 accounts")
		})
	}
}

func TestANewCurrencyDoesNotHideASecondShortID(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	p.check(p.emulator.AddCurrency(t.Context(), "OUSD"))
	accounts, err := p.fetchAccounts(t.Context(), p.accountOf("customer200").CustomerID)
	p.check(err)
	added := accounts[1].ID
	end := lastSix(p.accountOf("customer240").ID)
	p.replaceInReplies(added, strings.TrimSuffix(added, lastSix(added))+end)

	p.wantRefused("…"+end, "it matches 2 accounts")
	p.wantIndexedSearch("…"+end, "customer200", "customer240")
}

func TestADeletedCustomerLeavesTheIndex(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	id := p.accountOf("customer240").CustomerID
	p.update("customer240", details{Name: "Gone"})
	p.edit = func(_ *http.Request, body []byte) []byte {
		body = bytes.Replace(body, []byte(`"totalCount":250`), []byte(`"totalCount":249`), 1)
		return bytes.Replace(body, []byte(`"id":"`+id), []byte(`"isDeleted":true,"id":"`+id), 1)
	}
	p.wantIndexedSearch("customer241", "customer241")
	_, err := p.Index.Each(func(entry query.Entry) {
		if entry.ID == id {
			t.Error("the index still has the customer")
		}
	})
	p.check(err)
}

func TestARestartedEmulatorIsNoticed(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	p.startEmulator(emulator.Config{Accounts: 251})
	p.wantSearch("customer25", "customer25", "customer250", "customer251")
}

func TestADamagedIndexIsRebuilt(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	damaged := strings.Replace(p.readFile(p.Index.Path), "customer240@", "customer249@", 1)
	p.check(os.WriteFile(p.Index.Path, []byte(damaged), 0o600))
	p.wantSearch("customer240@", "customer240")
	if notice := p.readFile(p.stderr); !strings.Contains(notice, "is being rebuilt") {
		t.Errorf("the notice is %q", notice)
	}
	p.wantIndexedSearch("customer240@", "customer240")
}

func TestReadOnlyNeverWritesTheIndex(t *testing.T) {
	t.Parallel()
	p := indexedPlatform(t)
	before := p.readFile(p.Index.Path)
	p.ReadOnly = true
	p.update("customer240", details{Name: "Kim Lee"})
	p.wantIndexedSearch("kim", "customer240")
	p.wantSearch("nobody")
	if p.readFile(p.Index.Path) != before {
		t.Error("the index was written")
	}
}
