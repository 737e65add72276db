package auth

import (
	"context"
	"errors"
	"fmt"
	"strings"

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
	var updated grid.Customer
	in := intent{name: "contact set", target: target{id: customerID}, optional: true, expect: contactChange(contact)}
	in.tookEffect = func() (done bool, err error) {
		updated, err = a.client.Customer(ctx, customerID)
		if contact.Email != "" {
			return strings.EqualFold(updated.Email, contact.Email), err
		}
		return updated.PhoneNumber == contact.PhoneNumber, err
	}
	in.done = func(s *session.State) { finishChange(s, contact) }
	err = a.signed(ctx, in, func(s *signing) (err error) {
		if updated, err = a.client.SetContact(ctx, customer, contact, s.stamp); err == nil {
			s.begin() // it belongs in the history even if it took no stamp
		}
		return err
	})
	if e, ok := errors.AsType[*grid.Error](err); ok && strings.HasPrefix(e.Code, "AUTH_CREDENTIAL_VERIFICATION_") {
		err = fmt.Errorf("%w: %w", ErrContactUnverified, err)
	}
	return updated, err
}

// finishChange records that a replacement has taken the place of the owner's credential.
func finishChange(s *session.State, contact grid.Contact) {
	if s.ContactChange == nil || s.ContactChange.Contact != contact {
		return
	}
	replacement := s.ContactChange.OTP.Credential
	for i, h := range s.Sessions {
		if h.Grid.Type == replacement.Type && h.Grid.AdminReference == "" {
			dropOTP(s, h.CredentialID)
			s.Sessions[i].CredentialID = replacement.ID
		}
	}
	s.ContactChange = nil
}

// SendContactCode has Grid send a code to a new contact, and stores the challenge
// for [Account.VerifyContact], in this process or another. It sends nothing
// unless there is a session that could finish the change.
func (a *Account) SendContactCode(ctx context.Context, customerID string, contact grid.Contact) error {
	n := grid.NewCredential{Type: grid.SMSOTP, AccountID: a.ID(), Contact: contact}
	if contact.Email != "" {
		n.Type = grid.EmailOTP
	}
	in := intent{name: "contact set", target: target{id: customerID}, checked: true, expect: contactChange(contact)}
	return a.signed(ctx, in, func(s *signing) error {
		replacement, err := a.client.AddCredential(ctx, n, s.stamp)
		if err != nil && definite(err) {
			return err
		}
		s.locked.ContactChange = nil // its code is void, or may be
		if err == nil && replacement.OTPTarget == "" {
			replacement, err = a.client.ChallengeOTP(ctx, replacement.ID)
		}
		var otp session.OTP
		if err == nil {
			otp, err = a.sent(replacement)
		}
		if err != nil {
			a.tidy(a.save(ctx, s.locked))
			return err
		}
		s.locked.ContactChange = &session.ContactChange{CustomerID: customerID, Contact: contact, OTP: otp}
		return a.saveChallenge(ctx, s.locked)
	})
}

// PendingContact returns the change whose code was sent from this machine, or [ErrNoPendingContact].
func (a *Account) PendingContact(ctx context.Context) (session.ContactChange, error) {
	state, err := a.store.Read(ctx, a.ID())
	if err != nil {
		return session.ContactChange{}, err
	} else if state.ContactChange == nil {
		return session.ContactChange{}, ErrNoPendingContact
	}
	return *state.ContactChange, nil
}

// VerifyContact gives Grid the code of the pending change, and then makes the
// change. A wrong code leaves the challenge usable. If it fails after Grid has
// taken the code, [Account.SetContact] finishes the change.
func (a *Account) VerifyContact(ctx context.Context, code string) (grid.Customer, error) {
	change, err := a.PendingContact(ctx)
	if err == nil {
		_, err = a.authorize(ctx, intent{}) // now, since a verification soon lapses
	}
	if err != nil {
		return grid.Customer{}, err
	}
	_, proof, err := a.proveOTP(change.OTP, code)
	if err != nil {
		return grid.Customer{}, err
	}
	doubt := a.client.VerifyReplacement(ctx, change.OTP.Credential.ID, proof)
	if f, ok := errors.AsType[*grid.Fault](doubt); doubt != nil && (!ok || f.Outcome == grid.Unchanged || f.Outcome == grid.Unsettled) {
		return grid.Customer{}, doubt
	}
	// If the reply was lost, asking for the change is the way to learn whether the code arrived.
	customer, err := a.SetContact(ctx, change.CustomerID, change.Contact)
	if doubt != nil && errors.Is(err, ErrContactUnverified) {
		err = grid.Resolve(ctx, doubt, func() (bool, error) { return false, nil })
	}
	return customer, err
}
