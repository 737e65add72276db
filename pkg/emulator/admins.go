package emulator

import (
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"
)

// A user is how Turnkey's model has an administrator's credential.
type user struct {
	Name           string          `json:"userName"`
	Email          string          `json:"userEmail,omitempty"`
	APIKeys        []apiKey        `json:"apiKeys"`
	Authenticators []authenticator `json:"authenticators"`
	OAuthProviders []oauthProvider `json:"oauthProviders"`
	Tags           []string        `json:"userTags"`
}

func goodReference(reference string) bool {
	return reference != "" && utf8.RuneCountInString(reference) <= 255
}

// addAdmin takes two stamps: one makes the administrator's user, and one lets
// it sign. The credential is not listed until both are given.
func (x *exchange) addAdmin() reply {
	body, a, refusal := x.readAdd(map[string]string{
		emailOTP: "adminReference nickname email", passkey: "adminReference nickname challenge attestation", evmWallet: "adminReference nickname publicKey",
	})
	switch {
	case a == nil:
		return refusal
	case !goodReference(body.AdminReference):
		return badField("adminReference", "must be 1 to 255 characters")
	case a.Customer.Type != business:
		return invalid("only a BUSINESS customer's account can have administrators")
	case !a.hasWallet():
		return noWallet("the account has no wallet yet")
	}
	u := user{body.AdminReference, "", []apiKey{}, []authenticator{}, []oauthProvider{}, []string{}}
	d, refusal := draftAdmin(a, body, &u)
	if d == nil {
		return refusal
	}
	const lastStep = "policy"
	step := func(memo, name string, params parameters) (reply, bool) {
		return x.require(demand{credentialType: body.Type, memo: memo, payload: activity(a, name, params), accept: x.bySession(a)})
	}
	if x.retry == nil || x.retry.Memo != lastStep {
		if answer, ok := step("", "CREATE_USERS_V3", parameters{Users: []user{u}}); !ok {
			return answer
		}
	}
	policy := parameters{PolicyName: "Administrator " + body.AdminReference, Effect: "EFFECT_ALLOW"}
	if answer, ok := step(lastStep, "CREATE_POLICY_V3", policy); !ok {
		return answer
	}
	d.AdminReference = body.AdminReference
	return respond(http.StatusCreated, x.enrol(a, d, body).authMethod)
}

// draftAdmin checks an administrator's credential, and puts it in u.
func draftAdmin(a *account, body addRequest, u *user) (*draft, reply) {
	switch body.Type {
	case passkey:
		d, refusal := draftPasskey(a, body)
		if d != nil {
			u.Authenticators = []authenticator{{body.Attestation, d.Nickname, body.Challenge}}
		}
		return d, refusal
	case evmWallet:
		key, err := parseWalletKey(body.PublicKey)
		if err != nil {
			return nil, badField("publicKey", "must be 0x and a secp256k1 point of 33 or 65 bytes")
		}
		u.APIKeys = []apiKey{walletAPIKey(key)}
		return draftAddress(a, addressOf(key))
	}
	if !isEmail(body.Email) {
		return nil, badField("email", "is not an email address")
	}
	if a.getsCodesAt(body.Email) {
		return nil, badField("email", "is already a credential of the account")
	}
	u.Email = body.Email
	return &draft{credential: credential{authMethod: authMethod{Nickname: body.Email}, Contact: body.Email}}, reply{}
}

// getsCodesAt reports whether any credential of the account sends its codes to contact.
func (a *account) getsCodesAt(contact string) bool {
	return slices.ContainsFunc(a.Credentials, func(c *credential) bool { return c.isOTP() && strings.EqualFold(a.contactOf(c), contact) })
}

func (x *exchange) removeAdmin() reply {
	a, refusal, ok := x.listed()
	if !ok {
		return refusal
	}
	theirs := func(c *credential) bool { return c.AdminReference == x.id && x.id != "" }
	var params parameters
	for _, c := range a.Credentials {
		if theirs(c) {
			params.UserIDs = append(params.UserIDs, c.ID)
		}
	}
	if !a.hasWallet() {
		return notFound("internal account")
	} else if params.UserIDs == nil {
		return notFound("administrator")
	}
	d := demand{credentialType: find(a.Credentials, theirs).Type, payload: activity(a, "DELETE_USERS", params), accept: x.bySession(a)}
	if answer, ok := x.require(d); !ok {
		return answer
	}
	a.Credentials = slices.DeleteFunc(a.Credentials, theirs)
	a.endSessions(func(h *session) bool { return h.AdminReference == x.id })
	return noContent()
}
