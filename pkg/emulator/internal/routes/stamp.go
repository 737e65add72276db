package routes

import (
	"errors"
	"net/http"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/mistake"
	"gridauth/pkg/walletkey"
)

const stampHeader = "Grid-Wallet-Signature"

// sandboxSignature passes for a stamp in Grid's hosted sandbox.
const sandboxSignature = "sandbox-valid-signature"

// A stampRule says what a request's stamp must be over, and who may make it.
type stampRule struct {
	payload payloadBuilder
	signer  signerCheck
	// credentialType goes in the 202, on the routes that name one.
	credentialType string
	// memo is stored in the challenge.
	memo string
}

// A signerCheck returns a refusal unless a public key, compressed, may stamp the request.
type signerCheck func(key string) *reply

// requireStamp returns nil if the request has a good stamp, and closes its
// challenge. Otherwise it returns a new challenge, a refusal or PROCESSING.
func (x *exchange) requireStamp(rule stampRule) *reply {
	if x.answering == nil {
		challenge := x.issueChallenge(x.binding(), rule.memo)
		return respondChallenge(rule.credentialType, rule.payload(challenge), challenge)
	}
	if refusal := x.checkStamp(rule.payload(x.answering), rule.signer); refusal != nil {
		return refusal
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	x.closeChallenge()
	return nil
}

func (x *exchange) stamp() string {
	return x.headerValue(stampHeader)
}

func (x *exchange) checkStamp(payload string, checkSigner signerCheck) *reply {
	stamp := x.stamp()
	if stamp == "" {
		return missingStamp()
	}
	if stamp == sandboxSignature {
		return x.checkPlaceholder(sandboxSignature, malformedStamp)
	}
	key, err := walletkey.VerifyStamp(stamp, []byte(payload))
	if errors.Is(err, walletkey.ErrBadSignature) {
		return invalidStamp("the stamp is not over the payload").because(mistake.Find(stamp, []byte(payload))...)
	}
	if err != nil {
		return malformedStamp(err.Error()).because(mistake.Find(stamp, []byte(payload))...)
	}
	return checkSigner(key.Compressed())
}

// onlyKey accepts one key, and refuses any other with this message.
func onlyKey(want, message string) signerCheck {
	return func(key string) *reply {
		if key != want {
			return invalidStamp(message).because(mistake.Mistake{Code: wrongKey, What: message, Mend: "stamp with that key"})
		}
		return nil
	}
}

// walletsSession accepts the key of any active session of the wallet, whatever the settings.
func (x *exchange) walletsSession(account *model.Account) signerCheck {
	return x.anySession(account, "")
}

// anySession accepts the key of any active session that may stamp for one of the wallet's accounts.
func (x *exchange) anySession(account *model.Account, accountID string) signerCheck {
	return func(key string) *reply {
		_, refusal := x.signingSession(account, accountID, key)
		return refusal
	}
}

// ownersSession accepts the key of an active session that is not an administrator's.
func (x *exchange) ownersSession(account *model.Account, accountID string) signerCheck {
	return func(key string) *reply {
		session, refusal := x.signingSession(account, accountID, key)
		if refusal != nil {
			return refusal
		}
		if !session.IsOwners() {
			return refuse(http.StatusForbidden, "FORBIDDEN",
				"an administrator's session cannot add a credential here: use POST /auth/admin-credentials")
		}
		return nil
	}
}

// sessionOfAnother accepts the key of an active session that this credential did not open.
func (x *exchange) sessionOfAnother(account *model.Account, credential *model.Credential) signerCheck {
	return func(key string) *reply {
		session, refusal := x.signingSession(account, credential.AccountID, key)
		if refusal != nil {
			return refusal
		}
		if session.AuthMethodID == credential.ID {
			const message = "a credential cannot be revoked by its own session"
			const mend = "log in with another credential, and stamp with that session"
			return invalidStamp(message).because(mistake.Mistake{Code: wrongKey, What: message, Mend: mend})
		}
		return nil
	}
}

// signingSession returns the active session of the wallet that has this key, and
// may stamp for the account with this id. If the id is empty, any of the wallet's may.
func (x *exchange) signingSession(account *model.Account, accountID, key string) (*model.Session, *reply) {
	for _, session := range account.Sessions {
		mayStamp := !x.StampPerAccount || passesFilter(accountID, session.AccountID)
		if session.PublicKey == key && x.isActive(session) && mayStamp {
			return session, nil
		}
	}
	return nil, invalidStamp("the stamp is not from an active session of this account").because(x.whoseKey(account, key))
}

func missingStamp() *reply {
	return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_MISSING",
		"this request needs a Grid-Wallet-Signature header")
}

func malformedStamp(message string) *reply {
	return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_MALFORMED", message)
}

func invalidStamp(message string) *reply {
	return refuse(http.StatusUnauthorized, "WALLET_SIGNATURE_INVALID", message)
}

// checkPlaceholder refuses a literal in place of a signature, unless it is one that the hosted sandbox still took.
func (x *exchange) checkPlaceholder(literal string, refusal func(message string) *reply) *reply {
	switch {
	case x.December():
		return unauthorized("Grid's sandbox has withdrawn " + literal + ": send a real signature")
	case !x.HostedSandbox:
		return refusal(literal + " passes only with --hosted-sandbox, and Grid's sandbox has since withdrawn it")
	default:
		return nil
	}
}
