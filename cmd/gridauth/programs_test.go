package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	recoverable "github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"golang.org/x/crypto/sha3"
)

// These are a user's own programs, for --token-command, --authenticator-command
// and --signer-command. They share no code with gridauth.

var b64 = base64.RawURLEncoding.EncodeToString

func idToken(subject, nonce string, issued time.Time) string {
	claims := fmt.Appendf(nil,
		`{"iss":"https://idp.invalid","aud":"app","sub":%q,"email":"%s@idp.invalid","nonce":%q,"iat":%d,"exp":%d}`,
		subject, subject, nonce, issued.Unix(), issued.Add(time.Hour).Unix())
	return b64([]byte(`{"alg":"RS256"}`)) + "." + b64(claims) + "." + b64([]byte("signature"))
}

func mintToken() {
	flags := flag.NewFlagSet("mint-token", flag.ExitOnError)
	subject := flags.String("sub", "jane", "")
	nonce := flags.String("nonce", os.Getenv("GRIDAUTH_NONCE"), "")
	age := flags.Duration("age", 0, "")
	check(flags.Parse(os.Args[1:]))
	fmt.Println(idToken(*subject, *nonce, time.Now().Add(-*age)))
}

// authenticator is a security key with one passkey, and no counter.
func authenticator() {
	var options struct {
		Challenge, RPID  string
		RP               struct{ ID string }
		User             *struct{ ID string }
		AllowCredentials []struct{ ID string }
	}
	check(json.NewDecoder(os.Stdin).Decode(&options))
	id := sha256.Sum256([]byte("a security key"))
	key := must(ecdsa.ParseRawPrivateKey(elliptic.P256(), id[:]))
	client := fmt.Appendf(
		nil,
		`{"type":"webauthn.%s","challenge":%q,"origin":%q}`,
		os.Getenv("GRIDAUTH_CEREMONY"),
		options.Challenge,
		os.Getenv("GRIDAUTH_ORIGIN"),
	)
	party, clientHash := sha256.Sum256([]byte(options.RP.ID+options.RPID)), sha256.Sum256(client)

	var response string
	switch {
	case options.User != nil:
		point := must(key.PublicKey.Bytes())
		data := slices.Concat(party[:], []byte{0x41, 0, 0, 0, 0}, make([]byte, 16), []byte{0, 32}, id[:],
			[]byte("\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20"), point[1:33], []byte("\x22\x58\x20"), point[33:])
		object := slices.Concat([]byte("\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58"), []byte{byte(len(data))}, data)
		response = fmt.Sprintf(`"attestationObject":%q,"transports":["usb","smart-card"]`, b64(object))
	case options.AllowCredentials[0].ID == b64(id[:]):
		data := slices.Concat(party[:], []byte{1, 0, 0, 0, 0})
		digest := sha256.Sum256(slices.Concat(data, clientHash[:]))
		response = fmt.Sprintf(
			`"authenticatorData":%q,"signature":%q,"userHandle":null`,
			b64(data),
			b64(must(ecdsa.SignASN1(rand.Reader, key, digest[:]))),
		)
	default:
		fmt.Fprintln(os.Stderr, "no such passkey")
		os.Exit(1)
	}
	fmt.Printf(
		`{"id":%q,"rawId":%[1]q,"type":"public-key","response":{"clientDataJSON":%q,%s}}`,
		b64(id[:]),
		b64(client),
		response,
	)
}

// wallet is a hardware wallet. With an argument, it is somebody else's.
func wallet() { fmt.Printf("%s\r\n", personalSign(len(os.Args) > 1, must(io.ReadAll(os.Stdin)))) }

// personalSign gives v as 0 or 1, as a Ledger does.
func personalSign(other bool, message []byte) string {
	key := must(hex.DecodeString("4c0883a69102937d6231471b5dbb6204fe5129617082792ae468d01a3f362318"))
	if other {
		key[0]++
	}
	hash := sha3.NewLegacyKeccak256()
	_, _ = fmt.Fprintf(hash, "\x19Ethereum Signed Message:\n%d%s", len(message), message)
	compact := recoverable.SignCompact(secp256k1.PrivKeyFromBytes(key), hash.Sum(nil), false)
	return fmt.Sprintf("0x%x%02x", compact[1:], compact[0]-27)
}
