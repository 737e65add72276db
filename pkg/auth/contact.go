package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// SetContact changes the email address or the phone number of the account's
// customer, and with it the OTP credential that uses it. It needs a session
// only if there is such a credential.
//
// If Grid first wants proof that the new contact is the customer's, the error is
// [ErrContactUnverified]: call [Account.SendContactCode], then [Account.VerifyContact].
func (a *Account) SetContact(ctx context.Context, customerID string, contact grid.Contact) (grid.Customer, error) {
	customer, err := a.client.Customer(ctx, customerID)
	if err != nil {
		return grid.Customer{}, err
	}
	s := a.newSigning(need{})
	defer s.release()

	var updated grid.Customer
	c := contactChange(customerID, contact)
	c.send = func() (err error) {
		updated, err = a.client.SetContact(ctx, customer, contact, s.stamp)
		if err == nil && !hasContact(updated, contact) {
			return errReplyUnchanged()
		}
		return err
	}
	c.look = func() (_ bool, err error) {
		updated, err = a.client.Customer(ctx, customerID)
		return hasContact(updated, contact), err
	}
	c.done = func(state *session.State) { finishContactChange(state, contact) }

	err = s.run(ctx, c)
	if e, ok := errors.AsType[*grid.Error](err); ok && strings.HasPrefix(e.Code, "AUTH_CREDENTIAL_VERIFICATION_") {
		err = fmt.Errorf("%w: %w", ErrContactUnverified, err)
	}
	return updated, err
}

// contactChange has what the steps of a change of contact share.
func contactChange(customerID string, contact grid.Contact) change {
	c := change{name: "contact set", target: target{id: customerID}, stamp: stampIfAsked}
	c.target.newAddress = cmp.Or(contact.Email, contact.PhoneNumber)
	if contact.Email != "" {
		c.expect = payload.SetEmail(contact.Email)
	} else {
		c.expect = payload.SetPhone(contact.PhoneNumber)
	}
	return c
}

func hasContact(customer grid.Customer, contact grid.Contact) bool {
	if contact.Email != "" {
		return strings.EqualFold(customer.Email, contact.Email)
	}
	return customer.PhoneNumber == contact.PhoneNumber
}

// finishContactChange records that a replacement has taken the place of the owner's credential.
func finishContactChange(state *session.State, contact grid.Contact) {
	if state.ContactChange == nil || state.ContactChange.Contact != contact {
		return
	}
	replacement := state.ContactChange.OTP.Credential
	for i, h := range state.Sessions {
		if h.Grid.Type == replacement.Type && h.Grid.AdminReference == "" {
			dropOTP(state, h.CredentialID)
			state.Sessions[i].CredentialID = replacement.ID
		}
	}
	state.ContactChange = nil
}

// SendContactCode has Grid send a code to a new contact, and stores the challenge
// for [Account.VerifyContact], in this process or another. It sends nothing
// unless there is a session that could finish the change.
func (a *Account) SendContactCode(ctx context.Context, customerID string, contact grid.Contact) error {
	s := a.newSigning(need{})
	s.checkFirst = true
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return err
	}

	n := grid.NewCredential{Type: grid.SMSOTP, AccountID: a.ID(), Contact: contact}
	if contact.Email != "" {
		n.Type = grid.EmailOTP
	}
	var otp session.OTP
	c := contactChange(customerID, contact)
	c.recordOnlyIfStamped = true
	c.send = func() error {
		replacement, err := a.client.AddCredential(ctx, n, s.stamp)
		if err != nil {
			return err
		}
		if replacement.OTPTarget == "" {
			replacement, err = a.client.ChallengeOTP(ctx, replacement.ID)
			if err != nil {
				return partial(err)
			}
		}
		otp, err = a.sent(replacement)
		return partial(err)
	}

	err := s.run(ctx, c)
	switch {
	case err == nil:
		pending := &session.ContactChange{CustomerID: customerID, Contact: contact, OTP: otp}
		return challengeUnsaved(s.updateOwn(ctx, func(state *session.State) { state.ContactChange = pending }))
	case OutcomeOf(err).NotDone():
		return err
	default:
		// The code of an earlier change is void, or may be.
		a.warnUnsaved(s.updateOwn(ctx, func(state *session.State) { state.ContactChange = nil }))
		return err
	}
}

// PendingContact returns the change whose code was sent from this machine, or [ErrNoPendingContact].
func (a *Account) PendingContact(ctx context.Context) (session.ContactChange, error) {
	state, err := a.store.Read(ctx, a.ID())
	if err != nil {
		return session.ContactChange{}, err
	}
	if state.ContactChange == nil {
		return session.ContactChange{}, ErrNoPendingContact
	}
	return *state.ContactChange, nil
}

// VerifyContact gives Grid the code of the pending change, and then makes the
// change. A wrong code is [ErrCodeRefused]. If it fails after Grid has
// taken the code, [Account.SetContact] finishes the change.
func (a *Account) VerifyContact(ctx context.Context, code string) (grid.Customer, error) {
	pending, err := a.PendingContact(ctx)
	if err != nil {
		return grid.Customer{}, err
	}
	// A verification soon lapses, so there must be a session before the code is spent.
	if _, err := a.Authorize(ctx); err != nil {
		return grid.Customer{}, err
	}
	_, proof, err := a.proveOTP(pending.OTP, code)
	if err != nil {
		return grid.Customer{}, err
	}

	// The code alone changes nothing. If no good answer comes, asking for the
	// change is the way to learn whether Grid has taken it.
	codeErr := a.client.VerifyReplacement(ctx, pending.OTP.Credential.ID, proof)
	if OutcomeOf(codeErr) == Unknown {
		return grid.Customer{}, codeErr
	}
	customer, err := a.SetContact(ctx, pending.CustomerID, pending.Contact)
	if codeErr != nil && errors.Is(err, ErrContactUnverified) {
		s := a.newSigning(need{})
		s.change = contactChange(pending.CustomerID, pending.Contact)
		s.change.name = "contact verify"
		s.change.sendsCode = true
		s.finish(codeErr)
		return grid.Customer{}, blameCode(codeErr, proof)
	}
	return customer, err
}
