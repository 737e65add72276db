package routes

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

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

// nickname returns the nickname, trimmed. It is empty if none was sent.
func (r addRequest) nickname() string {
	if r.Nickname == nil {
		return ""
	}
	return strings.TrimSpace(*r.Nickname)
}

// contact returns the email address or the phone number, if one was sent.
func (r addRequest) contact() string {
	return cmp.Or(r.Email, r.Phone)
}

// A draft is a credential that has passed its checks, and has yet to be added.
type draft struct {
	// credential has the default nickname for its type.
	credential model.Credential
	// payload and memo are for the challenge that the owner's add gets.
	payload payloadBuilder
	memo    string
}

func (x *exchange) addCredential() *reply {
	body, account, refusal := x.readAdd(map[string][]string{
		model.EmailOTP:  {"nickname", "email"},
		model.SMSOTP:    {"nickname", "phoneNumber"},
		model.OAuth:     {"nickname", "oidcToken"},
		model.Passkey:   {"nickname", "challenge", "attestation"},
		model.EVMWallet: {"nickname", "address"},
	})
	if refusal != nil {
		return refusal
	}
	if body.Type == model.SMSOTP && !account.HasWallet() {
		return noWallet("an SMS credential cannot be an account's first")
	}
	if isReplacement(account, body) {
		return x.addReplacement(account, body)
	}
	added, answer := x.draftCredential(account, body)
	if answer != nil {
		return answer
	}

	if account.HasWallet() {
		answer = x.requireStamp(stampRule{
			payload:        added.payload,
			signer:         x.ownersSession(account, body.AccountID),
			credentialType: body.Type,
			memo:           added.memo,
		})
	} else {
		answer = x.createWallet(account)
	}
	if answer != nil {
		return answer
	}

	credential := x.addDraft(account, added, body)
	if credential.IsOTP() {
		return x.sendCode(http.StatusCreated, account, credential)
	}
	return respond(http.StatusCreated, credential.AuthMethod)
}

// readAdd reads the body of an add, and finds its account. fieldsByType has the
// types that the route takes, each with its fields besides type and accountId.
func (x *exchange) readAdd(fieldsByType map[string][]string) (addRequest, *model.Account, *reply) {
	body, refusal := parseBody[addRequest](x)
	if refusal != nil {
		return body, nil, refusal
	}
	if body.AccountID == "" {
		return body, nil, badField("accountId", "is required")
	}
	account := x.Account(body.AccountID)
	if account == nil {
		return body, nil, notFound("internal account")
	}
	fields, known := fieldsByType[body.Type]
	if !known || !slices.Contains(x.Protocol.CredentialTypes(), body.Type) {
		return body, nil, badField("type", "is not a credential type of this route in protocol "+string(x.Protocol))
	}

	// Before December2026 only a passkey has a nickname, and a contact is always the customer's.
	if !x.December() && body.Type != model.Passkey {
		body.Nickname = nil
		body.Email = ""
		body.Phone = ""
		fields = nil
		if body.Type == model.OAuth {
			fields = []string{"oidcToken"}
		}
	}
	if refusal := x.allowFields(append([]string{"type", "accountId"}, fields...)...); refusal != nil {
		return body, nil, refusal
	}
	// A passkey's nickname has a stricter rule, in draftPasskey.
	if body.Nickname != nil && body.Type != model.Passkey && !model.IsNickname(body.nickname()) {
		return body, nil, badField("nickname", model.NicknameRule)
	}
	return body, account, nil
}

func (x *exchange) draftCredential(account *model.Account, body addRequest) (*draft, *reply) {
	switch body.Type {
	case model.OAuth:
		return x.draftOAuth(account, body.OIDCToken)
	case model.Passkey:
		return draftPasskey(account, body)
	case model.EVMWallet:
		return x.draftEVMWallet(account, body)
	default:
		return draftOTP(account, body)
	}
}

// createWallet lets an account's first credential in with no stamp, since no session could make one.
func (x *exchange) createWallet(account *model.Account) *reply {
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	for _, each := range account.CurrencyAccounts() {
		each.UpdatedAt = x.timestamp()
	}
	x.closeChallenge() // An EVM wallet has answered its ownership challenge.
	return nil
}

// addDraft makes a draft a credential of the account.
func (x *exchange) addDraft(account *model.Account, added *draft, body addRequest) *model.Credential {
	credential := &added.credential
	credential.Type = body.Type
	credential.AccountID = body.AccountID
	credential.Nickname = cmp.Or(body.nickname(), credential.Nickname)
	account.AddCredential(credential, newID("AuthMethod"), x.timestamp())
	x.announceDone(credential.ID)
	return credential
}

func noWallet(message string) *reply {
	return refuse(http.StatusConflict, "WALLET_NOT_PROVISIONED", message)
}

func alreadyExists(kind, message string) *reply {
	return refuse(http.StatusBadRequest, kind+"_CREDENTIAL_ALREADY_EXISTS", message)
}
