package selftest

import (
	"context"

	"gridauth/pkg/grid"
)

// A step is one line of the summary.
type step struct {
	name string
	// needs names an earlier step that must have passed.
	needs string
	run   action
	// cleansUp marks a step whose status says only what is left at Grid.
	cleansUp bool
}

// An action returns the detail of a step that has passed. For one that does not apply, the error is a [skip].
type action func(context.Context) (detail string, err error)

// A kind is one of the credentials that the test uses.
type kind struct {
	credentialType grid.CredentialType
	admin          bool
}

// The steps that others need. Scripts read the names of all steps, so none may change.
//
//nolint:gosec // Names, not secrets.
const (
	stepConnect         = "connect"
	stepCreateCustomer  = "create customer"
	stepFindAccount     = "find account"
	stepLogIn           = "log in with email"
	stepRefresh         = "refresh session"
	stepAddPasskey      = "add passkey"
	stepLogInPasskey    = "log in with passkey"
	stepAddOAuth        = "add OAuth"
	stepAddWallet       = "add EVM wallet"
	stepSetPhone        = "set phone number"
	stepAddSMS          = "add SMS"
	stepAddAdminEmail   = "add admin email"
	stepAddAdminPasskey = "add admin passkey"
	stepAddAdminWallet  = "add admin wallet"
	stepRevokeEmail     = "revoke email"
	stepAddEmail        = "add email"
	stepEndSession      = "end session"
	stepLeaveNoSession  = "leave no session"
)

// steps returns the steps in order. Only the first login shows that this is a
// sandbox, so every step after it needs it, directly or through another.
func (t *test) steps() []step {
	var (
		email        = kind{credentialType: grid.EmailOTP}
		sms          = kind{credentialType: grid.SMSOTP}
		passkey      = kind{credentialType: grid.Passkey}
		oauth        = kind{credentialType: grid.OAuth}
		wallet       = kind{credentialType: grid.EVMWallet}
		adminEmail   = kind{credentialType: grid.EmailOTP, admin: true}
		adminPasskey = kind{credentialType: grid.Passkey, admin: true}
		adminWallet  = kind{credentialType: grid.EVMWallet, admin: true}
	)
	return []step{
		{name: stepConnect, run: t.connect},
		{name: "read an error", needs: stepConnect, run: t.readError},
		{name: stepCreateCustomer, needs: stepConnect, run: t.createCustomer},
		{name: stepFindAccount, needs: stepCreateCustomer, run: t.findAccount},
		{name: "list delegated keys", needs: stepFindAccount, run: t.listDelegatedKeys},

		{name: stepLogIn, needs: stepFindAccount, run: t.firstLogin},
		{name: stepRefresh, needs: stepLogIn, run: t.refreshSession},
		{name: "rename credential", needs: stepLogIn, run: t.rename},

		{name: stepAddPasskey, needs: stepLogIn, run: t.adding(passkey)},
		{name: stepLogInPasskey, needs: stepAddPasskey, run: t.loggingIn(passkey)},

		{name: stepAddOAuth, needs: stepLogIn, run: t.adding(oauth)},
		{name: "log in with OAuth", needs: stepAddOAuth, run: t.loggingIn(oauth)},
		{name: "revoke OAuth", needs: stepAddOAuth, run: t.revoking(oauth)},

		{name: stepAddWallet, needs: stepLogIn, run: t.adding(wallet)},
		{name: "log in with EVM wallet", needs: stepAddWallet, run: t.loggingIn(wallet)},
		{name: "revoke EVM wallet", needs: stepAddWallet, run: t.revoking(wallet)},

		{name: stepSetPhone, needs: stepLogIn, run: t.setPhone},
		{name: stepAddSMS, needs: stepSetPhone, run: t.adding(sms)},
		{name: "log in with SMS", needs: stepAddSMS, run: t.loggingIn(sms)},
		{name: "change phone number", needs: stepAddSMS, run: t.changePhone},
		{name: "revoke SMS", needs: stepAddSMS, run: t.revoking(sms)},

		{name: stepAddAdminEmail, needs: stepLogIn, run: t.adding(adminEmail)},
		{name: "log in with admin email", needs: stepAddAdminEmail, run: t.loggingIn(adminEmail)},
		{name: stepAddAdminPasskey, needs: stepLogIn, run: t.adding(adminPasskey)},
		{name: "log in with admin passkey", needs: stepAddAdminPasskey, run: t.loggingIn(adminPasskey)},
		{name: stepAddAdminWallet, needs: stepLogIn, run: t.adding(adminWallet)},
		{name: "log in with admin wallet", needs: stepAddAdminWallet, run: t.loggingIn(adminWallet)},
		{name: "remove admin", needs: stepLogIn, run: t.removeAdmin},

		{name: "provision accounts", needs: stepLogIn, run: t.provision},
		{name: "export wallet", needs: stepLogIn, run: t.export},
		{name: "set wallet privacy", needs: stepLogIn, run: t.setPrivacy},
		{name: "change email", needs: stepLogIn, run: t.changeEmail},

		// The passkey has been kept, since revoking the email takes a session of another credential.
		{name: stepRevokeEmail, needs: stepLogInPasskey, run: t.revoking(email)},
		{name: stepAddEmail, needs: stepRevokeEmail, run: t.adding(email)},
		{name: "log in with new email", needs: stepAddEmail, run: t.loggingIn(email)},
		{name: "revoke passkey", needs: stepAddPasskey, run: t.revoking(passkey)},

		{name: stepEndSession, needs: stepLogIn, run: t.endSession},
		{name: "end other sessions", needs: stepLogIn, run: t.endOtherSessions},
		{name: "log out", needs: stepLogIn, run: t.logOut},
	}
}

// cleanUpSteps returns the steps that run last, whatever has happened.
func (t *test) cleanUpSteps() []step {
	return []step{
		{name: stepLeaveNoSession, run: t.leaveNoSession, cleansUp: true},
		{name: "delete customer", run: t.deleteCustomer, cleansUp: true},
	}
}
