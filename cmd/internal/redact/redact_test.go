package redact

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestText(t *testing.T) {
	var r Redactor
	r.Add("000000", "a-long-api-secret", "")
	publicKey, sealed := strings.Repeat("1234abcd", 17), strings.Repeat("s5xb3xheM4", 12)
	for in, want := range map[string]string{
		"bad code 000000.":                              "bad code [redacted].",
		"Session:0000-000000000003":                     "Session:0000-000000000003",
		"xa-long-api-secretx":                           "x[redacted]x",
		"got eyJhbGciOiJub25lIn0.eyJzdWIiOiJ4In0.c2ln!": "got [redacted]!",
		"key " + sealed:                                 "key [redacted]",
		publicKey:                                       publicKey,
	} {
		if got := r.Text(in); got != want {
			t.Errorf("%q became %q", in, got)
		}
	}
}

func TestJSON(t *testing.T) {
	var r Redactor
	for _, document := range []string{
		`{"otp":"hush"}`, `{"a":[{"oidcToken":"hush"}]}`, `{"encryptedOtpBundle":{"x":"hush"}}`,
		`{"payloadToSign":"{\"parameters\":{\"oauthProviders\":[{\"oidcToken\":\"hush\"}]}}"}`,
		`{"payloadToSign":"{\"oidcToken\":\"hush"}`,
		strings.Repeat("[", 40) + `{"otp":"hush"}` + strings.Repeat("]", 40),
	} {
		if got, ok := r.JSON([]byte(document)); !ok || strings.Contains(got, "hush") || !strings.Contains(got, Mask) {
			t.Errorf("%s became %s", document, got)
		}
	}
	const harmless = `{"id":"a","n":12345678901234567890}`
	if got, _ := r.JSON([]byte(harmless)); got != harmless {
		t.Errorf("harmless JSON became %s", got)
	}
	if _, ok := r.JSON([]byte(`{"otp":"hu`)); ok {
		t.Error("truncated JSON counts as safe")
	}
}

// FuzzJSON hides a secret field among anything, at the top and inside a payload.
func FuzzJSON(f *testing.F) {
	f.Add(`{"a":["{}", " [1"]}`)
	f.Fuzz(func(t *testing.T, other string) {
		var r Redactor
		if !json.Valid([]byte(other)) || strings.Contains(other, "\\u") || strings.Contains(other, "hush") {
			return
		}
		inner := `{"other":` + other + `,"oidcToken":"hush"}`
		quoted, _ := json.Marshal(inner)
		for _, document := range []string{inner, `{"payloadToSign":` + string(quoted) + `}`} {
			if got, _ := r.JSON([]byte(document)); strings.Contains(got, "hush") {
				t.Errorf("%s became %s", document, got)
			}
		}
	})
}
