package auth

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/grid"
)

// ErrCodeRefused reports a one-time code that is wrong, used or expired. The
// challenge is kept, so that the right code can follow a wrong one.
var ErrCodeRefused = errors.New("that code did not work")

// ErrCodeReplaced reports a code that is void, since Grid has sent another for
// the same credential. It is a kind of [ErrCodeRefused].
var ErrCodeReplaced = fmt.Errorf("%w: another login replaced this code", ErrCodeRefused)

// blameCode adds [ErrCodeRefused] to the error of sending proof, if the code may be its cause.
// A sandbox answers a wrong code with 401, and production with 400, for a reason that is not documented.
//
// A refused form of key is 400 too. But each try costs the customer an attempt,
// so a code is never sent again with the other form.
func blameCode(err error, proof grid.Proof) error {
	if OutcomeOf(err) != Refused || !grid.Refused(err, http.StatusBadRequest, http.StatusUnauthorized) {
		return err
	}
	refusal, _ := errors.AsType[*grid.Error](err)
	if saysReplaced(refusal) {
		return fmt.Errorf("%w: %w", ErrCodeReplaced, err)
	}
	if refusal.Stamped {
		return err // Grid asks for a stamp only once it has taken the code
	}
	// The key in a sealed code is compressed, as every Grid wants it. The key beside a plain code is not.
	namesKey := strings.Contains(err.Error(), "clientPublicKey") || strings.Contains(err.Error(), "compressed")
	if proof.ClientPublicKey != "" && namesKey {
		return err
	}
	return fmt.Errorf("%w: %w", ErrCodeRefused, err)
}

// saysReplaced reports a refusal that is about the challenge, and not the code: the sealed code does not
// open, since its target has been replaced, or no code is waiting, since the other login has used its own.
//
// Grid documents neither a code nor a reason for this, so it goes by the words. A refusal without them
// may be of a wrong code, and trying that again would send the customer more codes and use up attempts.
func saysReplaced(refusal *grid.Error) bool {
	reason := strings.ToLower(refusal.Message)
	says := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(reason, phrase) })
	}
	if says("invalid otp code") {
		return false
	}
	isGone := says("replaced", "superseded", "no code", "no pending", "no active")
	return says("does not open", "decrypt") || (isGone && says("code", "otp", "challenge"))
}
