package query

import (
	"strings"
	"testing"
)

func people() map[string]Entry {
	return map[string]Entry{
		"zoe": Entry{
			ID: "Customer:019542f5-b3e7-1d02-0000-0000000a11ce", PlatformID: "c-1042", Email: "Zoe.ONeil+grid@example.com",
			Phone: "+442079460958", FullName: "Zoë Q. O’Neil-Straße",
		}.WithAccounts("InternalAccount:7c1e8a3f-7b2d-4e9a-9c41-2f6d8b0e1239"),
		"acme": {
			ID:          "Customer:5b0d77aa-0000-4000-8000-123456654321",
			PlatformID:  "biz_7",
			LegalName:   "Ørsted & Søn, A/S",
			TradingName: "Łódź Café",
		},
		"wei": {
			ID:       "Customer:ffffffff-0000-4000-8000-00000000face",
			Email:    "w@example.org",
			Phone:    "+14155550123",
			FullName: "王伟 Οδυσσεύς IŞIK",
		},
	}
}

func wantMatches(t *testing.T, text string, q Query, want string) {
	t.Helper()
	for name, e := range people() {
		if got := q.Matches(e); got != strings.Contains(want, name) {
			t.Errorf("%q matches %s: %t", text, name, got)
		}
	}
}

func TestText(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"ZOE":                              "zoe",
		"zoe\u0308":                        "zoe",
		"o'neil strasse":                   "zoe",
		"O'Neil, Zoë":                      "zoe",
		"zoe smith":                        "",
		"oneil+grid@":                      "zoe",
		"@example":                         "zoe wei",
		"Zoë <zoe.oneil+grid@example.com>": "zoe",
		"mailto:w@example.org":             "wei",
		"“C 1042”":                         "zoe",
		"ＢＩＺ７":                             "acme",
		"orsted son":                       "acme",
		"LODZ CAFE":                        "acme",
		"王伟":                               "wei",
		"ΟΔΥΣΣΕΥΣ":                         "wei",
		"ışık":                             "wei",
		"(415) 555-0123":                   "wei",
		"0123":                             "wei",
		"020 7946 0958":                    "zoe",
		"0044 20 7946":                     "zoe",
		"+44 (0)20 7946 0958":              "zoe",
		"0123 415":                         "",
		"0A11CE":                           "zoe",
		"0e1239":                           "zoe",
		"…0e1239":                          "zoe",
		"...654321":                        "acme",
		"…019542":                          "",
		"019542f5-b3e7":                    "zoe",
		"face":                             "",
		"customer:ffff":                    "wei",
		"InternalAccount:7c":               "zoe",
		"Customer:7c1e8a":                  "",
		"Customer":                         "",
		"+123456":                          "",
		"internalaccount:7C1E8A3F-7B2D-4E9A-9C41-2F6D8B0E1239": "zoe",
		"comzoe":  "",
		"zcaf":    "",
		"lodzcaf": "acme",
		"odz caf": "acme",
	} {
		q, err := Text(text)
		if err != nil {
			t.Fatal(err)
		}
		wantMatches(t, text, q, want)
	}
	for _, text := range []string{"", " ", "@.-", "…", "\xff", strings.Repeat("a", maxTextBytes+1)} {
		if _, err := Text(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestWhole(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"ZOE.oneil+grid@example.com": "zoe", "zoeoneil+grid@example.com": "", "oneil+grid@example.com": "",
		"+1 (415) 555-0123": "wei", "+1415555012": "", "0e1239": "zoe", "…0A11CE": "zoe", "019542": "",
	} {
		q, ok := Whole(text)
		if !ok {
			t.Fatalf("%q was not taken", text)
		}
		wantMatches(t, text, q, want)
	}
	for _, text := range []string{"zoe", "4155550123", "e1239", "b0e1239", "Pixel8", "c-1042"} {
		if _, ok := Whole(text); ok {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestWhenAccountsAreWorthReading(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]Likelihood{
		"ada": Never, "jane doe": Never, "+14155550123": Never, "Customer:0195": Never,
		"415 555 0123": Unlikely, "123456": Likely, "7c1e8a3f": Likely, "InternalAccount:01": Likely,
	} {
		if q, _ := Text(text); q.Accounts != want {
			t.Errorf("%q: got %d, want %d", text, q.Accounts, want)
		}
	}
}

func FuzzFold(f *testing.F) {
	f.Add("Zoë O’Neil")
	f.Add("e\u0301\xffﬁ A-1")
	f.Fuzz(func(t *testing.T, s string) {
		if quick, general := fold(s), foldUnicode(s); quick != general {
			t.Errorf("%q folds to %q and to %q", s, quick, general)
		}
	})
}

// FuzzWhole checks that a stored address names its own customer, however odd it is. If it
// did not, pasting it could choose another customer, whose address is the cleaned one.
func FuzzWhole(f *testing.F) {
	for _, seed := range []string{"t@example.com", "'t@example.com", "o’neil@grün.example", "ｔ\u200b@example.com"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, address string) {
		q, ok := wholeEmail(address)
		if ok && !q.Matches(Entry{Email: address}) {
			t.Errorf("%q does not name its own customer", address)
		}
		if q, err := Text(address); err == nil {
			q.Matches(Entry{Email: address, Phone: address, FullName: address}) // It must not panic.
		}
	})
}
