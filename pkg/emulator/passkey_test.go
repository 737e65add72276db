package emulator

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"gridauth/pkg/walletkey"
)

// A device is a hand-made authenticator, each of whose claims a test can falsify.
type device struct {
	key                  *walletkey.PrivateKey
	id, rpID, origin     string
	challenge            []byte
	flags                byte
	counter              uint32
	signer               *walletkey.PrivateKey
	ceremony, registered string
}

func b64(b []byte) string { return base64.RawURLEncoding.EncodeToString(b) }

func (d device) parts() (client, data []byte) {
	hash := sha256.Sum256([]byte(d.rpID))
	client = fmt.Appendf(nil, `{"type":%q,"challenge":%q,"origin":%q}`, d.ceremony, b64(d.challenge), d.origin)
	return client, binary.BigEndian.AppendUint32(append(hash[:], d.flags), d.counter)
}

func (d device) attestation() string {
	d.flags |= 0x40 // attested credential data follows
	client, data := d.parts()
	point := d.key.Public().Bytes()
	cose := slices.Concat([]byte("\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20"), point[1:33], []byte("\x22\x58\x20"),
		point[33:])
	data = slices.Concat(data, make([]byte, 16), []byte{0, byte(len(d.id))}, []byte(d.id), cose)
	object := slices.Concat([]byte("\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58"), []byte{byte(len(data))}, data)
	return fmt.Sprintf(`{"type":"PASSKEY","accountId":%q,"nickname":"Key","challenge":%q,`+
		`"attestation":{"credentialId":%q,"clientDataJson":%q,"attestationObject":%q}}`,
		AccountID, b64([]byte(d.registered)), b64([]byte(d.id)), b64(client), b64(object))
}

func (d device) assertion() string {
	client, data := d.parts()
	hash := sha256.Sum256(client)
	return fmt.Sprintf(`{"type":"PASSKEY","assertion":{"credentialId":%q,"clientDataJson":%q,`+
		`"authenticatorData":%q,"signature":%q}}`,
		b64([]byte(d.id)), b64(client), b64(data), b64(must(d.signer.Sign(slices.Concat(data, hash[:])))))
}

func TestPasskeysAreReallyChecked(t *testing.T) {
	lies := map[string]func(*device){
		"challenge":     func(d *device) { d.challenge = []byte("another challenge") },
		"origin":        func(d *device) { d.origin = "https://evil.invalid" },
		"relying party": func(d *device) { d.rpID = "evil.invalid" },
		"presence":      func(d *device) { d.flags = 0 },
		"ceremony":      func(d *device) { d.ceremony = "payment.get" },
	}
	bothProtocols(t, func(r rig) {
		_, session := r.login()
		honest := newDevice()
		key := honest.key
		for _, lie := range lies {
			d := honest
			lie(&d)
			r.want(r.send("POST", "/auth/credentials", d.attestation()), 400, "does not verify")
		}
		path := "/auth/credentials/" +
			r.want(r.signed(session, "POST", "/auth/credentials", honest.attestation()), 201, "").ID
		r.want(r.send("POST", "/auth/credentials", honest.attestation()), 400, "PASSKEY_CREDENTIAL_ALREADY_EXISTS")

		honest.ceremony, honest.counter = "webauthn.get", 5
		login := func(lie func(*device)) (answer, func() answer) {
			c := r.want(r.send("POST", path+"/challenge", `{"clientPublicKey":"`+key.Public().Uncompressed()+`"}`), 200, "")
			d := honest
			d.challenge = []byte(c.Challenge)
			lie(&d)
			send := func() answer { return r.send("POST", path+"/verify", d.assertion(), "Request-Id", c.RequestID) }
			return send(), send
		}
		first, replay := login(func(*device) {})
		r.want(first, 200, "encryptedSessionSigningKey")
		r.want(replay(), 401, "has been used")

		honest.counter = 6
		all := map[string]func(*device){
			"signature": func(d *device) { d.signer = session },
			"counter":   func(d *device) { d.counter = 5 },
			"id":        func(d *device) { d.id = "another-passkey!" },
		}
		for _, set := range []map[string]func(*device){lies, all} {
			for _, lie := range set {
				refused, _ := login(lie)
				r.want(refused, 401, "does not verify")
			}
		}
		c := r.send("POST", path+"/challenge", keyBody(key.Public().Uncompressed()))
		const notBase64URL = `{"type":"PASSKEY","assertion":{"signature":"a+b/"}}`
		r.want(r.send("POST", path+"/verify", notBase64URL, "Request-Id", c.RequestID), 400, "base64url")

		last, _ := login(func(*device) {})
		r.want(last, 200, "")
	})
}
