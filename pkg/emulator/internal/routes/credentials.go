package routes

import (
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

func (x *exchange) listCredentials() *reply {
	account, refusal := x.accountInQuery()
	if refusal != nil {
		return refusal
	}
	var methods []model.AuthMethod
	for _, credential := range account.Credentials {
		if x.listedUnder(credential.AccountID, x.query.Get("accountId")) {
			methods = append(methods, credential.AuthMethod)
		}
	}
	return respondList(methods)
}

func (x *exchange) renameCredential() *reply {
	type request struct {
		Nickname string `json:"nickname"`
	}
	credential := x.AccountWith(x.id).Credential(x.id)
	if credential == nil {
		return notFound("credential")
	}
	body, refusal := parseBody[request](x)
	if refusal != nil {
		return refusal
	}
	nickname := strings.TrimSpace(body.Nickname)
	if !model.IsNickname(nickname) {
		return badField("nickname", model.NicknameRule)
	}
	credential.Nickname = nickname
	credential.UpdatedAt = x.timestamp()
	return respond(http.StatusOK, credential.AuthMethod)
}

func (x *exchange) revokeCredential() *reply {
	account := x.AccountWith(x.id)
	credential := account.Credential(x.id)
	if credential == nil {
		return notFound("credential")
	}
	if !credential.IsOwners() {
		return invalid("an administrator's credential is revoked with DELETE /auth/admin-credentials/{adminReference}")
	}
	ownerHasAnother := slices.ContainsFunc(account.Credentials, func(other *model.Credential) bool {
		return other != credential && other.IsOwners()
	})
	if !ownerHasAnother {
		return invalid("an account must keep at least one credential")
	}
	rule := stampRule{
		payload:        revokePayload(account, credential),
		signer:         x.sessionOfAnother(account, credential),
		credentialType: credential.Type,
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}

	account.Credentials = slices.DeleteFunc(account.Credentials, func(other *model.Credential) bool {
		return other == credential
	})
	account.DropReplacement(credential.Type)
	if !x.December() {
		x.endSessions(account, func(session *model.Session) bool { return session.AuthMethodID == credential.ID })
	}
	x.announceDone(credential.ID)
	return noContent()
}

// revokePayload builds the activity that removes a credential. Grid documents
// only a passkey's. The others are the nearest that Turnkey has.
func revokePayload(account *model.Account, credential *model.Credential) payloadBuilder {
	ids := []string{credential.ID}
	switch credential.Type {
	case model.Passkey:
		return activityPayload(account, "DELETE_AUTHENTICATORS", parameters{AuthenticatorIDs: ids})
	case model.OAuth:
		return activityPayload(account, "DELETE_OAUTH_PROVIDERS", parameters{ProviderIDs: ids})
	case model.EVMWallet:
		return activityPayload(account, "DELETE_API_KEYS", parameters{APIKeyIDs: ids})
	default:
		return contactPayload(account, credential.Type, "")
	}
}
