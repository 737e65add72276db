package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// A clientKey is a fresh key, with the form of session key that it asks for.
type clientKey struct {
	*walletkey.PrivateKey
	form session.KeyForm
	// gridsChoice reports a sealed form that was Grid's choice, and so is worth remembering.
	gridsChoice bool
	// isSecondForm reports a key that is offered because Grid has just refused the other form.
	isSecondForm bool
}

// public returns the clientPublicKey, whose encoding is what selects the form.
func (k clientKey) public() string {
	if k.form == session.Sealed {
		return k.Public().Uncompressed()
	}
	return k.Public().Compressed()
}

func (k clientKey) nonce() string { return walletkey.Nonce(k.public()) }

// makeKey makes a key in the form that the key mode dictates, or else in preferred.
func (a *Account) makeKey(preferred session.KeyForm) (clientKey, error) {
	key, err := a.generate()
	form := session.ClientHeld
	if a.config.KeyMode == Sealed || (a.config.KeyMode == Auto && preferred == session.Sealed) {
		form = session.Sealed
	}
	return clientKey{PrivateKey: key, form: form}, err
}

// negotiate runs attempt with key and, if Grid may have refused the key's form,
// once more with a new key in the other form.
func (a *Account) negotiate(key clientKey, attempt func(clientKey) error) error {
	err := attempt(key)
	if !a.mayChangeForm(err) {
		return err
	}
	key, keyErr := a.makeKey(otherForm(key.form))
	if keyErr != nil {
		return keyErr
	}
	key.gridsChoice = true
	key.isSecondForm = true
	second := attempt(key)
	if a.mayChangeForm(second) && second.Error() != err.Error() {
		// One of the two is about the form, and the other says what is really wrong.
		return fmt.Errorf("%w; with the other form of key: %w", err, second)
	}
	return second
}

// mayChangeForm reports whether err is how Grid refuses a form of key, and the
// key mode allows the other. No code is specific to that refusal, but one that
// names other fields is not it.
func (a *Account) mayChangeForm(err error) bool {
	e, ok := errors.AsType[*grid.Error](err)
	if !ok || e.Status != http.StatusBadRequest || e.Stamped || a.config.KeyMode != Auto {
		return false
	}
	fields := grid.Fields(err)
	namesKey := func(f grid.FieldError) bool { return strings.Contains(f.Field, "clientPublicKey") }
	return len(fields) == 0 || slices.ContainsFunc(fields, namesKey)
}

func otherForm(form session.KeyForm) session.KeyForm {
	if form == session.Sealed {
		return session.ClientHeld
	}
	return session.Sealed
}

// acceptedForm returns the form of key that Grid takes, for a login that cannot
// try both. If the record does not know, it lists the delegated keys: a Grid that
// has that route also takes client-held keys.
func (a *Account) acceptedForm(ctx context.Context, state *session.State) (session.KeyForm, error) {
	if state.KeyForm != "" || a.config.KeyMode != Auto {
		return state.KeyForm, nil
	}
	_, err := a.client.DelegatedKeys(ctx, a.ID())
	if errors.Is(err, grid.ErrUnsupported) {
		return session.Sealed, nil
	}
	if _, refused := errors.AsType[*grid.Error](err); refused {
		return session.ClientHeld, nil // even a refusal shows that the route exists
	}
	return session.ClientHeld, err
}
