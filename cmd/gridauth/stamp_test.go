package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"gridauth/pkg/emulator"
	"gridauth/pkg/walletkey"
)

const stampedPayload = `{"type":"ACTIVITY_TYPE_SIGN_RAW_PAYLOAD_V2", "note":"é <b>"}`

func inUTF16(text string) string {
	return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
}

func savedAs(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "the payload")
	check(os.WriteFile(path, []byte(content), 0o600))
	return path
}

// repliesWithPayload are replies that carry stampedPayload, as people save them.
func repliesWithPayload() []string {
	field := `"payloadToSign": ` + string(must(json.Marshal(stampedPayload)))
	reply := "{\n  " + field + ",\n  \"requestId\": \"Request:1\"\n}\n"
	quote := `{"paymentInstructions": [{"accountOrWalletInfo": {"accountType": "SPARK_WALLET"}},
		{"accountOrWalletInfo": {"accountType": "EMBEDDED_WALLET", ` + field + `}}]}`
	return []string{reply, "\ufeff" + reply, inUTF16(strings.ReplaceAll(reply, "\n", "\r\n")), quote}
}

// payloadsWithAdditions are stampedPayload, as jq, Notepad and PowerShell leave it.
func payloadsWithAdditions() []string {
	const p = stampedPayload
	return []string{p + "\n", p + "\r\n", "\ufeff" + p, "\ufeff" + p + "\r\n", inUTF16(p + "\r\n")}
}

func TestSignMakesOnlyStampsThatGridTakes(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok("login --otp 000000")
	wantOver := func(stamp, payload string) {
		t.Helper()
		if _, err := walletkey.VerifyStamp(strings.TrimSpace(stamp), []byte(payload)); err != nil {
			t.Errorf("the stamp is not over %q: %v", payload, err)
		}
	}
	for _, content := range append(repliesWithPayload(), stampedPayload) {
		wantOver(w.ok("sign --yes --file", savedAs(t, content)), stampedPayload)
	}
	for _, content := range []string{repliesWithPayload()[0], "\ufeff" + stampedPayload + "\n"} {
		wantOver(w.ok("sign --yes --exact --file", savedAs(t, content)), content)
	}
	for content, says := range map[string]string{
		`{"code":"UNAUTHORIZED","reason":"no"}`:              "error reply",
		`{"payloadToSign":{"type":"x"}}`:                     "no payloadToSign",
		`{"paymentInstructions":[]}`:                         "no payloadToSign",
		"HTTP/2 202\r\n\r\n" + `{"payloadToSign":"payload"}`: "not the JSON of one reply",
		`"{\"type\":\"x\"}"`:                                 "with its quotes",
		"null":                                               "jq",
	} {
		w.want(w.run("sign --yes --file", savedAs(t, content)), 2, says, "--exact")
	}

	need(t, "sh", "iconv")
	for _, content := range payloadsWithAdditions() {
		refused := w.want(w.run("sign --yes --file", savedAs(t, content)), 2, "Grid would refuse", "--exact")
		pipeline := regexp.MustCompile(`printf .*`).FindString(refused.stderr)
		wantOver(w.want(start(w.program("sh", "-c", pipeline))(), 0).stdout, stampedPayload)
	}
}

func TestStampVerify(t *testing.T) {
	t.Parallel()
	// These settings are broken, and disagree too.
	w := newWorld(t, emulator.Config{}).with(
		"GRIDAUTH_LOCAL=1", "GRIDAUTH_PROFILE=missing", "GRIDAUTH_KEYSTORE=none", "GRIDAUTH_SANDBOX=perhaps",
		"GRIDAUTH_REASON="+strings.Repeat("x", 5000),
	)
	key := must(walletkey.Generate())
	good := must(key.Stamp([]byte(stampedPayload)))
	ended := must(key.Stamp([]byte(stampedPayload + "\n")))

	for _, content := range append(repliesWithPayload(), payloadsWithAdditions()...) {
		file := savedAs(t, content)
		got := w.ok("stamp verify --jq [.valid,.publicKey]|@tsv --payload", file, good)
		if strings.TrimSpace(got) != "true\t"+key.Public().Compressed() {
			t.Errorf("%q: %s", content, got)
		}
		w.want(w.run("stamp verify --json --payload", file, ended), 1, `"BAD_STAMP"`, `"mistake":"WHITESPACE"`)
	}

	file := savedAs(t, stampedPayload)
	w.ok("stamp verify --payload", file, "grid-wallet-signature: "+good+"\r\n")
	w.ok("stamp verify --exact --payload", savedAs(t, stampedPayload+"\n"), ended)
	w.want(w.run("stamp verify --payload", file, ended), 1, "WHITESPACE: ", "printf %s", "your copy")
	w.want(w.run("stamp verify --json --payload", file, `"`+ended+`"`), 1,
		`"mistake":"STAMP_FORM","mistakes":["STAMP_FORM","WHITESPACE"]`)
	w.want(w.run("stamp verify --payload", file), 2, "STAMP is needed")
	w.want(w.run("stamp verify", good), 2, "--payload is needed")
	w.want(w.run("stamp verify --payload", savedAs(t, "\n"), good), 2, "is empty")
	if sent := w.sent(); len(sent) > 0 {
		t.Errorf("it sent %v", sent)
	}
}
