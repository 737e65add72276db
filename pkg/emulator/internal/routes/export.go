package routes

import (
	"crypto/sha256"
	"math/big"
	"net/http"
	"strings"

	"gridauth/pkg/walletkey"
)

func (x *exchange) exportWallet() *reply {
	body, refusal := parseBody[keyRequest](x)
	account := x.Account(x.id)
	if account == nil {
		return notFound("internal account")
	}
	if refusal != nil {
		return refusal
	}
	key, err := parseClientKey(body.ClientPublicKey)
	if err != nil || !key.uncompressed {
		return badField("clientPublicKey", "must be an uncompressed P-256 public key for an export: 130 hex characters")
	}
	if x.answering != nil && !x.now.Before(x.answering.ExpiresAt()) {
		return unauthorized("the challenge has expired, as an export's does even while it settles")
	}
	rule := stampRule{
		payload: activityPayload(account, "EXPORT_WALLET", parameters{TargetPublicKey: key.sent}),
		signer:  x.anySession(account, x.id),
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}

	signer := EnclaveKey()
	if x.HostedSandbox {
		signer = nil // Grid's hosted sandbox does not sign an export.
	}
	phrase := mnemonic(sha256.Sum256([]byte(account.ID)))
	envelope, err := walletkey.SealExport(key.public, phrase, account.OrganizationID(), signer)
	if err != nil {
		return internalError(err)
	}
	x.announceDone(x.id)
	type exported struct {
		ID       string `json:"id"`
		Envelope string `json:"encryptedWalletCredentials"`
	}
	return respond(http.StatusOK, exported{ID: x.id, Envelope: envelope})
}

// mnemonic returns a valid twelve-word BIP-39 phrase that nobody could take for
// a real one, since it uses only the first 16 words of the list.
//
// A word stands for 11 bits. The hash chooses the first eleven words. The last
// has the remaining 7 bits of the entropy, which are zero, and a checksum of 4 bits.
func mnemonic(hash [sha256.Size]byte) string {
	wordList := [16]string{
		"abandon", "ability", "able", "about", "above", "absent", "absorb", "abstract",
		"absurd", "abuse", "access", "accident", "account", "accuse", "achieve", "acid",
	}
	var words []string
	entropy := new(big.Int)
	for _, b := range hash[:11] {
		index := b % 16
		words = append(words, wordList[index])
		entropy.Lsh(entropy, 11)
		entropy.Or(entropy, big.NewInt(int64(index)))
	}
	entropy.Lsh(entropy, 7)

	checksum := sha256.Sum256(entropy.FillBytes(make([]byte, 16)))
	words = append(words, wordList[checksum[0]>>4])
	return strings.Join(words, " ")
}
