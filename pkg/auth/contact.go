package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// SetContact changes the email address or the phone number of the account's
// customer, and with it the OTP credential that uses it. It needs a session
// only if there is such a credential. The sessions that came through the old
// contact go on until [Account.EndOldSessions] ends them.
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

	var newJobs []session.Job
	if !hasContact(customer, contact) {
		newJobs, err = s.beginJobs(ctx, session.Job{OldContact: credentialTypeOf(contact), NewContact: contact})
		if err != nil {
			return grid.Customer{}, err
		}
	}

	var updated grid.Customer
	began := a.client.Now()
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
		// A stale read can show the address from when the customer had it before.
		isOld := !updated.UpdatedAt().IsZero() && updated.UpdatedAt().Before(began.Add(-clockSlack))
		return hasContact(updated, contact) && !isOld, err
	}
	c.done = func(state *session.State) { finishContactChange(state, contact) }

	err = s.run(ctx, c)
	s.release()
	if s.entry.Outcome.NotDone() {
		a.finishJobs(ctx, among(newJobs))
	}
	if e, ok := errors.AsType[*grid.Error](err); ok && strings.HasPrefix(e.Code, "AUTH_CREDENTIAL_VERIFICATION_") {
		err = fmt.Errorf("%w: %w", ErrContactUnverified, err)
	}
	return updated, err
}

// HasOldSessions reports a change of contact whose [Account.EndOldSessions] has yet to finish.
func (a *Account) HasOldSessions() bool { return slices.ContainsFunc(a.jobs(), isOfContact) }

// HasChanged reports that such a change has landed: the customer has its new address.
func (a *Account) HasChanged(customer grid.Customer) bool {
	return slices.ContainsFunc(a.jobs(), func(job session.Job) bool {
		return isOfContact(job) && hasContact(customer, job.NewContact)
	})
}

func isOfContact(job session.Job) bool { return job.OldContact != "" }

// EndOldSessions finishes a change of contact. Unless keep is set, it ends the sessions on other
// devices that may have come through the old address, in the whole wallet. A nickname is no
// evidence of an address, so that is each session of the owner's credential of that type.
//
// With an error, there may be sessions beyond the entries.
func (a *Account) EndOldSessions(ctx context.Context, keep bool) ([]Entry, error) {
	jobs := filter(a.jobs(), isOfContact)
	if keep || len(jobs) == 0 {
		a.finishJobs(ctx, among(jobs))
		return nil, nil
	}
	// If the wallet's other accounts cannot be listed, this one's sessions still end.
	var walletErr error
	if !a.walletKnown {
		_, walletErr = a.Wallet(ctx)
	}

	s := a.newSigning(need{})
	defer s.release()
	entries, err := s.sweep(ctx, pickWhere(func(old grid.Session, isHeld bool) bool {
		isOfItsType := func(job session.Job) bool { return job.OldContact == old.Type }
		return !isHeld && old.AdminReference == "" && slices.ContainsFunc(jobs, isOfItsType)
	}))
	s.release()
	err = cmp.Or(err, walletErr)
	if err == nil && allDone(entries) {
		a.finishJobs(ctx, among(jobs))
	}
	return snapshot(entries), err
}

// credentialTypeOf returns the type of the credential whose codes go to a contact.
func credentialTypeOf(contact grid.Contact) grid.CredentialType {
	if contact.Email != "" {
		return grid.EmailOTP
	}
	return grid.SMSOTP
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

	n := grid.NewCredential{Type: credentialTypeOf(contact), AccountID: a.ID(), Contact: contact}
	var otp session.OTP
	c := contactChange(customerID, contact)
	c.recordOnlyIfStamped = true
	c.role = step
	c.send = func() error {
		replacement, err := a.client.AddCredential(ctx, n, s.stamp)
		if err != nil {
			return err
		}
		s.landed = true
		if replacement.OTPTarget == "" {
			replacement, err = a.client.ChallengeOTP(ctx, replacement.ID)
			if err != nil {
				return err
			}
		}
		otp, err = a.sent(replacement)
		return err
	}

	err := s.run(ctx, c)
	switch {
	case err == nil:
		pending := &session.ContactChange{CustomerID: customerID, Contact: contact, OTP: otp}
		return challengeUnsaved(s.updateOwn(ctx, func(state *session.State) { state.ContactChange = pending }))
	case s.entry.Outcome.NotDone():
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
		c := contactChange(pending.CustomerID, pending.Contact)
		c.name = "contact verify"
		c.sendsCode = true
		s := a.newSigning(need{})
		s.begin(c)
		s.finish(codeErr)
		return grid.Customer{}, blameCode(codeErr, proof)
	}
	return customer, err
}
