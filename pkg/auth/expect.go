package auth

import (
	"cmp"
	"fmt"
	"strings"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

// A purpose is what a typed command signs for. Its value lists the families of
// activity that can be its own; a payload of any other that we know is refused.
type purpose string

// This is the one table of what may be signed. Where Grid does not document a
// type, the row has the few that fit Turnkey's model.
const (
	toLogInByCode      purpose = "USAGE_TYPE_LOGIN"
	toOpenSession      purpose = "STAMP_LOGIN CREATE_READ_WRITE_SESSION"
	toEndSession       purpose = "DELETE_API_KEYS"
	toAddPasskey       purpose = "CREATE_AUTHENTICATORS"
	toAddOAuth         purpose = "CREATE_OAUTH_PROVIDERS"
	toAddWallet        purpose = "CREATE_API_KEYS"
	toAddAdmin         purpose = "CREATE_USERS CREATE_POLICY CREATE_POLICIES UPDATE_ROOT_QUORUM"
	toRemoveAdmin      purpose = "DELETE_USERS DELETE_POLICY DELETE_POLICIES UPDATE_ROOT_QUORUM"
	toSetEmail         purpose = "UPDATE_USER_EMAIL"
	toSetPhone         purpose = "UPDATE_USER_PHONE_NUMBER"
	toRevokeCredential purpose = "DELETE_AUTHENTICATORS DELETE_OAUTH_PROVIDERS DELETE_API_KEYS UPDATE_USER_EMAIL UPDATE_USER_PHONE_NUMBER"
	toExport           purpose = "EXPORT_WALLET"
	toSetPrivacy       purpose = "SIGN_RAW_PAYLOAD" // as in Grid's example
	toSpend            purpose = "SIGN_TRANSACTION SIGN_RAW_PAYLOAD SIGN_RAW_PAYLOADS ETH_SEND_TRANSACTION SOL_SEND_TRANSACTION SPARK_PREPARE_TRANSFER SPARK_SIGN_FROST"
)

// An expectation is what a command's own payload looks like.
type expectation struct {
	purpose
	subjects []subject
}

// A subject is a thing that a command is about, such as a key or an address.
// Wherever a payload names that kind of thing, it must name ours.
type subject struct {
	// problem is what is said of a payload that names another.
	problem string
	// paths are where a payload may name it, such as parameters.userEmail.
	paths []string
	ours  func(value string) bool
	// required marks a thing that a payload of the purpose must name.
	required bool
}

func (p purpose) about(subjects ...subject) expectation { return expectation{p, subjects} }

// keyPaths are the three places where a payload names a new key.
func keyPaths() []string {
	return []string{"parameters.targetPublicKey", "parameters.publicKey", "login.publicKey"}
}

// newKey is the key that a session or an export is for.
func newKey(key walletkey.PublicKey) subject {
	return subject{
		problem: "its key is not the key just made", paths: keyPaths(), required: true,
		ours: func(value string) bool {
			named, err := walletkey.ParsePublicKey(value)
			return err == nil && named == key
		},
	}
}

// newPasskey is the attestation of a passkey, in a list of authenticators at path.
func newPasskey(path string, a grid.Attestation) []subject {
	field := func(name, want string) subject {
		return subject{problem: "its passkey is not the one just made", paths: []string{path + ".attestation." + name}, ours: sameBase64(want)}
	}
	return []subject{field("credentialId", a.CredentialID), field("attestationObject", a.AttestationObject)}
}

// newIdentity is an ID token. Turnkey also takes bare claims, which would be anybody's.
func newIdentity(token string) []subject {
	const problem = "its identity is not the one in our token"
	return []subject{
		{problem: problem, paths: []string{"parameters.oauthProviders.oidcToken"}, ours: func(value string) bool { return value == token }},
		nothingAt(problem, "parameters.oauthProviders.oidcClaims"),
	}
}

// newWallet is the key of an EVM wallet, in a list of API keys at path.
func newWallet(path string, address evm.Address) subject {
	return subject{problem: "its key is not that of the wallet", paths: []string{path + ".publicKey"}, ours: func(value string) bool {
		key, err := evm.ParsePublicKey(value)
		return err == nil && key.Address() == address
	}}
}

// adminAddition expects a user with the one way to log in that n gives, and no other.
func adminAddition(n grid.NewCredential, wallet evm.Address) expectation {
	const users = "parameters.users"
	email := subject{problem: "it names an email address that was not given", paths: []string{users + ".userEmail"}}
	email.ours = func(value string) bool { return value == "" || sameAddress(n.Email)(value) }
	others := nothingAt("it gives the administrator another way to log in", users+".userPhoneNumber", users+".oauthProviders")
	return toAddAdmin.about(append(newPasskey(users+".authenticators", *cmp.Or(n.Attestation, &grid.Attestation{})), email, others, newWallet(users+".apiKeys", wallet))...)
}

// contactChange expects codes to go to a contact from now on. It must be named,
// since Turnkey takes a missing one to mean that there should be none.
func contactChange(c grid.Contact) expectation {
	if c.Email != "" {
		return emailChange(c.Email)
	}
	return phoneChange(c.PhoneNumber)
}

func emailChange(to string) expectation {
	return toSetEmail.about(subject{fmt.Sprintf("its email address is not %q", to), []string{"parameters.userEmail"}, sameAddress(to), true})
}

func phoneChange(to string) expectation {
	return toSetPhone.about(subject{fmt.Sprintf("its phone number is not %q", to), []string{"parameters.userPhoneNumber"}, sameAddress(to), true})
}

func credentialRemoval() expectation {
	return toRevokeCredential.about(nothingAt("it would send codes to a new address", "parameters.userEmail", "parameters.userPhoneNumber"))
}

// nothingAt is the subject of a payload that must leave paths out, or empty.
func nothingAt(problem string, paths ...string) subject {
	return subject{problem: problem, paths: paths, ours: func(value string) bool { return value == "" }}
}

func sameBase64(want string) func(string) bool {
	urlSafe := strings.NewReplacer("+", "-", "/", "_", "=", "").Replace
	return func(value string) bool { return urlSafe(value) == urlSafe(want) }
}

// sameAddress ignores letter case. Equal lengths rule out the foreign letters
// that fold to ASCII ones, such as the Kelvin sign to k.
func sameAddress(want string) func(string) bool {
	return func(value string) bool {
		return want != "" && len(value) == len(want) && strings.EqualFold(value, want)
	}
}
