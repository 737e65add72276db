package evm

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// wantError checks that err says want, or is nil if want is empty.
func wantError(t *testing.T, what string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%q: got %v, want %q", what, err, want)
	}
}

// A vector is a throwaway wallet, with signatures that viem made.
type vector struct {
	PrivateKey, PublicKey, Address string
	Signatures                     []struct{ Message, Signature string }
}

func vectors() []vector {
	var file struct{ Wallets []vector }
	check(json.Unmarshal(must(os.ReadFile("testdata/vectors.json")), &file))
	return file.Wallets
}

func (v vector) key() *secp256k1.PrivateKey {
	return secp256k1.PrivKeyFromBytes(must(hex.DecodeString(v.PrivateKey[2:])))
}

func (v vector) address() Address { return must(ParseAddress(v.Address)) }

func TestVectors(t *testing.T) {
	count := 0
	for _, v := range vectors() {
		public := must(ParsePublicKey(v.PublicKey))
		if public.Address().String() != v.Address || public != newPublicKey(v.key().PubKey()) {
			t.Errorf("%s: the public key gives %s", v.Address, public.Address())
		}
		if short := public.String(); short[4:] != v.PublicKey[4:68] || must(ParsePublicKey(short[2:])) != public {
			t.Errorf("%s: the compressed key is %s", v.Address, short)
		}
		for _, s := range v.Signatures {
			count++
			if got := must(sign(v.key(), s.Message)); got.String() != s.Signature {
				t.Errorf("%s signs %q as %s", v.Address, s.Message, got)
			}
			for _, form := range forms(s.Signature) {
				parsed := must(parseSignature(form))
				if parsed.String() != s.Signature || must(parsed.Recover(s.Message)) != public {
					t.Errorf("%s was read as %s", form, parsed)
				}
			}
		}
	}
	if count != 15 {
		t.Errorf("checked %d signatures", count)
	}
}

// forms returns a signature as it is, in capitals, with v as 0 or 1, and with a high s.
func forms(signature string) []string {
	raw := must(hex.DecodeString(signature[2:]))
	var s secp256k1.ModNScalar
	s.SetByteSlice(raw[32:64])
	return []string{
		signature, strings.ToUpper(signature), fmt.Sprintf("%x%02x", raw[:64], raw[64]-27),
		fmt.Sprintf("%x%x%02x", raw[:32], s.Negate().Bytes(), 27+28-raw[64]),
	}
}

const phrase = "legal winner thank year wave sausage worth useful legal winner thank yellow"

