package auth

import (
	"errors"
	"fmt"
	"net/http"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
)

var (
	// ErrUnknownAccount reports an account that Grid does not show to these API credentials.
	ErrUnknownAccount = errors.New("unknown account")
	// ErrLastCredential reports a revocation that would leave no way to log in.
	ErrLastCredential = errors.New(
		"an account must keep at least one credential, so its last credential cannot be revoked",
	)
	// ErrAdminCredential reports an attempt to revoke one credential of an administrator.
	ErrAdminCredential = errors.New("an administrator's credentials go only with the administrator")
	// ErrContactUnverified reports a new contact that must first prove itself with a code.
	ErrContactUnverified = errors.New("the new contact is not verified")
	// ErrNoPendingContact reports a code for a change of contact that this machine has not begun.
	ErrNoPendingContact = errors.New("no change of contact is waiting for its code on this machine")
	// ErrCredentialExists reports a second OTP credential of one type.
	ErrCredentialExists = errors.New("an account has at most one OTP credential of each type")
	// ErrNoPendingOTP reports a code for which this machine has sent no challenge.
	ErrNoPendingOTP = errors.New("no code is pending on this machine, and sending one now would void the code in hand")
	// ErrUntrusted reports a reply that only a sandbox would give.
	ErrUntrusted = errors.New("fails the production checks")
	// ErrNotClientHeld reports an exchange that [ClientHeld] forbids.
	ErrNotClientHeld = errors.New("key mode client-held refuses it")
	// ErrUnexpectedPayload reports a payload that cannot be shown to do what was asked for.
	ErrUnexpectedPayload = payload.ErrUnexpected
	// ErrStaleNonce reports a token issued for a form of key that Grid refused.
	// The next nonce is for the other form.
	ErrStaleNonce = errors.New("Grid refused the form of key that the nonce was made for")
)

// UnknownAccount returns the [ErrUnknownAccount] of an account.
func UnknownAccount(id string) error {
	return fmt.Errorf("%w: Grid has no Global Account %s for these API credentials", ErrUnknownAccount, id)
}

// A NoSessionError reports that this machine holds no session that may sign.
type NoSessionError struct {
	// Reason says what is needed, if not just any session.
	Reason string
	// Logins are the credentials whose session would do. It is empty if Grid
	// could not be asked.
	Logins []grid.Credential
	// All are the account's credentials, those that would not do too.
	All []grid.Credential
}

func (e *NoSessionError) Error() string {
	if e.Reason != "" {
		return "no usable session: " + e.Reason
	}
	return "no usable session: this machine is not logged in to the account"
}

// rejectsSession reports whether err is how Grid refuses a session that it does
// not know, or a key that is not the session's. No code is specific to either.
func rejectsSession(err error) bool {
	return grid.Refused(err, http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound)
}
