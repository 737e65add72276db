package selftest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/grid"
)

// strangersListed is what the summary says of a Grid that ignores the filter of a list.
const strangersListed = "Grid was asked for one accountId, and listed another account's credentials or sessions"

// A strangerFilter is a transport that takes other accounts' credentials and sessions
// out of Grid's lists. The flows trust those lists. So if Grid ignored their accountId,
// a flow would have a code sent to another customer, or try to end their session.
type strangerFilter struct {
	next http.RoundTripper
	// isOurs reports whether an account is the test's own.
	isOurs func(accountID string) bool
	// removed has the accounts of what has been taken out during the current step.
	removed []string
}

// A signerList is Grid's list of credentials or of sessions.
type signerList struct {
	Data []json.RawMessage `json:"data"`
}

func (f *strangerFilter) RoundTrip(req *http.Request) (*http.Response, error) {
	askedFor := req.URL.Query().Get("accountId")
	resp, err := f.next.RoundTrip(req)
	if err != nil || !listsSigners(req) {
		return resp, err
	}
	// A longer list is cut short, and the client then refuses it.
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxWatchedBody))
	_ = resp.Body.Close()
	if err != nil {
		return nil, err
	}
	body, err = f.withoutStrangers(body, askedFor)
	if err != nil {
		return nil, err
	}
	resp.Body = io.NopCloser(bytes.NewReader(body))
	resp.ContentLength = int64(len(body))
	return resp, nil
}

func listsSigners(req *http.Request) bool {
	path := req.URL.Path
	isList := strings.HasSuffix(path, "/auth/credentials") || strings.HasSuffix(path, "/auth/sessions")
	return req.Method == http.MethodGet && isList
}

// withoutStrangers filters the reply to a request for the list of the account askedFor.
func (f *strangerFilter) withoutStrangers(body []byte, askedFor string) ([]byte, error) {
	// What does not decode has no stranger in it that the client could read.
	var all signerList
	_ = json.Unmarshal(body, &all)

	own := signerList{Data: []json.RawMessage{}}
	for _, item := range all.Data {
		var signer struct {
			AccountID string `json:"accountId"`
		}
		_ = json.Unmarshal(item, &signer)
		if signer.AccountID == "" || signer.AccountID == askedFor || f.isOurs(signer.AccountID) {
			own.Data = append(own.Data, item)
		} else {
			f.removed = including(f.removed, signer.AccountID)
		}
	}
	if len(own.Data) == len(all.Data) {
		return body, nil
	}
	return json.Marshal(own)
}

// sawStranger reports whether Grid has listed another customer's signer during the
// current step. An account that has since turned out to be the test's does not count.
func (f *strangerFilter) sawStranger() bool {
	return slices.ContainsFunc(f.removed, func(accountID string) bool { return !f.isOurs(accountID) })
}

// isInWallet reports whether an account is one of the test's own customer.
func (t *test) isInWallet(accountID string) bool {
	return slices.ContainsFunc(t.wallet, func(a grid.Account) bool { return a.ID == accountID })
}