func TestParseAddress(t *testing.T) {
	v := vectors()[0]
	digits := v.Address[2:]
	spellings := []string{strings.ToLower(v.Address), "0x" + strings.ToUpper(digits), digits, " " + v.Address + "\r\n"}
	for _, text := range spellings {
		if got, err := ParseAddress(text); err != nil || got.String() != v.Address {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		strings.Replace(v.Address, "b", "B", 1): "wrong checksum",
		strings.Replace(v.Address, "5", "6", 1): "wrong checksum",
		v.Address[:41]:                          "39 hex digits, not 40",
		"0x" + strings.Repeat("0", 40):          "zeros",
		"jane.eth":                              "not 0x and 40 hex digits",
		"0x":                                    "empty",
	} {
		_, err := ParseAddress(text)
		wantError(t, text, err, want)
	}
}

func TestParsePublicKey(t *testing.T) {
	v := vectors()[0]
	for text, want := range map[string]string{
		v.Address:                         "is an address",
		"0x07" + v.PublicKey[4:]:          "not a point", // hybrid
		v.PublicKey[:130] + "00":          "not a point",
		"0x02" + strings.Repeat("00", 32): "not a point",
		v.PublicKey[4:]:                   "128 hex digits, not 66 or 130",
	} {
		_, err := ParsePublicKey(text)
		wantError(t, text, err, want)
	}
}

func TestBadSignatures(t *testing.T) {
	good := vectors()[0].Signatures[0].Signature
	for text, want := range map[string]string{
		good[:130] + "02":                           "v, is not",
		good[:130] + "1d":                           "v, is not",
		good[:130] + "25":                           "v, is not", // a transaction's
		good[:130]:                                  "128 hex digits",
		strings.Repeat("00", 32) + good[66:]:        "out of range",
		good[:66] + strings.Repeat("ff", 32) + "1b": "out of range",
		fmt.Sprintf("%064x", 5) + good[66:]:         "any key", // no point has this x
	} {
		s, err := parseSignature(text)
		if err == nil {
			_, err = s.Recover("")
		}
		wantError(t, text, err, want)
	}
}

func printing(output string) Command {
	return Command{Run: func(context.Context, Request, []byte) ([]byte, error) { return []byte(output), nil }}
}

func TestSecretsAreNotRepeated(t *testing.T) {
	key := vectors()[0].PrivateKey
	for secret, want := range map[string]string{
		key: "private key", key[2:]: "private key", key[:65]: "63 hex digits",
		"key=" + key: "not 0x", phrase: "recovery phrase", phrase[:30]: "not 0x",
	} {
		_, asAddress := ParseAddress(secret)
		_, asKey := ParsePublicKey(secret)
		_, asOutput := printing(secret).PersonalSign(t.Context(), Request{}, "")
		for _, err := range []error{asAddress, asKey, asOutput} {
			wantError(t, secret, err, want)
			if strings.Contains(fmt.Sprint(err), secret[6:12]) {
				t.Errorf("repeated: %v", err)
			}
		}
	}
}

func TestCommand(t *testing.T) {
	v, other := vectors()[0], vectors()[1].address()
	message, want := v.Signatures[1].Message, v.Signatures[1].Signature
	for _, output := range []string{want, want + "\r\n", "\ufeff \"" + want + "\"\n", "'" + want[2:] + "'"} {
		got, signer, err := Sign(t.Context(), printing(output), Request{}, message)
		if err != nil || got.String() != want || signer != v.address() {
			t.Errorf("%q: got %v by %v, %v", output, got, signer, err)
		}
	}
	_, _, err := Sign(t.Context(), printing(want), Request{Address: other}, message)
	e, ok := errors.AsType[*WrongSignerError](err)
	if !ok || *e != (WrongSignerError{v.address(), other}) || !strings.Contains(e.Error(), "by "+v.Address) {
		t.Errorf("another signer: %v", err)
	}
	failing := Command{Run: func(_ context.Context, _ Request, in []byte) ([]byte, error) {
		return nil, fmt.Errorf("got <%s>", in)
	}}
	_, _, err = Sign(t.Context(), failing, Request{}, message)
	wantError(t, "a failure", err, "<"+message+">")
	_, err = failing.Address(t.Context(), Request{})
	if !errors.Is(err, errNoAddress) || must(failing.Address(t.Context(), Request{Address: other})) != other {
		t.Errorf("with no address: %v", err)
	}
}

const account = "InternalAccount:019542f5-b3e7-1d02-0000-000000000002"

func ownership(a Address) string {
	return "Acme Pay wants to link this wallet to your account.\n\nAddress: " + a.String() + "\nAccount: " + account +
		"\nNonce: 5f0c1b7e9a3d4c62b8e1f4a7d2c90b36" +
		"\nIssued at: 2026-12-01T09:00:00+00:00\nExpires at: 2026-12-01T09:05:00+00:00"
}

func TestCheckOwnership(t *testing.T) {
	ours, theirs := vectors()[0].address(), vectors()[1].address()
	good := ownership(ours)
	with := func(old, changed string) string { return strings.Replace(good, old, changed, 1) }
	for message, want := range map[string]string{
		good:                                "",
		good + "\nPurpose: something new\n": "",
		with("Acme", "[Staging] Café 👩\u200d💻"):             "",
		with("Acme", "0xSplits"):                            "",
		with(ours.String(), strings.ToLower(ours.String())): "",

		"":                                       "0 Address lines",
		ownership(theirs):                        "names the address \"" + theirs.String(),
		with(ours.String(), ours.String()+"0"):   "names the address",
		with(account, account+"0"):               "names the account",
		with("\nAccount", " Account"):            "names the address",
		with("Account:", "For:"):                 "0 Account lines",
		good + "\n ADDRESS : " + theirs.String(): "2 Address lines",
		good + "\nAcc\u200dount: other":          "2 Account lines",
		`{"type":"ACTIVITY_TYPE_STAMP_LOGIN"}` + "\n" + good:                     "JSON",
		"bank.invalid wants you to sign in with your Ethereum account:\n" + good: "EIP-4361",
		good + "\nURI: https://bank.invalid":                                     "EIP-4361",
		"0xdeadbeef " + good:                                                     "hex",
		"deadbeef\n" + good:                                                      "hex",
		with("\n", "\r"):                                                         "control",
		with("Acme", "\x1b[2J"):                                                  "control",
		with("Acme", "\u202e"):                                                   "control",
		with("Acme", "\u2028"):                                                   "control",
		with("Acme", "\xff"):                                                     "control",
		good + strings.Repeat("\n", 2000):                                        "too many",
	} {
		wantError(t, message, CheckOwnership(message, ours, account), want)
	}
}

func FuzzParse(f *testing.F) {
	v := vectors()[0]
	for _, seed := range []string{v.Address, v.PublicKey, v.PrivateKey, v.Signatures[0].Signature, phrase} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ParseAddress(text)
		isInText := strings.Contains(strings.ToLower(text), strings.ToLower(a.String()[2:]))
		if err == nil && (must(ParseAddress(a.String())) != a || !isInText) {
			t.Errorf("%q became the address %s", text, a)
		}
		if k, err := ParsePublicKey(text); err == nil && must(ParsePublicKey(k.String())) != k {
			t.Errorf("%q became the key %s", text, k)
		}
		if s, err := parseSignature(text); err == nil {
			_, _ = s.Recover(text)
			if out := s.String(); must(parseSignature(out)) != s || out[130:] != "1b" && out[130:] != "1c" {
				t.Errorf("%q became the signature %s", text, s)
			}
		}
	})
}

func FuzzOwnership(f *testing.F) {
	ours := vectors()[0].address()
	f.Add(ownership(ours))
	f.Fuzz(func(t *testing.T, message string) {
		if CheckOwnership(message, ours, account) != nil {
			return
		}
		named := strings.Contains(message, account) &&
			strings.Contains(strings.ToLower(message), hex.EncodeToString(ours.bytes[:]))
		if !named || json.Valid([]byte(message)) || strings.ContainsAny(message, "\x00\r\x1b") {
			t.Errorf("accepted %q", message)
		}
	})
}
