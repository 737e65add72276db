package seed

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/ethereum"
	"gridauth/pkg/emulator/internal/model"
)

// buildCredential makes the credential of an entry. What the entry leaves out is derived from name.
func (b builder) buildCredential(e entry, account *model.Account, name string) (*model.Credential, error) {
	credential := &model.Credential{
		AuthMethod: model.AuthMethod{Type: e.constant("type"), AdminReference: e.text("adminReference")},
	}
	problems := checkCredential(e, credential, b.platform.Protocol, account)
	credential.AccountID = b.madeOn(e, account, &problems)
	credential.CreatedAt = e.createdAt(account.CreatedAt, b.now, &problems)
	if problems != nil {
		return nil, e.firstError(problems)
	}

	nameHash := sha256.Sum256([]byte(name))
	switch credential.Type {
	case model.EmailOTP, model.SMSOTP:
		problems = fillOTP(e, credential, account, name)
	case model.OAuth:
		// The defaults are those of gridauth's own sandbox tokens.
		credential.Identity = &model.Identity{
			Issuer:   cmp.Or(e.text("issuer"), "https://accounts.google.com"),
			Subject:  cmp.Or(e.text("subject"), name),
			Audience: model.Audience{cmp.Or(e.text("audience"), "gridauth-sandbox")},
		}
		credential.Nickname = account.Customer.OAuthNickname(*credential.Identity)
	case model.Passkey:
		credential.Nickname = "Passkey"
		credential.PasskeyID = base64.RawURLEncoding.EncodeToString(nameHash[:])
		credential.Passkey = &model.PasskeyKey{}
	case model.EVMWallet:
		address, ok := ethereum.ParseAddress(cmp.Or(e.text("address"), e.text("nickname")))
		if !ok {
			problems.Require(e.text("address") == "", "address", "must be 0x and 20 bytes in hex")
			address = ethereum.FormatAddress(nameHash[:ethereum.AddressSize])
		}
		credential.Address = address
		credential.Nickname = address
	}
	if problems != nil {
		return nil, e.firstError(problems)
	}
	credential.Nickname = cmp.Or(e.text("nickname"), credential.Nickname)
	return credential, nil
}

// checkCredential checks that the fields of an entry suit its type, its account and the protocol.
func checkCredential(e entry, c *model.Credential, protocol model.Protocol, account *model.Account) model.FieldErrors {
	var problems model.FieldErrors
	if types := protocol.CredentialTypes(); !slices.Contains(types, c.Type) {
		problems.Add("type", "must be one of "+strings.Join(types, ", ")+" under protocol "+string(protocol))
	}
	if nickname := e.text("nickname"); nickname != "" {
		problems.Require(model.IsNickname(nickname), "nickname", model.NicknameRule)
	}
	if _, ok := e.number("sessions", maxSessions); !ok {
		problems.Add("sessions", "must be a whole number, 100 at most")
	}
	if !c.IsOwners() {
		const field = "adminReference"
		adminType := c.Type != model.SMSOTP && c.Type != model.OAuth
		problems.Require(protocol == model.December2026, field, "needs protocol "+string(model.December2026))
		problems.Require(account.Customer.Type == model.Business, field, "needs customerType: BUSINESS")
		problems.Require(adminType, field, "is only for EMAIL_OTP, PASSKEY and EVM_WALLET")
		problems.Require(model.IsAdminReference(c.AdminReference), field, model.AdminReferenceRule)
	}
	if e.text("email") != "" && (c.Type != model.EmailOTP || c.IsOwners()) {
		problems.Add("email", "is only for an administrator's EMAIL_OTP: the owner's is the account's")
	}
	if e.text("address") != "" && c.Type != model.EVMWallet {
		problems.Add("address", "is only for EVM_WALLET")
	}
	for _, claim := range []string{"subject", "issuer", "audience"} {
		if e.text(claim) != "" && c.Type != model.OAuth {
			problems.Add(claim, "is only for OAUTH")
		}
	}
	return problems
}

// fillOTP gives an OTP credential its contact, which is also its default nickname.
func fillOTP(e entry, credential *model.Credential, account *model.Account, name string) model.FieldErrors {
	var problems model.FieldErrors
	if !credential.IsOwners() {
		credential.Contact = adminEmail(e, name)
		problems.CheckContacts(credential.Contact, "")
	}
	credential.Nickname = account.ContactOf(credential)
	if credential.Nickname == "" {
		missing := "an email"
		if credential.Type == model.SMSOTP {
			missing = "a phoneNumber"
		}
		problems.Add("type", "needs the account to have "+missing)
	}
	return problems
}

// adminEmail returns where an administrator's codes go.
func adminEmail(e entry, name string) string {
	if email := e.text("email"); email != "" {
		return email
	}
	if nickname := e.text("nickname"); model.IsEmail(nickname) {
		return nickname
	}
	return name + "@example.com"
}
