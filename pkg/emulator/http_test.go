package emulator

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"io"
	"strings"
	"testing"
)

const newCustomer = `{"customerType":"INDIVIDUAL","email":"a@example.com"}`

func compressed[W io.WriteCloser](newWriter func(io.Writer) W, text string) string {
	var buffer bytes.Buffer
	w := newWriter(&buffer)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return buffer.String()
}

func TestHeadersAreReadByHTTPsRules(t *testing.T) {
	r := newRig(t, december())
	basic := base64.StdEncoding.EncodeToString([]byte(ClientID + ":" + ClientSecret))
	gzipped := compressed(gzip.NewWriter, newCustomer)
	for _, test := range []struct {
		header, value, body string
		status              int
		says                string
	}{
		{"Content-Type", `Application/JSON ; charset="UTF-8"`, newCustomer, 201, ""},
		{"Content-Type", "application/json; charset=ISO-8859-1", newCustomer, 201, ""},
		{"Content-Type", "application/json; charset=ISO-8859-1", "{\"fullName\":\"\xe9\"}", 415, "UTF-8, not iso-8859-1"},
		{"Content-Type", "application/jsonp", newCustomer, 400, "Content-Type"},
		{"Authorization", " bASIC   " + basic, newCustomer, 201, ""},
		{"Content-Encoding", "GZip", gzipped, 201, ""},
		{"Content-Encoding", "x-gzip, identity,deflate", compressed(zlib.NewWriter, gzipped), 201, ""},
		{"Content-Encoding", "UTF-8", newCustomer, 201, ""},
		{"Content-Encoding", "br", "\x1b\x00", 415, "gzip or deflate, not br"},
		{"Content-Encoding", "gzip", newCustomer, 400, "is gzip, but the body is not"},
		{"Content-Encoding", "gzip", gzipped[:20], 400, "gzip is damaged"},
		{"Content-Encoding", "gzip", compressed(gzip.NewWriter, strings.Repeat(" ", 1<<20)+newCustomer), 400, "64 KiB"},
	} {
		a := r.send("POST", "/customers", test.body, test.header, test.value)
		if a.status != test.status || !strings.Contains(a.raw, test.says) {
			t.Errorf("%s: %s: got %d %s", test.header, test.value, a.status, a.raw)
		}
	}

	first := r.send("POST", "/customers", newCustomer, "Idempotency-Key", "k")
	r.want(r.send("POST", "/customers", gzipped, "Idempotency-Key", " k ", "Content-Encoding", "gzip"), 200, first.ID)
	r.want(r.send("POST", "/customers", newCustomer, "Idempotency-Key", "k", "Idempotency-Key", "l"), 400, "given twice")
}

func TestRefusalsHaveHTTPsHeaders(t *testing.T) {
	r := newRig(t, Config{})
	refused := r.want(r.send("GET", "/customers", "", "Authorization", "", "Origin", "http://localhost:3000"), 401, "")
	if got := refused.header.Get("WWW-Authenticate"); !strings.HasPrefix(got, `Basic realm="`) {
		t.Errorf("the challenge is %q", got)
	}
	if got := refused.header.Get("Access-Control-Allow-Origin"); got != "" {
		t.Errorf("it allows the origin %q", got)
	}
	refused = r.want(r.send("PUT", "/customers/internal-accounts", ""), 405, "")
	if got := refused.header.Get("Allow"); got != "DELETE, GET, PATCH" {
		t.Errorf("it allows %q", got)
	}
}

func TestAnEmptySegmentIsNoID(t *testing.T) {
	r := newRig(t, december())
	for _, request := range []string{"GET /customers/", "GET /quotes/", "POST /auth/credentials//challenge"} {
		method, path, _ := strings.Cut(request, " ")
		r.want(r.send(method, path, ""), 404, "route not found")
	}
}

func TestAnotherSitesFormCannotReset(t *testing.T) {
	r := newRig(t, Config{})
	r.login()
	r.want(r.send("POST", "/_emulator/reset", "", "Sec-Fetch-Site", "cross-site", "Content-Type", "text/plain"), 403, "")
	r.count(r.list("sessions", AccountID), 1)
}

func TestThePageShowsTheLatestAndLeavesNoTrace(t *testing.T) {
	bothStores(t, Config{Accounts: 12}, func(r rig) {
		for _, account := range r.send("GET", "/internal-accounts", "").Data {
			r.as(r.list("credentials", account.ID).Data[0].ID).proof(OTP)
		}
		requests := len(r.e.Requests())
		activity := r.want(r.send("GET", "/_emulator/page/activity", ""), 200, `"inbox":[{"to":"customer12@example.com"`)
		if n := strings.Count(activity.raw, `"sentAt"`); n != 10 || strings.Contains(activity.raw, "customer2@") {
			r.Errorf("it shows %d codes: %s", n, activity.raw)
		}
		for search, want := range map[string]int{"dev": 1, "DEV@example.com": 1, AccountID: 1, r.email: 1, "inbox+": 0} {
			r.count(r.send("GET", "/_emulator/page/customers?search="+search, ""), want)
		}
		r.want(r.send("GET", "/_emulator/", ""), 200, "<title>")
		if len(r.e.Requests()) != requests {
			r.Error("the page's own requests are listed")
		}
	})
}
