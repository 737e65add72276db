package auth

import (
	"errors"
	"net/http"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// A clientKey is a fresh key, with the form of session key that it asks for.
type clientKey struct {
	*walletkey.PrivateKey
	form session.KeyForm
	// imposed reports a sealed form that was Grid's choice, and so is worth remembering.
	imposed bool
}

// public returns the clientPublicKey, whose encoding is what selects the form.
func (k clientKey) public() string {
	if k.form == session.Sealed {
		return k.Public().Uncompressed()
	}
	return k.Public().Compressed()
}

func (k clientKey) nonce() string { return walletkey.Nonce(k.public()) }

// newKey makes a key in the form that the key mode dictates, or else in preferred.
func (a *Account) newKey(preferred session.KeyForm) (clientKey, error) {
	key, err := a.generate()
	if a.config.KeyMode == Sealed || a.config.KeyMode == Auto && preferred == session.Sealed {
		return clientKey{PrivateKey: key, form: session.Sealed}, err
	}
	return clientKey{PrivateKey: key, form: session.ClientHeld}, err
}

// negotiate runs attempt with key and, if Grid may have refused the key's form,
// once more with a new key in the other form.
func (a *Account) negotiate(key clientKey, attempt func(clientKey) error) error {
	err := attempt(key)
	if !a.mayChangeForm(err) {
		return err
	}
	if key, err = a.newKey(otherForm(key.form)); err != nil {
		return err
	}
	key.imposed = true
	return attempt(key)
}

// mayChangeForm reports whether err is how Grid refuses a form of key, and the
// key mode allows the other. No code is specific to that refusal.
func (a *Account) mayChangeForm(err error) bool {
	e, ok := errors.AsType[*grid.Error](err)
	return ok && e.Status == http.StatusBadRequest && !e.Stamped && a.config.KeyMode == Auto
}

func otherForm(form session.KeyForm) session.KeyForm {
	if form == session.Sealed {
		return session.ClientHeld
	}
	return session.Sealed
}
