package walletkey

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still choose another
	os.Exit(m.Run())
}

func TestPrivateKeyPrintsRedacted(t *testing.T) {
	key := must(Generate())
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%x", "%d"} {
		if got := fmt.Sprintf(verb+verb, key, *key); got != "[private key][private key]" {
			t.Errorf("%s prints %s", verb, got)
		}
	}
	//nolint:staticcheck // That it has no exported fields is the point.
	if got := string(must(json.Marshal(key))); got != "{}" {
		t.Errorf("JSON is %s", got)
	}
}

// drawKey favours small scalars, which have the leading zeros that encoders lose.
func drawKey(t *rapid.T, label string) *PrivateKey {
	scalar := rapid.SliceOfN(rapid.Byte(), scalarSize, scalarSize).Draw(t, label)
	key, err := ParsePrivateKey(hex.EncodeToString(scalar))
	if err != nil {
		t.Skip("not a scalar")
	}
	return key
}

func TestFormatsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		client, session := drawKey(t, "client"), drawKey(t, "session")
		public := session.Public()
		if must(ParsePublicKey(public.Compressed())) != public || must(ParsePublicKey(public.Uncompressed())) != public {
			t.Error("a public key changed")
		}
		got := must(client.OpenSessionKey(must(SealSessionKey(client.Public(), session))))
		if got.Reveal() != session.Reveal() {
			t.Error("a sealed key changed")
		}
		payload := rapid.SliceOf(rapid.Byte()).Draw(t, "payload")
		if must(VerifyStamp(must(session.Stamp(payload)), payload)) != public {
			t.Error("a stamp names another key")
		}
		code := rapid.StringMatching(`[0-9A-Za-z]{4,12}`).Draw(t, "code")
		opened, key, err := client.OpenOTP(must(SealOTP(client.Public(), code, public)))
		if err != nil || opened != code || key != public {
			t.Errorf("a code became %q (%v)", opened, err)
		}
	})
}

// FuzzParsers gives every parser here the same text. None may panic, and
// whatever one accepts must be a value that the vectors made.
func FuzzParsers(f *testing.F) {
	v := loadVectors(f)
	for _, seed := range []string{
		v.SealedKeys[0].EncryptedSessionSigningKey, v.Stamps[0].Stamp, v.Stamps[0].PublicKey,
		v.OTP.OTPEncryptionTargetBundle, v.OTP.EncryptedOTPBundle, v.WalletExport.Signed,
	} {
		f.Add(seed)
	}
	client := must(ParsePrivateKey(v.SealedKeys[0].ClientPrivateKey))
	target := must(ParsePrivateKey(v.OTP.TargetPrivateKey))
	exporter := must(ParsePrivateKey(v.WalletExport.ClientPrivateKey))
	f.Fuzz(func(t *testing.T, s string) {
		if key, err := client.OpenSessionKey(s); err == nil && key.Reveal() != v.SealedKeys[0].SessionPrivateKey {
			t.Error("opened a forged session key")
		}
		if key, err := VerifyStamp(s, []byte(v.Stamps[0].Payload)); err == nil && key.Compressed() != v.Stamps[0].PublicKey {
			t.Error("verified a forged stamp")
		}
		if code, _, err := target.OpenOTP(s); err == nil && code != "000000" {
			t.Error("opened a forged code")
		}
		key, err := ParsePublicKey(s)
		if err == nil && !strings.EqualFold(s, key.Compressed()) && !strings.EqualFold(s, key.Uncompressed()) {
			t.Error("a public key changed")
		}
		if envelope, err := ParseEnvelope(s); err == nil {
			_, _ = envelope.OTPTarget()
			phrase, err := exporter.OpenExport(envelope)
			if err == nil && phrase != v.WalletExport.Mnemonic || envelope.Verify(ExportSigner()) == nil {
				t.Error("accepted a forged export")
			}
		}
	})
}
