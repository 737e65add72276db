package walletkey

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
)

type sealedVector struct {
	Name, ClientPrivateKey, EncryptedSessionSigningKey, SessionPrivateKey, SessionPublicKey string
}

// vectors are the outputs of Turnkey's JavaScript libraries.
type vectors struct {
	About                     string
	SealedKeys, BadSealedKeys []sealedVector
	Stamps                    []struct{ Payload, PrivateKey, PublicKey, Stamp string }
	OTP                       struct {
		SignerPublicKey, OTPEncryptionTargetBundle, TargetPrivateKey, EncryptedOTPBundle, Plaintext string
	}
	WalletExport struct{ SignerPublicKey, ClientPrivateKey, Mnemonic, Signed, Unsigned string }
	Nonces       []struct{ ClientPublicKey, Nonce string }
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func loadVectors(t testing.TB) (v vectors) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(string(must(os.ReadFile("testdata/vectors.json")))))
	decoder.DisallowUnknownFields() // so that no entry goes untested
	if err := decoder.Decode(&v); err != nil {
		t.Fatal(err)
	}
	if len(v.SealedKeys) == 0 || len(v.BadSealedKeys) == 0 || len(v.Stamps) == 0 || len(v.Nonces) == 0 {
		t.Fatal("a group of vectors is empty")
	}
	return v
}

func TestSealedKeyVectors(t *testing.T) {
	for _, v := range loadVectors(t).SealedKeys {
		key, err := must(ParsePrivateKey(v.ClientPrivateKey)).OpenSessionKey(v.EncryptedSessionSigningKey)
		if err != nil {
			t.Fatalf("%s: %v", v.Name, err)
		}
		if key.Reveal() != v.SessionPrivateKey || key.Public().Compressed() != v.SessionPublicKey {
			t.Errorf("%s: got the key %s", v.Name, key.Public().Compressed())
		}
	}
}

func TestBadSealedKeyVectors(t *testing.T) {
	reasons := map[string]string{
		"wrong checksum":                        "wrong checksum",
		"ciphertext changed":                    "decryption failed",
		"encapsulated key is not a curve point": "encapsulated key is not a point",
		"no ciphertext":                         "no ciphertext",
		"sealed to another key":                 "decryption failed",
		"plaintext is not a valid scalar":       "plaintext is not a valid P-256 scalar",
	}
	for _, v := range loadVectors(t).BadSealedKeys {
		_, err := must(ParsePrivateKey(v.ClientPrivateKey)).OpenSessionKey(v.EncryptedSessionSigningKey)
		if want := reasons[v.Name]; want == "" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", v.Name, err, want)
		}
	}
}

func TestStampVectors(t *testing.T) {
	for _, v := range loadVectors(t).Stamps {
		if key, err := VerifyStamp(v.Stamp, []byte(v.Payload)); err != nil || key.Compressed() != v.PublicKey {
			t.Errorf("%q: Turnkey's stamp gave %v", v.Payload, err)
		}
		if _, err := VerifyStamp(v.Stamp, []byte(v.Payload+"\n")); !errors.Is(err, ErrBadSignature) {
			t.Errorf("%q: with a newline added, got %v", v.Payload, err)
		}
		// ECDSA is randomised, so ours matches Turnkey's up to the signature.
		ours := must(must(ParsePrivateKey(v.PrivateKey)).Stamp([]byte(v.Payload)))
		head := func(stamp string) string {
			before, _, _ := strings.Cut(string(must(base64.RawURLEncoding.DecodeString(stamp))), `"signature":"30`)
			return before
		}
		if _, err := VerifyStamp(ours, []byte(v.Payload)); err != nil || head(ours) != head(v.Stamp) {
			t.Errorf("%q: our stamp starts %s (%v)", v.Payload, head(ours), err)
		}
	}
}

func TestOTPVector(t *testing.T) {
	v := loadVectors(t).OTP
	target := must(ParsePrivateKey(v.TargetPrivateKey))
	for _, bundle := range []string{v.OTPEncryptionTargetBundle, "'" + v.OTPEncryptionTargetBundle + "'"} {
		envelope := must(ParseEnvelope(bundle))
		if err := envelope.Verify(must(ParsePublicKey(v.SignerPublicKey))); err != nil {
			t.Error(err)
		}
		if envelope.Verify(OTPSigner()) == nil {
			t.Error("a throwaway signer passed for the pinned one")
		}
		if must(envelope.OTPTarget()) != target.Public() {
			t.Error("the target is not the vector's")
		}
	}
	code, session, err := target.OpenOTP(v.EncryptedOTPBundle)
	if err != nil {
		t.Fatal(err)
	}
	var ours box
	if err := json.Unmarshal([]byte(must(SealOTP(target.Public(), code, session))), &ours); err != nil {
		t.Fatal(err)
	}
	if got := string(must(target.open(ours))); got != v.Plaintext || len(ours.Encapsulated) != uncompressedSize {
		t.Errorf("we seal %s, Turnkey seals %s", got, v.Plaintext)
	}
}

func TestOpenOTPTakesAnUncompressedKey(t *testing.T) {
	target, session := must(Generate()), must(Generate()).Public()
	bundle := must(json.Marshal(must(seal(target.Public(), must(json.Marshal(otpAttempt{"000000", session.Bytes()}))))))
	if _, got, err := target.OpenOTP(string(bundle)); err != nil || got != session {
		t.Errorf("got %v", err)
	}
}

func TestExportVector(t *testing.T) {
	v := loadVectors(t).WalletExport
	client, signer := must(ParsePrivateKey(v.ClientPrivateKey)), must(ParsePublicKey(v.SignerPublicKey))
	for bundle, signed := range map[string]bool{v.Signed: true, v.Unsigned: false} {
		envelope := must(ParseEnvelope(bundle))
		if err := envelope.Verify(signer); (err == nil) != signed {
			t.Errorf("signed is %v, but Verify gave %v", signed, err)
		}
		if got := must(client.OpenExport(envelope)); got != v.Mnemonic {
			t.Errorf("got %q", got)
		}
	}
}

func TestEnvelopeThatOnlyNamesThePinnedSigner(t *testing.T) {
	v := loadVectors(t).WalletExport
	forged := strings.Replace(v.Signed, v.SignerPublicKey, exportSigner, 1)
	if err := must(ParseEnvelope(forged)).Verify(ExportSigner()); !errors.Is(err, ErrBadSignature) {
		t.Errorf("got %v", err)
	}
	altered := strings.Replace(v.Signed, hex.EncodeToString([]byte("org_test")), hex.EncodeToString([]byte("org_evil")), 1)
	err := must(ParseEnvelope(altered)).Verify(must(ParsePublicKey(v.SignerPublicKey)))
	if !errors.Is(err, ErrBadSignature) {
		t.Errorf("with altered data, got %v", err)
	}
}

func TestNonceVectors(t *testing.T) {
	var keys []PublicKey
	for _, v := range loadVectors(t).Nonces {
		if got := Nonce(v.ClientPublicKey); got != v.Nonce {
			t.Errorf("Nonce(%s) = %s", v.ClientPublicKey, got)
		}
		keys = append(keys, must(ParsePublicKey(v.ClientPublicKey)))
	}
	if keys[0] != keys[1] {
		t.Error("the two encodings of one key do not compare equal")
	}
}
