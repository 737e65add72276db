package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// A Request is a call to any route, for [Client.Do].
type Request struct {
	Method string
	// Path follows the base URL, and may have a query. See [CheckPath].
	Path   string
	Header http.Header
	Body   []byte

	// preparesOnly marks a request that, without a stamp, changes nothing in the account.
	preparesOnly bool
	// ownership marks a request whose first challenge is for an EVM wallet.
	ownership bool
	// feature names what the route is for, if an older Grid does not have it.
	feature string
	// offReason is the refusalReason of a platform that has the route turned off.
	offReason string
	// isLastingRefusal, if set, recognises a 400 that an earlier copy of the request
	// cannot have caused, and so must have got too.
	isLastingRefusal func(*Error) bool
}

// CheckPath reports an error unless path starts with a slash and, however a
// server decodes it, stays under the base URL.
func CheckPath(path string) error {
	route, _, _ := strings.Cut(path, "?")
	if !strings.HasPrefix(route, "/") || strings.Contains(route, "//") {
		return errors.New("the path must be relative to the base URL, such as /customers")
	}
	if strings.ContainsFunc(path, func(r rune) bool { return r <= ' ' || r == 0x7f || r == '#' }) {
		return errors.New("the path has a space, a control character or a #; percent-encode it")
	}
	decoded, err := url.PathUnescape(route)
	if err != nil {
		return errors.New("the path has a malformed percent escape")
	}
	climbs := func(segment string) bool {
		segment, _, _ = strings.Cut(segment, ";")
		return segment == "." || segment == ".."
	}
	if strings.ContainsAny(decoded, `\%`) || slices.ContainsFunc(strings.Split(decoded, "/"), climbs) {
		return errors.New("the path could leave the base URL")
	}
	return nil
}

// Do calls any route, and returns its JSON reply, which is empty for a 204.
// sign may be nil if no challenge is expected.
func (c *Client) Do(ctx context.Context, req Request, sign Signer) (json.RawMessage, error) {
	if err := CheckPath(req.Path); err != nil {
		return nil, err
	}
	r, l, err := c.exchange(ctx, req, sign)
	if err == nil && r.status != http.StatusNoContent && len(r.body) > 0 && !json.Valid(r.body) {
		err = l.fault(Lost, foreign(r.status, r.body))
	}
	if err != nil {
		return nil, err
	}
	return r.body, nil
}

// A result is a reply that can name a required field that it lacks.
type result interface{ missing() string }

// call makes a typed call and decodes its result.
func call[T result](ctx context.Context, c *Client, req Request, sign Signer) (T, error) {
	var value, zero T
	r, l, err := c.exchange(ctx, req, sign)
	if err != nil {
		return zero, err
	}
	if r.status == http.StatusAccepted || !json.Valid(r.body) {
		return zero, l.fault(Lost, foreign(r.status, r.body))
	}
	if err := json.Unmarshal(r.body, &value); err != nil {
		return zero, l.fault(Lost, fmt.Errorf("Grid's reply is malformed: %w", err))
	}
	if field := value.missing(); field != "" {
		return zero, l.fault(Lost, fmt.Errorf("Grid's reply is missing the required field %q", field))
	}
	return value, nil
}

// callWith is call for a request with a JSON body.
func callWith[T result, B any](ctx context.Context, c *Client, req Request, body B, sign Signer) (value T, err error) {
	req.Body, err = json.Marshal(body)
	if err != nil {
		return value, err
	}
	return call[T](ctx, c, req, sign)
}

// callEmpty makes a call for which only a 204 is success.
func (c *Client) callEmpty(ctx context.Context, req Request, sign Signer) error {
	r, l, err := c.exchange(ctx, req, sign)
	if err == nil && r.status != http.StatusNoContent {
		return l.fault(Lost, foreign(r.status, r.body))
	}
	return err
}

// remove makes a signed DELETE.
func (c *Client) remove(ctx context.Context, path string, sign Signer) error {
	return c.callEmpty(ctx, Request{Method: http.MethodDelete, Path: path, preparesOnly: true}, sign)
}

// route joins a collection, an id and an optional action. Ids come from Grid
// and from users, so none may pass for more than one segment.
func route(collection, id string, action ...string) string {
	segment := url.PathEscape(id)
	if strings.Trim(id, ".") == "" {
		segment = cmp.Or(strings.Repeat("%2E", len(id)), "-")
	}
	return strings.Join(append([]string{collection, segment}, action...), "/")
}
