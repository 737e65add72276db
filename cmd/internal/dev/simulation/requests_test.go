package simulation

import (
	"io"
	"net/http"
	"path"
	"strings"

	"gridauth/pkg/emulator"
)

// routes names the action of each request that can change a fact, as the history does.
func routes() map[string]string {
	return map[string]string{
		"POST /auth/credentials":              "credentials add",
		"PATCH /auth/credentials/*":           "credentials rename",
		"DELETE /auth/credentials/*":          "credentials revoke",
		"POST /auth/credentials/*/verify":     "login",
		"POST /auth/sessions/*/refresh":       "session refresh",
		"DELETE /auth/sessions/*":             "session revoke",
		"POST /auth/admin-credentials":        "admins add",
		"DELETE /auth/admin-credentials/*":    "admins remove",
		"DELETE /auth/delegated-keys/*":       "delegated-keys revoke",
		"PATCH /cards/*":                      "lockdown freeze",
		"PATCH /agents/*":                     "lockdown freeze",
		"PATCH /customers/*":                  "contact set",
		"PATCH /internal-accounts/*":          "wallet privacy",
		"POST /internal-accounts/*/provision": "accounts provision",
		"POST /quotes/*/execute":              "quote execute",
		"POST /customers":                     "accounts create",
	}
}

// A request is one that can be delivered any number of times.
type request struct {
	method string
	// path is below the base URL.
	path   string
	query  string
	header http.Header
	body   []byte
	// by is the run that sent it. It is nil for the thief's and the simulation's own.
	by *run
	// resent marks the copy that net/http sends by itself.
	resent bool
}

func readRequest(r *http.Request, by *run) (*request, error) {
	read := &request{
		method: r.Method,
		path:   strings.TrimPrefix(r.URL.Path, emulator.BasePath),
		query:  r.URL.RawQuery,
		header: r.Header.Clone(),
		by:     by,
	}
	if r.Body == nil {
		return read, nil
	}
	var err error
	read.body, err = io.ReadAll(r.Body)
	return read, err
}

func (r *request) String() string {
	if r.stamp() != "" {
		return r.method + " " + r.path + ", stamped"
	}
	return r.method + " " + r.path
}

func (r *request) stamp() string { return r.header.Get("Grid-Wallet-Signature") }

func (r *request) id() string { return r.header.Get("Request-Id") }

// is reports whether the request fits a pattern such as "DELETE /auth/sessions/*".
func (r *request) is(pattern string) bool {
	matched, _ := path.Match(pattern, r.method+" "+r.path)
	return matched
}

// isAbout reports whether the query has an id, whose colon may be escaped.
func (r *request) isAbout(id string) bool {
	_, uuid, _ := strings.Cut(id, ":")
	return strings.Contains(r.query, uuid)
}

func (r *request) action() string {
	for pattern, action := range routes() {
		if r.is(pattern) {
			return action
		}
	}
	return ""
}

// target returns the id in a path such as /auth/sessions/ID/refresh, if it has one.
func (r *request) target() string {
	segments := strings.Split(strings.TrimPrefix(r.path, "/auth"), "/")
	if len(segments) < 3 {
		return ""
	}
	return segments[2]
}

// A reply is what a request is answered with.
type reply struct {
	status int
	header http.Header
	body   []byte
	// effect is what the request changed, if anything.
	effect *effect
	// read is set if the reply is Grid's own answer to a GET, however old.
	read *read
}

// accepted reports a request that Grid carried out. A 202 only asks for a stamp.
func (r reply) accepted() bool { return r.status/100 == 2 && r.status != http.StatusAccepted }
