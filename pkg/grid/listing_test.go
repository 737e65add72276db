package grid

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gridauth/pkg/internal/sleep"
)

// A longList is a fake transport whose every page has a new cursor.
type longList struct {
	// pages is zero for a list that never ends.
	pages   int
	perPage int
	// repeats gives every page the same items.
	repeats bool
	count   int
	delay   time.Duration
}

func (l longList) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := sleep.For(r.Context(), l.delay); err != nil {
		return nil, err
	}
	n, _ := strconv.Atoi(r.URL.Query().Get("cursor"))
	var items []string
	for i := range l.perPage {
		if !l.repeats {
			i += n * l.perPage
		}
		items = append(items, fmt.Sprintf(`{"id":"%d"}`, i))
	}
	body := fmt.Sprintf(`{"data":[%s],"hasMore":%t,"nextCursor":"%d","totalCount":%d}`,
		strings.Join(items, ","), n+1 != l.pages, n+1, l.count)
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(body))}, nil
}

func (l longList) client(t *testing.T) *Client {
	c, _ := scripted(t)
	c.config.Transport = l
	return c
}

func countAccounts(t *testing.T, c *Client, customerID string) (n int, err error) {
	for _, err := range c.Accounts(t.Context(), customerID) {
		if err != nil {
			return n, err
		}
		n++
	}
	return n, nil
}

func TestAListThatNeverEndsStopsWithinTheTimeout(t *testing.T) {
	const delay = 700 * time.Millisecond
	for name, test := range map[string]struct {
		list       longList
		customerID string
	}{
		"empty pages":                {list: longList{delay: delay}},
		"the same items":             {list: longList{delay: delay, perPage: 100, repeats: true, count: 5000}},
		"a trickle of items":         {list: longList{delay: delay, perPage: 1}},
		"more than Grid counted":     {list: longList{delay: delay, perPage: 100, count: 100}},
		"full pages of one customer": {list: longList{delay: delay, perPage: 100}, customerID: "a"},
		"pages that take no time":    {list: longList{perPage: 1}},
	} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			_, err := countAccounts(t, test.list.client(t), test.customerID)
			waited := time.Since(start)
			// The first page may be progress.
			if outcome(err) != "unchanged" || !strings.Contains(err.Error(), "not ended") || waited > delay+DefaultTimeout {
				t.Errorf("%s: got %v after %v", name, err, waited)
			}
		})
	}
}

func TestALongListMayOutlastTheTimeout(t *testing.T) {
	for name, list := range map[string]longList{
		"counted":           {pages: 120, perPage: 100, count: 12_000},
		"not counted":       {pages: 120, perPage: 100},
		"with short pages":  {pages: 120, perPage: 3, count: 360},
		"growing meanwhile": {pages: 120, perPage: 10, count: 1150},
	} {
		synctest.Test(t, func(t *testing.T) {
			list.delay = time.Second
			if n, err := countAccounts(t, list.client(t), ""); err != nil || n != list.pages*list.perPage {
				t.Errorf("%s: got %d accounts (%v)", name, n, err)
			}
		})
	}
}

func TestTheCallersTimeBetweenPagesIsItsOwn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, err := range (longList{pages: 3, perPage: 1}).client(t).Accounts(t.Context(), "") {
			if err != nil {
				t.Fatal(err)
			}
			time.Sleep(2 * DefaultTimeout)
		}
	})
}
