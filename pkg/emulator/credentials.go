package emulator

import (
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// listed returns the account in a list route's query. An unknown one is empty, not 404.
func (x *exchange) listed() (a *account, refusal reply, ok bool) {
	id := x.request.URL.Query().Get("accountId")
	if bare, found := strings.CutPrefix(id, "InternalAccount:"); !found || len(bare) != 36 || uuid.Validate(bare) != nil {
		return nil, invalid("accountId must be InternalAccount:<uuid>"), false
	}
	if a = x.account(id); a == nil {
		a = &account{}
	}
	return a, reply{}, true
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

type addRequest struct {
	Type        string       `json:"type"`
	AccountID   string       `json:"accountId"`
	OIDCToken   string       `json:"oidcToken"`
	Nickname    string       `json:"nickname"`
	Challenge   string       `json:"challenge"`
	Attestation *attestation `json:"attestation"`
}

// A draft is a credential that has passed its checks, and the payload that adds it.
type draft struct {
	credential
	payload func(*pending) string
}

func (x *exchange) addCredential() reply {
	body, refusal, ok := parse[addRequest](x)
	if !ok {
		return refusal
	}
	a := x.account(body.AccountID)
	var d *draft
	switch {
	case body.AccountID == "":
		return invalid("accountId is required")
	case a == nil:
		return notFound("internal account")
	case body.Type == emailOTP || body.Type == smsOTP && x.Protocol != May2026:
		d, refusal = draftOTP(a, body.Type)
	case body.Type == oauth:
		d, refusal = x.draftOAuth(a, body.OIDCToken)
	case body.Type == passkey:
		d, refusal = draftPasskey(a, body)
	default:
		return invalid("type is not a credential type of protocol " + string(x.Protocol))
	}
	if d == nil {
		return refusal
	}
	if answer, ok := x.require(demand{credentialType: body.Type, payload: d.payload, accept: x.bySession(a, "")}); !ok {
		return answer
	}
	c := &d.credential
	c.ID, c.AccountID, c.Type, c.CreatedAt, c.UpdatedAt = newID("AuthMethod"), a.ID, body.Type, x.timestamp(), x.timestamp()
	a.Credentials = append(a.Credentials, c)
	x.owners[c.ID] = a
	if c.Type == emailOTP || c.Type == smsOTP {
		return x.sendCode(http.StatusCreated, c)
	}
	return respond(http.StatusCreated, c.authMethod)
}

func (x *exchange) revokeCredential() reply {
	a, c := x.credential(x.id)
	if c == nil {
		return notFound("credential")
	}
	if len(a.Credentials) == 1 {
		return invalid("an account must keep at least one credential")
	}
	// Only the passkey's activity is documented; the others are Turnkey's nearest.
	payload := contactActivity(a, c.Type, "")
	switch c.Type {
	case passkey:
		payload = activity(a, "DELETE_AUTHENTICATORS", parameters{AuthenticatorIDs: []string{c.ID}})
	case oauth:
		payload = activity(a, "DELETE_OAUTH_PROVIDERS", parameters{ProviderIDs: []string{c.ID}})
	}
	if answer, ok := x.require(demand{credentialType: c.Type, payload: payload, accept: x.bySession(a, c.ID)}); !ok {
		return answer
	}
	a.Credentials = slices.DeleteFunc(a.Credentials, func(other *credential) bool { return other == c })
	delete(x.owners, c.ID)
	x.endSessions(a, func(h *session) bool { return h.AuthMethodID == c.ID })
	return noContent()
}
