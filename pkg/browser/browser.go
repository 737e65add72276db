// Package browser has the link at which a command meets the user's browser. Packages
// passkey, evm and oidc show their steps at one, and its owner ends it with the result.
//
// It is served on loopback only. It does not start a browser: see its Announce field.
package browser

import "gridauth/pkg/internal/loopback"

type (
	// A Link is one command's address in the browser.
	Link = loopback.Link
	// A Result is how the command has ended.
	Result = loopback.Result
)

// The states of a [Result].
const (
	Success   = loopback.Success
	Cancelled = loopback.Cancelled
	Failure   = loopback.Failure
)
