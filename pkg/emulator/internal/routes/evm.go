package routes

import (
	"cmp"
	"encoding/hex"
	"strings"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"gridauth/pkg/emulator/internal/ethereum"
	"gridauth/pkg/emulator/internal/model"
)

const ownershipHeader = "Grid-Wallet-Ownership-Signature"

// draftEVMWallet checks that the client owns a wallet. Adding one takes three requests:
//
//  1. The first gets a message for the wallet to sign.
//  2. The second has that signature, which gives away the wallet's public key.
//  3. The third has a session's stamp. An account's first credential needs none.
//
// The third need not repeat the signature, so the key is kept as its challenge's memo.
func (x *exchange) draftEVMWallet(account *model.Account, body addRequest) (*draft, *reply) {
	address, ok := ethereum.ParseAddress(body.Address)
	if !ok {
		return nil, badField("address", "must be 0x and 20 bytes in hex")
	}
	added, refusal := draftEVMAddress(account, address)
	if refusal != nil {
		return nil, refusal
	}
	if x.answering == nil {
		return nil, x.challengeOwnership(body.AccountID, address)
	}
	key, refusal := x.provenKey(account, body.AccountID, address)
	if refusal != nil {
		return nil, refusal
	}
	wallet := apiKeyOf(key)
	added.memo = wallet.PublicKey
	added.payload = activityPayload(account, "CREATE_API_KEYS_V2", parameters{APIKeys: []apiKey{wallet}})
	return added, nil
}

func draftEVMAddress(account *model.Account, address string) (*draft, *reply) {
	if account.HasEVMAddress(address) {
		return nil, alreadyExists("WALLET", "this wallet is already a credential of the account")
	}
	added := &draft{}
	added.credential.Nickname = address
	added.credential.Address = address
	return added, nil
}

// challengeOwnership answers the first request. The challenge's memo is the app's name, which the message has.
func (x *exchange) challengeOwnership(accountID, address string) *reply {
	if x.headerValue(ownershipHeader) != "" {
		return missingRequestID("an ownership signature needs its challenge's Request-Id")
	}
	appName := cmp.Or(x.WalletConfig().AppName, "The Grid emulator")
	challenge := x.issueChallenge(x.binding(), appName)
	challenge.Unstamped = true
	return respondChallenge(model.EVMWallet, ownershipMessage(challenge, accountID, address), challenge)
}

// provenKey returns the wallet's public key, in the second request or the third.
func (x *exchange) provenKey(account *model.Account, accountID, address string) (*secp256k1.PublicKey, *reply) {
	if !x.answering.Unstamped {
		key, err := ethereum.ParsePublicKey("0x" + x.answering.Memo)
		if err != nil {
			return nil, internalError(err)
		}
		return key, nil
	}
	message := ownershipMessage(x.answering, accountID, address)
	key, err := ethereum.Verify(address, message, x.headerValue(ownershipHeader))
	if err != nil {
		return nil, unauthorized(ownershipHeader + " " + err.Error())
	}
	if account.HasWallet() {
		x.closeChallenge() // The challenge for the stamp comes next.
	}
	return key, nil
}

func ownershipMessage(challenge *model.Challenge, accountID, address string) string {
	const layout = "2006-01-02T15:04:05-07:00"
	appName := challenge.Memo
	lines := []string{
		appName + " wants to link this wallet to your account.",
		"",
		"Address: " + address,
		"Account: " + accountID,
		"Nonce: " + strings.ReplaceAll(challenge.UUID(), "-", ""),
		"Issued at: " + challenge.IssuedAt.Format(layout),
		"Expires at: " + challenge.ExpiresAt().Format(layout),
	}
	return strings.Join(lines, "\n")
}

func apiKeyOf(key *secp256k1.PublicKey) apiKey {
	return apiKey{
		Name:      ethereum.AddressOf(key),
		CurveType: "API_KEY_CURVE_SECP256K1",
		PublicKey: hex.EncodeToString(key.SerializeCompressed()),
	}
}

func (x *exchange) verifyEVMWallet(account *model.Account, credential *model.Credential, signature string) *reply {
	if x.answering == nil {
		return missingRequestID("a wallet's login needs its challenge's Request-Id")
	}
	payload := stampLoginPayload(account, x.answering.Memo, x.answering)
	if _, err := ethereum.Verify(credential.Address, payload, signature); err != nil {
		return unauthorized("the signature " + err.Error())
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	return x.finishSignedLogin(account, credential)
}
