package emulator

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"golang.org/x/crypto/sha3"
)

// This file shares nothing with the client's EVM code, so that each can catch the other's mistakes.

func keccak(data []byte) []byte {
	h := sha3.NewLegacyKeccak256()
	h.Write(data)
	return h.Sum(nil)
}

// unhex returns the bytes of 0x-prefixed hex, or none.
func unhex(s string) []byte {
	digits, prefixed := strings.CutPrefix(s, "0x")
	if b, err := hex.DecodeString(digits); prefixed && err == nil {
		return b
	}
	return nil
}

// checksummed writes an address in the letter case of EIP-55.
func checksummed(address []byte) string {
	digits := hex.AppendEncode(nil, address)
	hash := hex.EncodeToString(keccak(digits))
	for i, d := range digits {
		if d >= 'a' && hash[i] >= '8' {
			digits[i] -= 'a' - 'A'
		}
	}
	return "0x" + string(digits)
}

func addressOf(key *secp256k1.PublicKey) string {
	return checksummed(keccak(key.SerializeUncompressed()[1:])[12:])
}

func parseWalletKey(s string) (*secp256k1.PublicKey, error) {
	point := unhex(s)
	if len(point) == 0 || point[0] > secp256k1.PubKeyFormatUncompressed {
		return nil, errors.New("not a compressed or uncompressed key")
	}
	return secp256k1.ParsePubKey(point)
}

// personalSigner returns the key that made a personal_sign (EIP-191) signature,
// if that is the key of address.
func personalSigner(address, message, signature string) (*secp256k1.PublicKey, error) {
	rsv := unhex(signature)
	if len(rsv) != 65 || rsv[64] != 27 && rsv[64] != 28 {
		return nil, errors.New("is not 0x and 65 bytes in hex, the last of them 27 or 28")
	}
	hash := keccak(fmt.Appendf(nil, "\x19Ethereum Signed Message:\n%d%s", len(message), message))
	key, _, err := ecdsa.RecoverCompact(slices.Concat(rsv[64:], rsv[:64]), hash)
	if err != nil || addressOf(key) != address {
		return nil, errors.New("was not made by " + address + " over the challenge")
	}
	return key, nil
}

// An apiKey is how Turnkey's model has an EVM wallet.
type apiKey struct {
	Name      string `json:"apiKeyName"`
	CurveType string `json:"curveType"`
	PublicKey string `json:"publicKey"`
}

func walletAPIKey(key *secp256k1.PublicKey) apiKey {
	return apiKey{addressOf(key), "API_KEY_CURVE_SECP256K1", hex.EncodeToString(key.SerializeCompressed())}
}

func draftAddress(a *account, address string) (*draft, reply) {
	if slices.ContainsFunc(a.Credentials, func(c *credential) bool { return c.Address == address }) {
		return nil, alreadyExists("WALLET", "this wallet is already a credential of the account")
	}
	return &draft{credential: credential{authMethod: authMethod{Nickname: address}, Address: address}}, reply{}
}

// draftWallet asks for the wallet's ownership signature, and checks it. The public
// key is recovered from that signature, and kept in the next challenge's memo,
// since the stamped request that follows need not repeat the signature.
func (x *exchange) draftWallet(a *account, address string) (*draft, reply) {
	if len(unhex(address)) != 20 {
		return nil, badField("address", "must be 0x and 20 bytes in hex")
	}
	d, refusal := draftAddress(a, checksummed(unhex(address)))
	if d == nil {
		return nil, refusal
	}
	var key *secp256k1.PublicKey
	var err error
	switch signature := x.request.Header.Get("Grid-Wallet-Ownership-Signature"); {
	case x.retry == nil && signature != "":
		return nil, missingRequestID("an ownership signature needs its challenge's Request-Id")
	case x.retry == nil:
		p := x.issue(x.binding(), cmp.Or(x.wallets().AppName, "The Grid emulator"))
		p.Unstamped = true
		return nil, challengeReply(evmWallet, ownershipMessage(p, a, d.Address), p)
	case x.retry.Unstamped:
		if key, err = personalSigner(d.Address, ownershipMessage(x.retry, a, d.Address), signature); err != nil {
			return nil, unauthorized("Grid-Wallet-Ownership-Signature " + err.Error())
		}
		if a.hasWallet() { // and so another challenge follows
			x.useUp()
		}
	default:
		if key, err = parseWalletKey("0x" + x.retry.Memo); err != nil {
			return nil, internalError(err)
		}
	}
	added := walletAPIKey(key)
	d.memo, d.payload = added.PublicKey, activity(a, "CREATE_API_KEYS_V2", parameters{APIKeys: []apiKey{added}})
	return d, reply{}
}

// ownershipMessage opens with the app's name, which is the challenge's memo.
func ownershipMessage(p *pending, a *account, address string) string {
	const layout = "2006-01-02T15:04:05-07:00"
	return fmt.Sprintf("%s wants to link this wallet to your account.\n\nAddress: %s\nAccount: %s\nNonce: %s\nIssued at: %s\nExpires at: %s",
		p.Memo, address, a.ID, strings.ReplaceAll(p.uuid(), "-", ""), p.IssuedAt.Format(layout), p.expiresAt().Format(layout))
}

func (x *exchange) verifyWallet(a *account, c *credential, signature string) reply {
	if x.retry == nil {
		return missingRequestID("a wallet's login needs its challenge's Request-Id")
	}
	if _, err := personalSigner(c.Address, stampLogin(a, x.retry.Memo)(x.retry), signature); err != nil {
		return unauthorized("the signature " + err.Error())
	}
	if processing, ok := x.settle(); !ok {
		return processing
	}
	return x.finishLogin(a, c)
}

func (x *exchange) challengeWallet(a *account, c *credential) reply {
	p, refusal := x.issueLogin(c)
	if p == nil {
		return refusal
	}
	return respond(http.StatusOK, loginChallenge{c.authMethod, "", stampLogin(a, p.Memo)(p), p.ID, p.expiresAt()})
}
