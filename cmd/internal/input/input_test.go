package input

import (
	"errors"
	"flag"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still choose another
	os.Exit(m.Run())
}

const (
	uuidA, uuidB = "019542f5-b3e7-1d02-0000-00000000000a", "019542f5-b3e7-1d02-0000-00000000000b"
	idA, idB     = "InternalAccount:" + uuidA, "InternalAccount:" + uuidB
)

// table checks parse on each input. A want that starts with ! is part of an error.
func table(t *testing.T, parse func(string) (string, error), tests map[string]string) {
	t.Helper()
	for in, want := range tests {
		got, err := parse(in)
		if problem, fails := strings.CutPrefix(want, "!"); fails {
			if e, ok := errors.AsType[*Error](err); !ok || !strings.Contains(e.Message, problem) {
				t.Errorf("%q: got %q, %v; want an error with %q", in, got, err, problem)
			}
		} else if got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", in, got, err, want)
		}
	}
}

func TestOTP(t *testing.T) {
	table(t, OTP, map[string]string{
		"000123":           "000123",
		"000 123":          "000123",
		"000-123":          "000123",
		"000\u00a0123":     "000123",
		"000\u202f123":     "000123",
		"000\u2011123":     "000123",
		"\ufeff000123\r\n": "000123",
		`"000123"`:         "000123",
		"０００１２３":           "000123",
		"\u200e000123":     "000123",
		"aB3d":             "aB3d",
		"abcd-efgh-1234":   "abcdefgh1234",
		"123":              "!4 to 12",
		"1234567890123":    "!4 to 12",
		"":                 "!4 to 12",
		"000.123":          "!letters and digits",
		"ééé123":           "!letters and digits",
	})
}

func TestID(t *testing.T) {
	table(t, func(s string) (string, error) { return ID(Account, s) }, map[string]string{
		idA:                                idA,
		uuidA:                              idA,
		strings.ToUpper(idA):               idA,
		strings.ToLower(idA):               idA,
		` "` + idA + `" `:                  idA,
		"‘" + uuidA + "’\r\n":              idA,
		"{" + uuidA + "}":                  idA,
		strings.ReplaceAll(uuidA, "-", ""): idA,
		strings.ReplaceAll(idA, "-", "–"):  idA,
		"InternalAccount: " + uuidA:        idA,
		"Customer:" + uuidA:                "!is a customer id, not an account id",
		"session:" + uuidA:                 "!is a session id",
		"Card:" + uuidA:                    "!of the kind Card",
		idA[:len(idA)-1]:                   "!is not an account id",
		idA + "0":                          "!is not an account id",
		"":                                 "!is not an account id",
		idA + "," + idB:                    "!is not an account id",
	})
}

func TestContacts(t *testing.T) {
	table(t, Email, map[string]string{
		" Jane@Example.com ":       "Jane@Example.com",
		"Jane Doe <j@example.com>": "j@example.com",
		`"j@example.com"`:          "j@example.com",
		"'j@example.com'":          "j@example.com",
		"mailto:j@example.com":     "j@example.com",
		"o'neil@example.com":       "o'neil@example.com",
		"jane":                     "!not an email",
		`"Doe, J" <j@example.com>`: "j@example.com",
		"<0@0'>":                   "!not an email",
		`<"a b"@example.com>`:      "!not an email",
	})
	table(t, Phone, map[string]string{
		"+1 (415) 555-0123":                "+14155550123",
		"+44 (0)20 7946 0958":              "+442079460958",
		"\u202a+1\u00a0415.555.0123\u202c": "+14155550123",
		"4155550123":                       "!international",
		"+0123":                            "!international",
		"+1415CALL":                        "!international",
	})
}

func TestTokenAndJSON(t *testing.T) {
	table(t, func(s string) (string, error) { return Token("f", []byte(s)) }, map[string]string{
		"\ufeff\r\n\"a.b.c\"\r\n\r\n": "a.b.c", "Bearer a.b.c": "a.b.c", "a.b\nb.c\n": "a.bb.c", "\n": "!no ID token",
	})
	table(t, func(s string) (string, error) { b, err := JSON("f", []byte(s)); return string(b), err }, map[string]string{
		"\ufeff\r\n{\"a\": 1}\r\n": `{"a": 1}`,
		"\n{\n\"a\": 1,\n}":        "!line 4",
		"":                         "!empty",
		"{\n\"a\": \"caf\xe9\"}":   "!line 2: not UTF-8",
	})
}

func TestReadStopsAtTheLimit(t *testing.T) {
	_, err := Read(t.Context(), "f", endless{}, MaxSecret)
	if err == nil || !strings.Contains(err.Error(), "limit of 64 KiB") {
		t.Errorf("got %v", err)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func drawEncoding(t *rapid.T, text string) []byte {
	text = strings.ReplaceAll(text, "\n", rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line ending"))
	raw, err := rapid.SampledFrom([]encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	}).Draw(t, "encoding").NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestTextIsTheSameInEveryEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.StringMatching(`[!-~][\pL\pN\pS \n\t]*`).Draw(t, "text")
		if got, err := Text("f", drawEncoding(t, want)); got != want {
			t.Fatalf("got %q, %v", got, err)
		}
	})
}

func TestOtherWideEncodingsAreAnError(t *testing.T) {
	for _, wide := range []encoding.Encoding{
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		raw, _ := wide.NewEncoder().Bytes([]byte("a: 1\n"))
		if text, err := Text("f", raw); err == nil || !strings.Contains(err.Error(), NotText) {
			t.Errorf("%v: got %q, %v", wide, text, err)
		}
	}
}

// FuzzValues checks that whatever a reader accepts is clean: reading it again changes nothing.
func FuzzValues(f *testing.F) {
	for _, seed := range []string{
		"000 123",
		` "` + idA + `"`,
		"+1 (415) 555-0123",
		"Jane <j@example.com>",
		"Bearer a.b.c",
		"\xff\xfe{\x00}\x00",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		for name, parse := range map[string]func(string) (string, error){
			"OTP": OTP, "Phone": Phone, "Email": Email,
			"ID":   func(s string) (string, error) { return ID(Account, s) },
			"JSON": func(s string) (string, error) { b, err := JSON("f", []byte(s)); return string(b), err },
		} {
			if clean, err := parse(s); err == nil {
				if again, err := parse(clean); again != clean {
					t.Errorf("%s: %q became %q, then %q (%v)", name, s, clean, again, err)
				}
			}
		}
		token, err := Token("f", []byte(s))
		if err == nil && (!utf8.ValidString(token) || strings.ContainsAny(token, " \r\n\x00")) {
			t.Errorf("Token: %q became %q", s, token)
		}
	})
}
