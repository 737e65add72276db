package payload

import (
	"fmt"
	"strconv"
	"strings"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

// longestSession is a year in seconds, the most that Grid lets a platform set.
const longestSession = 365 * 24 * 60 * 60

// A rule is about one kind of thing in a payload's parameters, such as a key or an address.
type rule struct {
	// problem is what is said of a payload that breaks the rule.
	problem string
	// paths are where a payload may name the thing, such as parameters.userEmail.
	paths []string
	// accepts judges each value at those paths.
	accepts func(value string) bool
	// required marks a thing that a payload of the command's own type must name.
	required bool
	// single marks a thing that a payload may name once at most.
	single bool
}

func (r rule) holds(payload string, hasOwnType bool) bool {
	values := valuesAt(payload, r.paths...)
	if r.required && hasOwnType && len(values) == 0 {
		return false
	}
	if r.single && len(values) > 1 {
		return false
	}
	for _, value := range values {
		if !r.accepts(value) {
			return false
		}
	}
	return true
}

// keyPaths are the three places where a payload names a new key.
func keyPaths() []string {
	return []string{"parameters.targetPublicKey", "parameters.publicKey", "login.publicKey"}
}

func contactPaths() []string { return []string{"parameters.userEmail", "parameters.userPhoneNumber"} }

// newKey is the key that a session or an export is for.
func newKey(key walletkey.PublicKey) rule {
	return rule{
		problem:  "its key is not the key just made",
		paths:    keyPaths(),
		required: true,
		accepts: func(value string) bool {
			named, err := walletkey.ParsePublicKey(value)
			return err == nil && named == key
		},
	}
}

// newSession is a session for key that ends no other, and lasts a year at most.
func newSession(key walletkey.PublicKey) []rule {
	anywhere := func(name string) []string { return []string{name, "parameters." + name, "login." + name} }
	endsNoOther := rule{
		problem: "it would end the customer's other sessions (invalidateExisting)",
		paths:   anywhere("invalidateExisting"),
		accepts: func(value string) bool { return value == "" || value == "false" },
	}
	yearAtMost := rule{
		problem: "its session would not end within a year (expirationSeconds)",
		paths:   anywhere("expirationSeconds"),
		accepts: func(value string) bool {
			seconds, err := strconv.ParseFloat(value, 64)
			return value == "" || err == nil && seconds >= 0 && seconds <= longestSession
		},
	}
	return []rule{newKey(key), endsNoOther, yearAtMost}
}

// newPasskey is the attestation of a passkey, in a list of authenticators at path.
func newPasskey(path string, a grid.Attestation) []rule {
	field := func(name, want string) rule {
		return rule{
			problem: "its passkey is not the one just made",
			paths:   []string{path + ".attestation." + name},
			accepts: func(value string) bool { return SameBase64(value, want) },
		}
	}
	return []rule{field("credentialId", a.CredentialID), field("attestationObject", a.AttestationObject)}
}

// onePasskey lets one passkey be deleted. Turnkey's ids are not Grid's, so which one cannot be checked.
func onePasskey() rule {
	return rule{
		problem: "it would delete more than one passkey",
		paths:   []string{"parameters.authenticatorIds"},
		accepts: func(value string) bool { return !strings.HasPrefix(value, "[") }, // a list inside the list
		single:  true,
	}
}

// newIdentity is an ID token. Turnkey also takes bare claims, which could be anybody's.
func newIdentity(token string) []rule {
	const problem = "its identity is not the one in our token"
	ourToken := rule{
		problem: problem,
		paths:   []string{"parameters.oauthProviders.oidcToken"},
		accepts: func(value string) bool { return value == token },
	}
	return []rule{ourToken, nothingAt(problem, "parameters.oauthProviders.oidcClaims")}
}

// newWallet is the key of an EVM wallet, in a list of API keys at path.
func newWallet(path string, address evm.Address) rule {
	return rule{
		problem: "its key is not that of the wallet",
		paths:   []string{path + ".publicKey"},
		accepts: func(value string) bool {
			key, err := evm.ParsePublicKey(value)
			return err == nil && key.Address() == address
		},
	}
}

// newUser is an administrator with the one way to log in that c gives, and no other.
func newUser(c grid.NewCredential, wallet evm.Address) []rule {
	const users = "parameters.users"
	var attestation grid.Attestation
	if c.Attestation != nil {
		attestation = *c.Attestation
	}
	email := rule{
		problem: "it names an email address that was not given",
		paths:   []string{users + ".userEmail"},
		accepts: func(value string) bool { return value == "" || sameAddress(value, c.Email) },
	}
	noOther := nothingAt(
		"it gives the administrator another way to log in",
		users+".userPhoneNumber", users+".oauthProviders",
	)
	rules := newPasskey(users+".authenticators", attestation)
	return append(rules, email, noOther, newWallet(users+".apiKeys", wallet))
}

// newContact is where codes will go. It must be named, since Turnkey takes a
// missing one to mean that there should be none.
func newContact(noun, path, want string) rule {
	problem := fmt.Sprintf("its %s is not %q", noun, want)
	if want == "" {
		problem = fmt.Sprintf("the customer has no %s on file to compare it with", noun)
	}
	return rule{
		problem:  problem,
		paths:    []string{path},
		accepts:  func(value string) bool { return sameAddress(value, want) },
		required: true,
	}
}

// nothingAt is the rule that a payload leaves paths out, or empty.
func nothingAt(problem string, paths ...string) rule {
	return rule{problem: problem, paths: paths, accepts: func(value string) bool { return value == "" }}
}

// SameBase64 reports whether two strings encode the same bytes, in either
// alphabet, padded or not.
func SameBase64(a, b string) bool {
	urlSafe := strings.NewReplacer("+", "-", "/", "_", "=", "")
	return urlSafe.Replace(a) == urlSafe.Replace(b)
}

// sameAddress ignores letter case. Equal lengths rule out the foreign letters
// that fold to ASCII ones, such as the Kelvin sign to k.
func sameAddress(value, want string) bool {
	return want != "" && len(value) == len(want) && strings.EqualFold(value, want)
}
