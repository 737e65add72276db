package payload

import (
	"slices"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

// An Expectation is what a command's own payload looks like. The functions in
// this file are the one table of what may be signed.
type Expectation struct {
	// families are the activities that can be the command's own, in any version.
	families []string
	// rules are what the payload's parameters must say.
	rules []rule

	// guessed marks families that Grid does not document, and that we took from
	// Turnkey's model. In case we are wrong, the user may allow another.
	guessed bool
	// spends and exports mark a command whose job that is.
	spends  bool
	exports bool
	// mayBeUnreadable marks a payload that is safe to sign unread.
	mayBeUnreadable bool
}

func (e Expectation) owns(a activity) bool { return slices.Contains(e.families, a.family) }

// LoginByCode expects a login for key. An older Grid gives a JWT. That is safe
// to sign unread, because the key that signs is new and has no authority yet.
func LoginByCode(key walletkey.PublicKey) Expectation {
	return Expectation{families: []string{"USAGE_TYPE_LOGIN"}, rules: newSession(key), mayBeUnreadable: true}
}

// OpenSession expects a refresh, or a login by passkey or wallet, for key.
func OpenSession(key walletkey.PublicKey) Expectation {
	return Expectation{families: []string{"STAMP_LOGIN", "CREATE_READ_WRITE_SESSION"}, rules: newSession(key)}
}

// EndSession expects the end of a session.
func EndSession() Expectation {
	return Expectation{families: []string{"DELETE_API_KEYS"}}
}

// AddPasskey expects the passkey of an attestation.
func AddPasskey(a grid.Attestation) Expectation {
	return Expectation{families: []string{"CREATE_AUTHENTICATORS"}, rules: newPasskey("parameters.authenticators", a)}
}

// AddOAuth expects the identity in an ID token.
func AddOAuth(token string) Expectation {
	return Expectation{families: []string{"CREATE_OAUTH_PROVIDERS"}, rules: newIdentity(token)}
}

// AddWallet expects the key of an EVM wallet.
func AddWallet(address evm.Address) Expectation {
	return Expectation{
		families: []string{"CREATE_API_KEYS"},
		rules:    []rule{newWallet("parameters.apiKeys", address)},
		guessed:  true,
	}
}

// CreateAdmin expects the first stamp of adding an administrator: a user with
// the one way to log in that c gives. wallet is zero unless that is a wallet.
func CreateAdmin(c grid.NewCredential, wallet evm.Address) Expectation {
	return Expectation{families: []string{"CREATE_USERS"}, rules: newUser(c, wallet), guessed: true}
}

// EmpowerAdmin expects a stamp after the first, which lets the user sign. If a
// challenge expires, the add starts over, so the user may come again.
func EmpowerAdmin(c grid.NewCredential, wallet evm.Address) Expectation {
	e := CreateAdmin(c, wallet)
	e.families = append(e.families, "CREATE_POLICY", "CREATE_POLICIES")
	return e
}

// RemoveAdmin expects an administrator's user or policy to go.
func RemoveAdmin() Expectation {
	return Expectation{families: []string{"DELETE_USERS", "DELETE_POLICY", "DELETE_POLICIES"}, guessed: true}
}

// SetEmail expects codes to go to an address from now on.
func SetEmail(address string) Expectation {
	return Expectation{
		families: []string{"UPDATE_USER_EMAIL"},
		rules:    []rule{newContact("email address", "parameters.userEmail", address)},
	}
}

// SetPhone expects codes to go to a number from now on.
func SetPhone(number string) Expectation {
	return Expectation{
		families: []string{"UPDATE_USER_PHONE_NUMBER"},
		rules:    []rule{newContact("phone number", "parameters.userPhoneNumber", number)},
	}
}

// Revoke expects a credential of type t to go. Grid documents only a passkey's payload.
func Revoke(t grid.CredentialType) Expectation {
	e := Expectation{
		rules:   []rule{nothingAt("it would send codes to a new address", contactPaths()...)},
		guessed: t != grid.Passkey,
	}
	switch t {
	case grid.Passkey:
		e.families = []string{"DELETE_AUTHENTICATORS"}
		e.rules = append(e.rules, onePasskey())
	case grid.OAuth:
		e.families = []string{"DELETE_OAUTH_PROVIDERS"}
	case grid.EVMWallet:
		e.families = []string{"DELETE_API_KEYS"}
	case grid.EmailOTP:
		e.families = []string{"UPDATE_USER_EMAIL"}
	case grid.SMSOTP:
		e.families = []string{"UPDATE_USER_PHONE_NUMBER"}
	default:
		// Grid has added a type. Turnkey would hold it as one of these three.
		e.families = []string{"DELETE_AUTHENTICATORS", "DELETE_OAUTH_PROVIDERS", "DELETE_API_KEYS"}
	}
	return e
}

// Export expects the wallet to be exported to key.
func Export(key walletkey.PublicKey) Expectation {
	return Expectation{families: []string{"EXPORT_WALLET"}, rules: []rule{newKey(key)}, exports: true}
}

// SetPrivacy expects a raw signature, as in Grid's example. What it signs is a
// hash, so nothing in it can be checked.
func SetPrivacy() Expectation {
	return Expectation{families: []string{"SIGN_RAW_PAYLOAD"}, guessed: true}
}

// Provision expects the wallet to gain an address on another network.
func Provision() Expectation {
	return Expectation{families: []string{"CREATE_WALLET_ACCOUNTS"}, guessed: true}
}

// Spend expects a transaction to be signed or sent.
func Spend() Expectation {
	return Expectation{
		families: []string{
			"SIGN_TRANSACTION", "SIGN_RAW_PAYLOAD", "SIGN_RAW_PAYLOADS", "ETH_SEND_TRANSACTION",
			"SOL_SEND_TRANSACTION", "SPARK_PREPARE_TRANSFER", "SPARK_SIGN_FROST",
		},
		spends: true,
	}
}
