package routes

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// Under December2026, changing where an OTP credential's codes go has three steps:
//
//  1. Add a replacement credential, which sends a code to the new contact.
//  2. Verify that code.
//  3. PATCH the customer, with a stamp. The replacement takes the old credential's place.
//
// The older protocols have only the third.

const (
	// replacementLife is how long a replacement waits for its code.
	replacementLife = 24 * time.Hour
	// verificationLife is how long a verified one is good for. Grid says only "soon", so the figure is ours.
	verificationLife = 15 * time.Minute
)

// isReplacement reports whether an add names a new contact for an OTP credential that the owner has.
func isReplacement(account *model.Account, body addRequest) bool {
	contact := body.contact()
	if contact == "" || contact == account.Customer.Contact(body.Type) {
		return false
	}
	existing := account.OwnersCredential(body.Type)
	return existing != nil && existing.IsOTP()
}

// addReplacement is the first step. It takes no stamp, since nothing changes until the third.
func (x *exchange) addReplacement(account *model.Account, body addRequest) *reply {
	var problems model.FieldErrors
	problems.CheckContacts(body.Email, body.Phone)
	if problems != nil {
		return badFields(problems)
	}
	if refusal := x.checkContactIsFree(account, body.Type, body.contact()); refusal != nil {
		return refusal
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	replacement := &model.Credential{
		AuthMethod: model.AuthMethod{
			ID:        newID("AuthMethod"),
			AccountID: account.OwnersCredential(body.Type).AccountID,
			Type:      body.Type,
			Nickname:  cmp.Or(body.nickname(), body.contact()),
			CreatedAt: x.timestamp(),
			UpdatedAt: x.timestamp(),
		},
		Contact: body.contact(),
	}
	account.DropReplacement(body.Type)
	account.Replacements = append(account.Replacements, replacement)
	return x.sendCode(http.StatusCreated, account, replacement)
}

// checkContactIsFree refuses a contact that somebody else logs in with.
func (x *exchange) checkContactIsFree(account *model.Account, credentialType, contact string) *reply {
	for _, other := range x.LookUp(model.LoginKey(contact)) {
		if other == account {
			continue
		}
		if credentialType == model.EmailOTP {
			return refuse(http.StatusConflict, "EMAIL_OTP_EMAIL_ALREADY_EXISTS",
				"another account's credential has this address")
		}
		return conflict("another account's credential has this number")
	}
	isCurrent := strings.EqualFold(contact, account.Customer.Contact(credentialType))
	if !isCurrent && account.GetsCodesAt(contact) {
		return badField("email", "is an administrator's")
	}
	return nil
}

// liveReplacement returns the replacement with this id. It is nil if that has lapsed unverified.
func (x *exchange) liveReplacement(account *model.Account, id string) *model.Credential {
	replacement := account.Replacement(id)
	if replacement == nil {
		return nil
	}
	if replacement.VerifiedAt.IsZero() && !x.now.Before(replacement.CreatedAt.Add(replacementLife)) {
		return nil
	}
	return replacement
}

// changeContact is the third step. It takes a stamp only if the owner has an OTP
// credential for the contact. It returns nil once the change is made.
func (x *exchange) changeContact(account *model.Account, credentialType, contact string) *reply {
	if refusal := x.checkContactIsFree(account, credentialType, contact); refusal != nil {
		return refusal
	}
	current := account.OwnersCredential(credentialType)
	if x.answering != nil && (current == nil || current.ID != x.answering.Memo) {
		return refuse(http.StatusConflict, "EMAIL_OTP_CREDENTIAL_SET_CHANGED",
			"the tied credentials changed after the challenge")
	}
	if current != nil {
		if answer := x.replaceCredential(account, current, contact); answer != nil {
			return answer
		}
	}
	account.Customer.SetContact(credentialType, contact)
	return nil
}

// replaceCredential puts a credential for the new contact in the place of current.
func (x *exchange) replaceCredential(account *model.Account, current *model.Credential, contact string) *reply {
	next := *current
	next.Nickname = contact
	if x.December() {
		verified, refusal := x.verifiedReplacement(account, current.Type, contact)
		if refusal != nil {
			return refusal
		}
		next = model.Credential{AuthMethod: verified.AuthMethod}
	}
	rule := stampRule{
		payload: contactPayload(account, current.Type, contact),
		signer:  x.anySession(account, current.AccountID),
		memo:    current.ID,
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}
	next.Code = nil
	next.UpdatedAt = x.timestamp()
	*current = next
	account.DropReplacement(current.Type)
	x.announceDone(account.Customer.ID)
	return nil
}

// verifiedReplacement returns the replacement that has passed the first two steps for this contact.
func (x *exchange) verifiedReplacement(
	account *model.Account, credentialType, contact string,
) (*model.Credential, *reply) {
	if refusal := x.allowFields("customerType", "email", "phoneNumber"); refusal != nil {
		return nil, badField(refusal.fields[0].Field, "cannot change in the same request as a sign-in contact")
	}
	for _, replacement := range account.Replacements {
		isForContact := replacement.Type == credentialType && strings.EqualFold(replacement.Contact, contact)
		if !isForContact || replacement.VerifiedAt.IsZero() {
			continue
		}
		// The verification must still be good when the challenge expires, so that the signed retry cannot fail on it.
		goodUntil := replacement.VerifiedAt.Add(verificationLife)
		if x.answering == nil && x.now.Add(model.ChallengeLife).After(goodUntil) {
			return nil, refuse(http.StatusBadRequest, "AUTH_CREDENTIAL_VERIFICATION_EXPIRED",
				"the new contact was verified too long ago: verify it again")
		}
		return replacement, nil
	}
	return nil, refuse(http.StatusBadRequest, "AUTH_CREDENTIAL_VERIFICATION_REQUIRED",
		"the new contact has no verified replacement credential: "+
			"add one with POST /auth/credentials, and verify its code")
}
