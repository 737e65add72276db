package scan

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"gridauth/pkg/grid"
)

const replyTime = 100 * time.Millisecond

// A fake is a Grid that has only the list of customers, in the order of created.
// It is used in a synctest bubble, where waiting for it takes no real time.
type fake struct {
	created []time.Time
	quirk   string
	noTotal bool
	// failAt is the request from which on it refuses everything.
	failAt int32

	requests, running atomic.Int32
	// crowded is set if more than [Workers] requests have been under way at once.
	crowded atomic.Bool
}

var quirks = []string{
	"",
	"shows whole seconds",
	"rounds filters",
	"ignores filters",
	"ignores createdBefore",
	"refuses filters",
	"omits createdAt",
	"has undated customers",
}

func (f *fake) RoundTrip(r *http.Request) (*http.Response, error) {
	n := f.requests.Add(1)
	if f.running.Add(1) > Workers {
		f.crowded.Store(true)
	}
	defer f.running.Add(-1)
	select {
	case <-time.After(replyTime):
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	query := r.URL.Query()
	after, _ := time.Parse(time.RFC3339, query.Get("createdAfter"))
	before, _ := time.Parse(time.RFC3339, query.Get("createdBefore"))
	filtered := !after.IsZero() || !before.IsZero()
	switch {
	case f.failAt > 0 && n >= f.failAt:
		return respond(http.StatusForbidden, `{"code":"FORBIDDEN"}`), nil
	case f.quirk == "refuses filters" && filtered:
		return respond(http.StatusBadRequest, `{"code":"INVALID_INPUT"}`), nil
	case f.quirk == "rounds filters":
		after, before = after.Truncate(time.Second), before.Truncate(time.Second)
	case f.quirk == "ignores filters":
		after, before = time.Time{}, time.Time{}
	case f.quirk == "ignores createdBefore":
		before = time.Time{}
	}
	skip, _ := strconv.Atoi(query.Get("cursor"))
	var items []string
	total := 0
	for i, t := range f.created {
		undated := f.quirk == "has undated customers" && i == len(f.created)-1
		if t.Before(after) || !before.IsZero() && t.After(before) || undated && filtered {
			continue
		}
		total++
		if total <= skip || len(items) == PageSize {
			continue
		}
		if f.quirk == "shows whole seconds" {
			t = t.Truncate(time.Second)
		}
		date := `,"createdAt":"` + t.Format(time.RFC3339Nano) + `"`
		if undated || f.quirk == "omits createdAt" {
			date = ""
		}
		items = append(items, fmt.Sprintf(`{"id":"%d","customerType":"INDIVIDUAL"%s}`, i, date))
	}
	count := fmt.Sprintf(`,"totalCount":%d`, total)
	if f.noTotal {
		count = ""
	}
	next := skip + len(items)
	body := fmt.Sprintf(`{"data":[%s],"hasMore":%t,"nextCursor":"%d"%s}`,
		strings.Join(items, ","), next < total, next, count)
	return respond(http.StatusOK, body), nil
}

func respond(status int, body string) *http.Response {
	return &http.Response{StatusCode: status, Body: io.NopCloser(bytes.NewBufferString(body))}
}

// signUps returns n times before now, in bursts of up to most. Some bursts are
// all in one instant, and some of those instants are where windows meet.
func signUps(random *rand.Rand, n, most int, order string) []time.Time {
	var times []time.Time
	for len(times) < n {
		at := time.Now().Add(-time.Duration(random.Int64N(int64(900 * 24 * time.Hour)))).Truncate(time.Second)
		at = at.Add([]time.Duration{0, 0, -time.Millisecond, time.Microsecond}[random.IntN(4)])
		gap := []time.Duration{1, time.Millisecond, time.Second, time.Minute, time.Hour}[random.IntN(5)]
		for range min(1+random.IntN(1+random.IntN(most)), n-len(times)) {
			at = at.Add(-time.Duration(random.Int64N(int64(gap))))
			times = append(times, at)
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	switch order {
	case "newest first":
		slices.Reverse(times)
	case "shuffled":
		random.Shuffle(n, func(i, j int) { times[i], times[j] = times[j], times[i] })
	case "nearly sorted":
		for i := 1; i < n; i += 10 {
			times[i], times[i-1] = times[i-1], times[i]
		}
	}
	return times
}

var orders = []string{"oldest first", "newest first", "shuffled", "nearly sorted"}

func (f *fake) scan(ctx context.Context, t *testing.T, stopAt int) (got int, err error) {
	t.Helper()
	client, err := grid.New(grid.Config{BaseURL: "http://127.0.0.1:0", Transport: f})
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	reported := 0
	for c, err := range Customers(ctx, client, grid.CustomerFilter{}, Workers, func(done, _ int) { reported = done }) {
		if err != nil {
			return len(seen), err
		}
		if seen[c.ID] {
			t.Fatalf("customer %s came twice", c.ID)
		}
		seen[c.ID] = true
		if len(seen) == stopAt {
			return stopAt, nil
		}
	}
	if reported != len(seen) || f.crowded.Load() {
		t.Errorf("progress ended at %d of %d, too many at once: %t", reported, len(seen), f.crowded.Load())
	}
	return len(seen), nil
}

func (f *fake) wantAll(t *testing.T) {
	t.Helper()
	if got, err := f.scan(t.Context(), t, 0); err != nil || got != len(f.created) {
		t.Fatalf("got %d of %d customers: %v", got, len(f.created), err)
	}
}

func inBubble(t *testing.T, name string, test func(*testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		synctest.Test(t, test)
	})
}

func TestEveryoneComesOnce(t *testing.T) {
	t.Parallel()
	seeds := 4 * len(quirks) * len(orders)
	if testing.Short() {
		seeds /= 4
	}
	for seed := range seeds {
		quirk, order := quirks[seed%len(quirks)], orders[seed/len(quirks)%len(orders)]
		inBubble(t, fmt.Sprint(seed, " ", order, " ", quirk), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 1))
			f := &fake{created: signUps(random, ShortList+1+random.IntN(ShortList), 1<<random.IntN(13), order), quirk: quirk}
			// Only the count gives away a customer whom every filter leaves out.
			f.noTotal = random.IntN(3) == 0 && quirk != "has undated customers"
			f.wantAll(t)
		})
	}
}

