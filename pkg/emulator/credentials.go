package emulator

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"
)

// listed returns the account in a list route's query. An unknown one is empty, not 404.
func (x *exchange) listed() (a *account, refusal reply, ok bool) {
	id := x.query.Get("accountId")
	if bare, found := strings.CutPrefix(id, "InternalAccount:"); !found || len(bare) != 36 || uuid.Validate(bare) != nil {
		return nil, badField("accountId", "must be InternalAccount:<uuid>"), false
	}
	return x.owner(id), reply{}, true
}

func (x *exchange) listCredentials() reply {
	a, refusal, ok := x.listed()
	if !ok {
		return refusal
	}
	var views []authMethod
	for _, c := range a.Credentials {
		views = append(views, c.authMethod)
	}
	return respondList(views)
}

// credentialTypes returns the types that a protocol has.
func credentialTypes(p Protocol) []string {
	switch p {
	case May2026:
		return []string{emailOTP, oauth, passkey}
	case August2026:
		return []string{emailOTP, smsOTP, oauth, passkey}
	default:
		return []string{emailOTP, smsOTP, oauth, passkey, evmWallet}
	}
}

// An addRequest adds a credential, the owner's or an administrator's.
type addRequest struct {
	Type           string       `json:"type"`
	AccountID      string       `json:"accountId"`
	AdminReference string       `json:"adminReference"`
	Nickname       *string      `json:"nickname"`
	Email          string       `json:"email"`
	Phone          string       `json:"phoneNumber"`
	OIDCToken      string       `json:"oidcToken"`
	Challenge      string       `json:"challenge"`
	Attestation    *attestation `json:"attestation"`
	Address        string       `json:"address"`
	PublicKey      string       `json:"publicKey"`
}

// readAdd returns an add and its account. fields has the types that the route
// takes, and the further fields of each. The nickname is nil or a good one.
func (x *exchange) readAdd(fields map[string]string) (body addRequest, a *account, refusal reply) {
	body, refusal, ok := parse[addRequest](x)
	further, known := fields[body.Type]
	switch a = x.account(body.AccountID); {
	case !ok:
		return body, nil, refusal
	case body.AccountID == "":
		return body, nil, badField("accountId", "is required")
	case a == nil:
		return body, nil, notFound("internal account")
	case !known || !slices.Contains(credentialTypes(x.Protocol), body.Type):
		return body, nil, badField("type", "is not a credential type of this route in protocol "+string(x.Protocol))
	case !x.december() && body.Type != oauth && body.Type != passkey:
		body.Nickname, body.Email, body.Phone, further = nil, "", "", ""
	case !x.december() && body.Type == oauth:
		body.Nickname, further = nil, "oidcToken"
	}
	if refusal, ok := x.takes("type accountId " + further); !ok {
		return body, nil, refusal
	}
	if body.Nickname != nil && body.Type != passkey {
		if *body.Nickname, ok = label(*body.Nickname); !ok {
			return body, nil, badField("nickname", nicknameRule)
		}
	}
	return body, a, reply{}
}

// nickname is empty if none was sent.
func (r addRequest) nickname() string { return *cmp.Or(r.Nickname, new(string)) }

// label trims a nickname, and reports whether it is a good one.
func label(nickname string) (string, bool) {
	nickname = strings.TrimSpace(nickname)
	barred := func(r rune) bool { return r == '<' || r == '>' || unicode.IsControl(r) }
	return nickname, nickname != "" && utf8.RuneCountInString(nickname) <= 100 && !strings.ContainsFunc(nickname, barred)
}

const nicknameRule = "must be 1 to 100 characters, with no <, > or control character"

// A draft is a credential that has passed its checks, and the stamp that adds it.
type draft struct {
	credential
	payload func(*pending) string
	memo    string
}

