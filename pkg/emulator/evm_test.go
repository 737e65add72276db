package emulator

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

	"gridauth/pkg/emulator/internal/ethereum"
	"gridauth/pkg/walletkey"
)

// A vectorWallet is one of viem's outputs, for a throwaway key.
type vectorWallet struct {
	PrivateKey, PublicKey, Address string
	Signatures                     []struct{ Message, Signature string }
}

func vectorWallets() []vectorWallet {
	var vectors struct{ Wallets []vectorWallet }
	must(0, json.Unmarshal(must(os.ReadFile("../evm/testdata/vectors.json")), &vectors))
	return vectors.Wallets
}

func (w vectorWallet) sign(message string) string {
	key := secp256k1.PrivKeyFromBytes(must(hex.DecodeString(strings.TrimPrefix(w.PrivateKey, "0x"))))
	vrs := ecdsa.SignCompact(key, ethereum.MessageHash(message), false)
	return fmt.Sprintf("0x%x%x", vrs[1:], vrs[:1])
}

func TestEVMVectors(t *testing.T) {
	checked := 0
	for _, w := range vectorWallets() {
		if got := ethereum.AddressOf(must(ethereum.ParsePublicKey(w.PublicKey))); got != w.Address {
			t.Errorf("got %s, want %s", got, w.Address)
		}
		for _, s := range w.Signatures {
			if _, err := ethereum.Verify(w.Address, s.Message, s.Signature); err != nil || w.sign(s.Message) != s.Signature {
				t.Errorf("%q: %v", s.Message, err)
			}
			if _, err := ethereum.Verify(w.Address, s.Message+" ", s.Signature); err == nil {
				t.Errorf("%q passes for another message", s.Message)
			}
			checked++
		}
	}
	if checked != 15 {
		t.Errorf("checked %d signatures", checked)
	}
}

func (r rig) walletLogin(credentialID string, w vectorWallet) (answer, *walletkey.PrivateKey) {
	key, path := must(walletkey.Generate()), "/auth/credentials/"+credentialID
	c := r.want(r.send("POST", path+"/challenge", keyBody(key.Public().Compressed())), 200, key.Public().Compressed())
	body := `{"type":"EVM_WALLET","signature":"` + w.sign(c.PayloadToSign) + `"}`
	return r.send("POST", path+"/verify", body, "Request-Id", c.RequestID), key
}

func TestEVMWallets(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		const path, header = "/auth/credentials", "Grid-Wallet-Ownership-Signature"
		ours, other := vectorWallets()[0], vectorWallets()[1]
		_, key := r.login()
		body := fmt.Sprintf(`{"type":"EVM_WALLET","accountId":%q,"address":%q}`, AccountID, strings.ToLower(ours.Address))
		c := r.want(r.send("POST", path, body), 202, `\nAddress: `+ours.Address+`\nAccount: `+AccountID+`\nNonce: `)
		good := ours.sign(c.PayloadToSign)
		for _, bad := range []string{"", other.sign(c.PayloadToSign), good[2:], good[:130] + "00", sandboxSignature} {
			r.want(r.send("POST", path, body, header, bad, "Request-Id", c.RequestID), 401, header)
		}
		r.want(r.send("POST", path, body, stamped(key, c)...), 401, header)
		r.want(r.send("POST", path, body, header, good), 401, "REQUEST_ID_MISSING")
		second := r.want(r.send("POST", path, body, header, good, "Request-Id", c.RequestID), 202, "CREATE_API_KEYS_V2")
		r.want(second, 202, `API_KEY_CURVE_SECP256K1\",\"publicKey\":\"03`+ours.PublicKey[4:68])
		r.want(r.send("POST", path, body, header, good, "Request-Id", c.RequestID), 401, "has been used")
		r.want(r.send("POST", path, body, header, ours.sign(second.PayloadToSign), "Request-Id", second.RequestID),
			401, "WALLET_SIGNATURE_MISSING")
		id := r.want(r.send("POST", path, body, stamped(key, second)...), 201, `"nickname":"`+ours.Address).ID
		r.want(r.send("POST", path, body), 400, "WALLET_CREDENTIAL_ALREADY_EXISTS")

		refused, _ := r.walletLogin(id, other)
		r.want(refused, 401, "was not made by")
		opened, walletsKey := r.walletLogin(id, ours)
		r.want(opened, 200, "Session:")
		r.want(r.signed(walletsKey, "PATCH", privacyPath, privacyOn), 200, "")
		r.want(r.send("DELETE", path+"/"+id, ""), 202, "DELETE_API_KEYS")

		// As a first credential it needs no stamp, and its proof stays good while it settles.
		_, account := r.open(`"customerType":"INDIVIDUAL"`)
		body = strings.Replace(body, AccountID, account, 1)
		r.fault("POST", path, `"processing"`)
		c = r.send("POST", path, body)
		proof := []string{header, ours.sign(c.PayloadToSign), "Request-Id", c.RequestID}
		r.want(r.send("POST", path, body, proof...), 200, "PROCESSING")
		r.want(r.send("POST", path, body, proof...), 201, ours.Address)
		r.want(r.send("POST", path, body, proof...), 401, "has been used")
	})
}

func TestEVMAdministrator(t *testing.T) {
	r, account, key := newRig(t, december()).openBusiness()
	w := vectorWallets()[0]
	body := func(publicKey string) string {
		return fmt.Sprintf(`{"type":"EVM_WALLET","accountId":%q,"adminReference":"m","publicKey":%q}`, account, publicKey)
	}
	for _, bad := range []string{w.Address, w.PublicKey[2:], w.PublicKey[:130] + "00", "0x07" + w.PublicKey[4:]} {
		r.want(r.send("POST", "/auth/admin-credentials", body(bad)), 400, `"field":"publicKey"`)
	}
	id := r.addAdmin(key, body(w.PublicKey), "03"+w.PublicKey[4:68]).ID
	r.want(r.send("POST", "/auth/admin-credentials", body("0x03"+w.PublicKey[4:68])),
		400, "WALLET_CREDENTIAL_ALREADY_EXISTS")
	opened, _ := r.walletLogin(id, w)
	r.want(opened, 200, `"adminReference":"m"`)
}
