package grid

import (
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// A slowGrid takes a second over each request, and counts those that it has at once.
type slowGrid struct {
	script
	counting       sync.Mutex
	underWay, most int
}

func (g *slowGrid) count(change int) {
	g.counting.Lock()
	defer g.counting.Unlock()
	g.underWay += change
	g.most = max(g.most, g.underWay)
}

func (g *slowGrid) RoundTrip(r *http.Request) (*http.Response, error) {
	g.count(1)
	defer g.count(-1)
	time.Sleep(time.Second)
	return g.script.RoundTrip(r)
}

func TestRequestsWaitForAPlaceWithoutTimingOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := &slowGrid{script: script{replies: []string{`200 {"data": []}`}}}
		c, err := New(Config{BaseURL: "https://grid.invalid/v1", Transport: slow, Concurrency: 3, Timeout: 2 * time.Second})
		if err != nil {
			t.Fatal(err)
		}
		var callers sync.WaitGroup
		for range 30 {
			callers.Go(func() {
				if err := c.Ping(t.Context()); err != nil {
					t.Error(err)
				}
			})
		}
		callers.Wait()
		if slow.most != 3 {
			t.Errorf("%d requests were under way at once", slow.most)
		}
	})
}
