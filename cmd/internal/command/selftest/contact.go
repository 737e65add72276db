package selftest

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// setPhone gives the customer the number that an SMS credential needs. It has none
// until now, so that nothing can be texted before this is known to be a sandbox.
func (t *test) setPhone(ctx context.Context) (string, error) {
	_, err := t.setContact(ctx, grid.Contact{PhoneNumber: t.person.phone})
	// Phone numbers came to Grid together with sealed codes. Before that, it refuses the field or ignores it.
	isOlderGrid := slices.Equal(t.observed.Codes, []string{codePlain})
	ignored := auth.OutcomeOf(err) == auth.Unknown && t.watcher.allSucceeded()
	if isOlderGrid && (ignored || grid.Refused(err, http.StatusBadRequest)) {
		return "", notOffered(refusalIn(err))
	}
	return "the customer has it", err
}

func (t *test) changePhone(ctx context.Context) (string, error) {
	return t.changeSignIn(ctx, grid.Contact{PhoneNumber: t.person.newPhone})
}

func (t *test) changeEmail(ctx context.Context) (string, error) {
	return t.changeSignIn(ctx, grid.Contact{Email: t.person.email("new")})
}

// changeSignIn changes a contact that a credential's codes go to.
func (t *test) changeSignIn(ctx context.Context, contact grid.Contact) (string, error) {
	neededCode, err := t.setContact(ctx, contact)
	if neededCode || err == nil {
		t.observed.ContactChangeNeedsCode = everTrue(t.observed.ContactChangeNeedsCode, neededCode)
	}
	if neededCode {
		return "changed, with a code and a stamp", err
	}
	return "changed, with no code", err
}

// setContact sets a contact, with a code if Grid asks for one, and sees the customer have it.
func (t *test) setContact(ctx context.Context, contact grid.Contact) (neededCode bool, err error) {
	err = t.signedChange(ctx, t.here, func() error {
		_, err := t.here.SetContact(ctx, t.customer.ID, contact)
		if !errors.Is(err, auth.ErrContactUnverified) {
			return err
		}
		neededCode = true
		if err := t.here.SendContactCode(ctx, t.customer.ID, contact); err != nil {
			return err
		}
		_, err = t.here.VerifyContact(ctx, sandboxCode)
		return err
	})
	if err != nil {
		return neededCode, err
	}

	shown, err := testcustomer.WaitFor(ctx, listLag, func() (bool, error) {
		customer, err := t.client.Customer(ctx, t.customer.ID)
		if contact.Email != "" {
			return strings.EqualFold(customer.Email, contact.Email), err
		}
		return customer.PhoneNumber == contact.PhoneNumber, err
	})
	if err == nil && !shown {
		return neededCode, errors.New("Grid said that it is changed, but the customer does not have it")
	}
	return neededCode, err
}