func TestAllInOneInstant(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		f := &fake{created: slices.Repeat([]time.Time{time.Now().Add(-time.Hour)}, 3000)}
		f.wantAll(t)
		if f.requests.Load() > 30+1+Workers {
			t.Errorf("30 pages took %d requests", f.requests.Load())
		}
	})
}

func TestShortListsTakeNoMoreRequestsThanPages(t *testing.T) {
	t.Parallel()
	for _, n := range []int{0, 1, PageSize, PageSize + 1, ShortList} {
		for _, noTotal := range []bool{false, true} {
			inBubble(t, fmt.Sprint(n, noTotal), func(t *testing.T) {
				f := &fake{created: signUps(rand.New(rand.NewPCG(1, 1)), n, 50, "shuffled"), noTotal: noTotal}
				f.wantAll(t)
				if int(f.requests.Load()) != max(1, (n+PageSize-1)/PageSize) {
					t.Errorf("it took %d requests", f.requests.Load())
				}
			})
		}
	}
}

// The bubble's clock counts only the replies that had to be waited for in turn.
func TestLongListsTakeFewTurns(t *testing.T) {
	t.Parallel()
	for _, order := range orders {
		inBubble(t, order, func(t *testing.T) {
			f := &fake{created: signUps(rand.New(rand.NewPCG(2, 1)), 100*PageSize, 400, order)}
			start := time.Now()
			f.wantAll(t)
			if turns := time.Since(start) / replyTime; turns > 12 || f.requests.Load() > 220 {
				t.Errorf("100 pages took %d turns and %d requests", turns, f.requests.Load())
			}
		})
	}
}

// A bubble fails if a goroutine outlives it, so these also show that the readers end.
func TestEndingEarly(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		created := signUps(rand.New(rand.NewPCG(3, 1)), 3000, 50, "shuffled")
		_, err := (&fake{created: created, failAt: 9}).scan(t.Context(), t, 0)
		if !grid.Refused(err, http.StatusForbidden) {
			t.Errorf("with a window refused, got %v", err)
		}
		if got, err := (&fake{created: created}).scan(t.Context(), t, 250); got != 250 || err != nil {
			t.Errorf("got %d, %v", got, err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(replyTime*3/2, cancel)
		if _, err := (&fake{created: created}).scan(ctx, t, 0); !errors.Is(err, context.Canceled) {
			t.Errorf("after an interrupt, got %v", err)
		}
	})
}
