package emulator

import (
	"net/http"
	"slices"
	"strings"
)

func (x *exchange) listCredentials() *reply {
	account, refusal := x.accountInQuery()
	if refusal != nil {
		return refusal
	}
	var methods []modelAuthMethod
	for _, credential := range account.Credentials {
		methods = append(methods, credential.modelAuthMethod)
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
	if !modelIsNickname(nickname) {
		return badField("nickname", modelNicknameRule)
	}
	credential.Nickname = nickname
	credential.UpdatedAt = x.timestamp()
	return respond(http.StatusOK, credential.modelAuthMethod)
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
	ownerHasAnother := slices.ContainsFunc(account.Credentials, func(other *modelCredential) bool {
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

	account.Credentials = slices.DeleteFunc(account.Credentials, func(other *modelCredential) bool {
		return other == credential
	})
	account.DropReplacement(credential.Type)
	if !x.December() {
		account.EndSessions(func(session *modelSession) bool { return session.AuthMethodID == credential.ID })
	}
	return noContent()
}

// revokePayload builds the activity that removes a credential. Grid documents
// only a passkey's. The others are the nearest that Turnkey has.
func revokePayload(account *modelAccount, credential *modelCredential) payloadBuilder {
	ids := []string{credential.ID}
	switch credential.Type {
	case modelPasskey:
		return activityPayload(account, "DELETE_AUTHENTICATORS", parameters{AuthenticatorIDs: ids})
	case modelOAuth:
		return activityPayload(account, "DELETE_OAUTH_PROVIDERS", parameters{ProviderIDs: ids})
	case modelEVMWallet:
		return activityPayload(account, "DELETE_API_KEYS", parameters{APIKeyIDs: ids})
	default:
		return contactPayload(account, credential.Type, "")
	}
}
