package emulator

import (
	"cmp"
	"net/http"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	replacementLife = 24 * time.Hour
	// verificationLife is the emulator's own figure: Grid says only "soon".
	verificationLife = 15 * time.Minute
)

func isEmail(s string) bool {
	address, err := mail.ParseAddress(s)
	return err == nil && address.Address == s
}

var e164 = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\+[1-9]\d{1,14}$`) })

func isPhone(s string) bool { return e164().MatchString(s) }

// checkContacts adds what is wrong with an email address and a phone number, either of which may be empty.
func (bad *fieldErrors) checkContacts(email, phone string) {
	bad.unless(email == "" || isEmail(email), "email", "is not an email address")
	bad.unless(phone == "" || isPhone(phone), "phoneNumber", "is not in E.164 form")
}

// contact is the field that an OTP credential of this type is tied to.
func (c *customer) contact(credentialType string) *string {
	if credentialType == smsOTP {
		return &c.Phone
	}
	return &c.Email
}

func (r addRequest) contact() string { return cmp.Or(r.Email, r.Phone) }

// replaces reports whether an add names a new contact for a credential that the owner has.
func (r addRequest) replaces(a *account) bool {
	return r.contact() != "" && r.contact() != *a.Customer.contact(r.Type) && a.ownersCredential(r.Type) != nil
}

// checkFree refuses a contact that somebody else logs in with.
func (x *exchange) checkFree(a *account, credentialType, contact string) (refusal reply, ok bool) {
	taken := slices.ContainsFunc(x.lookUp(loginKey(contact)), func(other *account) bool { return other != a })
	switch {
	case taken && credentialType == emailOTP:
		return refuse(http.StatusConflict, "EMAIL_OTP_EMAIL_ALREADY_EXISTS", "another account's credential has this address"), false
	case taken:
		return conflict("another account's credential has this number"), false
	case a.getsCodesAt(contact) && !strings.EqualFold(contact, *a.Customer.contact(credentialType)):
		return badField("email", "is an administrator's"), false
	}
	return reply{}, true
}

// addReplacement is the first step of a contact change. It takes no stamp,
// since nothing changes until the third.
func (x *exchange) addReplacement(a *account, body addRequest) reply {
	var bad fieldErrors
	if bad.checkContacts(body.Email, body.Phone); bad != nil {
		return bad.refusal()
	}
	if refusal, ok := x.checkFree(a, body.Type, body.contact()); !ok {
		return refusal
	}
	if processing, ok := x.settle(); !ok {
		return processing
	}
	c := &credential{Contact: body.contact(), authMethod: authMethod{
		ID: newID("AuthMethod"), AccountID: a.ID, Type: body.Type, Nickname: cmp.Or(body.nickname(), body.contact()),
		CreatedAt: x.timestamp(), UpdatedAt: x.timestamp(),
	}}
	a.dropReplacement(c.Type)
	a.Replacements = append(a.Replacements, c)
	return x.sendCode(http.StatusCreated, a, c)
}

func (a *account) dropReplacement(credentialType string) {
	a.Replacements = slices.DeleteFunc(a.Replacements, func(c *credential) bool { return c.Type == credentialType })
}

// replacement returns the one with this id, unless it has lapsed unverified.
func (x *exchange) replacement(a *account, id string) *credential {
	return find(a.Replacements, func(c *credential) bool {
		return c.ID == id && (!c.VerifiedAt.IsZero() || x.now.Before(c.CreatedAt.Add(replacementLife)))
	})
}

// changeContact takes a stamp only if an OTP credential changes along with the customer.
func (x *exchange) changeContact(a *account, credentialType, contact string) (answer reply, ok bool) {
	if refusal, ok := x.checkFree(a, credentialType, contact); !ok {
		return refusal, false
	}
	tied := a.ownersCredential(credentialType)
	if x.retry != nil && (tied == nil || tied.ID != x.retry.Memo) {
		return refuse(http.StatusConflict, "EMAIL_OTP_CREDENTIAL_SET_CHANGED", "the tied credentials changed after the challenge"), false
	}
	if tied != nil {
		next := *tied
		next.Nickname = contact
		if x.december() {
			verified, refusal := x.verifiedReplacement(a, credentialType, contact)
			if verified == nil {
				return refusal, false
			}
			next = credential{authMethod: verified.authMethod}
		}
		if answer, ok := x.require(demand{memo: tied.ID, payload: contactActivity(a, credentialType, contact), accept: x.bySession(a)}); !ok {
			return answer, false
		}
		next.Code, next.UpdatedAt = nil, x.timestamp()
		*tied = next
		a.dropReplacement(credentialType)
	}
	*a.Customer.contact(credentialType) = contact
	return reply{}, true
}

func (x *exchange) verifiedReplacement(a *account, credentialType, contact string) (*credential, reply) {
	if refusal, ok := x.takes("customerType email phoneNumber"); !ok {
		return nil, badField(refusal.fields[0].Field, "cannot change in the same request as a sign-in contact")
	}
	c := find(a.Replacements, func(c *credential) bool {
		return c.Type == credentialType && strings.EqualFold(c.Contact, contact) && !c.VerifiedAt.IsZero()
	})
	if c == nil {
		return nil, refuse(http.StatusBadRequest, "AUTH_CREDENTIAL_VERIFICATION_REQUIRED",
			"the new contact has no verified replacement credential: add one with POST /auth/credentials, and verify its code")
	}
	// The verification must still be good when the challenge expires, so that the signed retry cannot fail on it.
	if x.retry == nil && x.now.Add(challengeLife).After(c.VerifiedAt.Add(verificationLife)) {
		return nil, refuse(http.StatusBadRequest, "AUTH_CREDENTIAL_VERIFICATION_EXPIRED", "the new contact was verified too long ago: verify it again")
	}
	return c, reply{}
}