func (x *exchange) addCredential() reply {
	body, a, answer := x.readAdd(map[string]string{
		emailOTP: "nickname email", smsOTP: "nickname phoneNumber", oauth: "nickname oidcToken",
		passkey: "nickname challenge attestation", evmWallet: "nickname address",
	})
	var d *draft
	switch {
	case a == nil:
	case body.Type == smsOTP && !a.hasWallet():
		answer = noWallet("an SMS credential cannot be an account's first")
	case body.Type == oauth:
		d, answer = x.draftOAuth(a, body.OIDCToken)
	case body.Type == passkey:
		d, answer = draftPasskey(a, body)
	case body.Type == evmWallet:
		d, answer = x.draftWallet(a, body.Address)
	case body.replaces(a):
		answer = x.addReplacement(a, body)
	default:
		d, answer = draftOTP(a, body)
	}
	if d == nil {
		return answer
	}
	var ok bool
	if a.hasWallet() {
		answer, ok = x.require(demand{credentialType: body.Type, memo: d.memo, payload: d.payload, accept: x.byOwner(a)})
	} else {
		answer, ok = x.createWallet(a)
	}
	if !ok {
		return answer
	}
	c := x.enrol(a, d, body)
	if c.isOTP() {
		return x.sendCode(http.StatusCreated, a, c)
	}
	return respond(http.StatusCreated, c.authMethod)
}

// createWallet lets an account's first credential in with no stamp, since nothing could make one.
func (x *exchange) createWallet(a *account) (answer reply, ok bool) {
	if answer, ok = x.settle(); ok {
		a.UpdatedAt = x.timestamp()
		x.useUp() // an EVM wallet's ownership challenge
	}
	return answer, ok
}

func (x *exchange) enrol(a *account, d *draft, body addRequest) *credential {
	c := &d.credential
	if c.Type = body.Type; c.Type != passkey {
		c.Nickname = cmp.Or(body.nickname(), c.Nickname)
	}
	a.enrol(c, newID("AuthMethod"), x.timestamp())
	return c
}

func noWallet(message string) reply {
	return refuse(http.StatusConflict, "WALLET_NOT_PROVISIONED", message)
}

func alreadyExists(kind, message string) reply {
	return refuse(http.StatusBadRequest, kind+"_CREDENTIAL_ALREADY_EXISTS", message)
}

func (x *exchange) renameCredential() reply {
	body, refusal, ok := parse[struct {
		Nickname string `json:"nickname"`
	}](x)
	_, c := x.credential(x.id)
	nickname, good := label(body.Nickname)
	switch {
	case c == nil:
		return notFound("credential")
	case !ok:
		return refusal
	case !good:
		return badField("nickname", nicknameRule)
	}
	c.Nickname, c.UpdatedAt = nickname, x.timestamp()
	return respond(http.StatusOK, c.authMethod)
}

func (x *exchange) revokeCredential() reply {
	a, c := x.credential(x.id)
	switch {
	case c == nil:
		return notFound("credential")
	case c.AdminReference != "":
		return invalid("an administrator's credential is revoked with DELETE /auth/admin-credentials/{adminReference}")
	case find(a.Credentials, func(other *credential) bool { return other != c && other.AdminReference == "" }) == nil:
		return invalid("an account must keep at least one credential")
	}
	// Only the passkey's activity is documented; the others are Turnkey's nearest.
	payload := contactActivity(a, c.Type, "")
	switch c.Type {
	case passkey:
		payload = activity(a, "DELETE_AUTHENTICATORS", parameters{AuthenticatorIDs: []string{c.ID}})
	case oauth:
		payload = activity(a, "DELETE_OAUTH_PROVIDERS", parameters{ProviderIDs: []string{c.ID}})
	case evmWallet:
		payload = activity(a, "DELETE_API_KEYS", parameters{APIKeyIDs: []string{c.ID}})
	}
	itsOwn := func(h *session) bool { return h.AuthMethodID == c.ID }
	accept := x.bySessionExcept(a, itsOwn, wrongSigner("a credential cannot be revoked by its own session"))
	if answer, ok := x.require(demand{credentialType: c.Type, payload: payload, accept: accept}); !ok {
		return answer
	}
	a.Credentials = slices.DeleteFunc(a.Credentials, func(other *credential) bool { return other == c })
	a.dropReplacement(c.Type)
	if !x.december() {
		a.endSessions(itsOwn)
	}
	return noContent()
}
