package routes

import (
	"net/http"
	"slices"

	"gridauth/pkg/emulator/internal/ethereum"
	"gridauth/pkg/emulator/internal/model"
)

// addAdmin takes two stamps: one makes the administrator's user, and one grants
// the policy that lets it sign. The credential is not listed until both are given.
func (x *exchange) addAdmin() *reply {
	body, account, refusal := x.readAdd(map[string][]string{
		model.EmailOTP:  {"adminReference", "nickname", "email"},
		model.Passkey:   {"adminReference", "nickname", "challenge", "attestation"},
		model.EVMWallet: {"adminReference", "nickname", "publicKey"},
	})
	switch {
	case refusal != nil:
		return refusal
	case !model.IsAdminReference(body.AdminReference):
		return badField("adminReference", model.AdminReferenceRule)
	case account.Customer.Type != model.Business:
		return invalid("only a BUSINESS customer's account can have administrators")
	case !account.HasWallet():
		return noWallet("the account has no wallet yet")
	}
	user := turnkeyUser{
		Name:           body.AdminReference,
		APIKeys:        []apiKey{},
		Authenticators: []authenticator{},
		OAuthProviders: []oauthProvider{},
		Tags:           []string{},
	}
	added, refusal := draftAdmin(account, body, &user)
	if refusal != nil {
		return refusal
	}

	// The second challenge has this memo, which tells its answer from the first one's.
	const policyMemo = "policy"
	if x.answering == nil || x.answering.Memo != policyMemo {
		createUser := stampRule{
			payload:        activityPayload(account, "CREATE_USERS_V3", parameters{Users: []turnkeyUser{user}}),
			signer:         x.anySession(account, body.AccountID),
			credentialType: body.Type,
		}
		if answer := x.requireStamp(createUser); answer != nil {
			return answer
		}
	}
	policy := parameters{PolicyName: "Administrator " + body.AdminReference, Effect: "EFFECT_ALLOW"}
	grantPolicy := stampRule{
		payload:        activityPayload(account, "CREATE_POLICY_V3", policy),
		signer:         x.anySession(account, body.AccountID),
		credentialType: body.Type,
		memo:           policyMemo,
	}
	if answer := x.requireStamp(grantPolicy); answer != nil {
		return answer
	}

	added.credential.AdminReference = body.AdminReference
	credential := x.addDraft(account, added, body)
	return respond(http.StatusCreated, credential.AuthMethod)
}

// draftAdmin checks an administrator's credential, and puts it in user.
func draftAdmin(account *model.Account, body addRequest, user *turnkeyUser) (*draft, *reply) {
	switch body.Type {
	case model.Passkey:
		user.Authenticators = []authenticator{authenticatorOf(body)}
		return draftPasskey(account, body)

	case model.EVMWallet:
		key, err := ethereum.ParsePublicKey(body.PublicKey)
		if err != nil {
			return nil, badField("publicKey", "must be 0x and a secp256k1 point of 33 or 65 bytes")
		}
		user.APIKeys = []apiKey{apiKeyOf(key)}
		return draftEVMAddress(account, ethereum.AddressOf(key))

	default:
		if !model.IsEmail(body.Email) {
			return nil, badField("email", "is not an email address")
		}
		if account.GetsCodesAt(body.Email) {
			return nil, badField("email", "is already a credential of the account")
		}
		user.Email = body.Email
		added := &draft{}
		added.credential.Nickname = body.Email
		added.credential.Contact = body.Email
		return added, nil
	}
}

// removeAdmin removes all of an administrator's credentials, and ends their sessions.
func (x *exchange) removeAdmin() *reply {
	account, refusal := x.accountInQuery()
	if refusal != nil {
		return refusal
	}
	if !account.HasWallet() {
		return notFound("internal account")
	}
	reference := x.id
	isTheirs := func(c *model.Credential) bool { return !c.IsOwners() && c.AdminReference == reference }
	var ids []string
	for _, credential := range account.Credentials {
		if isTheirs(credential) {
			ids = append(ids, credential.ID)
		}
	}
	if len(ids) == 0 {
		return notFound("administrator")
	}

	rule := stampRule{
		payload:        activityPayload(account, "DELETE_USERS", parameters{UserIDs: ids}),
		signer:         x.anySession(account, x.query.Get("accountId")),
		credentialType: account.Credential(ids[0]).Type,
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}
	account.Credentials = slices.DeleteFunc(account.Credentials, isTheirs)
	x.endSessions(account, func(session *model.Session) bool { return session.AdminReference == reference })
	for _, id := range ids {
		x.announceDone(id)
	}
	return noContent()
}
