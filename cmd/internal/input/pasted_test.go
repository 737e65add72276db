package input

import (
	"strings"
	"testing"
	"unicode"
)

// invisibles has one character of each sort that shows as nothing.
const invisibles = "\u200b\u200c\u200d\u200e\u202e\u2060\u2066\ufeff\u00ad\u034f\u061c\u115f\u180e\u2800\u3164" +
	"\ufe0f\uffa0\U000e0041\U000e0100"

func TestWrappedAddresses(t *testing.T) {
	const address = "t@example.com"
	for _, pasted := range []string{
		"Pat Test <mailto:t@example.com>",
		"Pat Test [mailto:t@example.com]",
		"MAILTO:t@example.com",
		"mailto: t@example.com",
		"'mailto:t@example.com'",
		"mailto:t%40example.com?subject=Hello%20Pat",
		"mailto:t%E2%80%8B@example.com",
		"<mailto:t@example.com|t@example.com>",
		"<mailto:t@example.com|Pat Test>",
		"[t@example.com](mailto:t@example.com)",
		"t@example.com<mailto:t@example.com>",
		`<a href="mailto:t@example.com">Pat</a>`,
		"Pat Test &lt;t@example.com&gt;",
		"Test, Pat <t@example.com>;",
		"Pat Q. Test (Support) <t@example.com>",
		`"t@example.com" <t@example.com>`,
		"'Pat Test' <t@example.com>",
		"=?utf-8?q?P=C3=A4t?= <t@example.com>",
		"From: Pat Test <t@example.com>\r\nSubject: Help",
		"On Mon, 21 Dec 2026 at 10:02, Pat <t@example.com> wrote:",
		"On 21/12/2026 10:02, t@example.com wrote:",
		"Pat Test (t@example.com)",
		"t@example.com (Pat Test)",
		"Pat Test - t@example.com",
		"Pat Test\tt@example.com\tActive",
		`"Pat Test","t@example.com","Active"`,
		"Pat Test  10:02\nt@example.com",
		"Email: t@example.com",
		"SMTP:t@example.com",
		"t@example.com.",
		"t@example.com,",
		"t@example.com?",
		"*t@example.com*",
		"**t@example.com**",
		"_t@example.com_",
		"`t@example.com`",
		"‘t@example.com’",
		"„t@example.com“",
		"「t@example.com」",
		"📧 t@example.com",
		"ｔ＠ｅｘａｍｐｌｅ．ｃｏｍ",
	} {
		got, err := Email(pasted)
		if got != address || err != nil {
			t.Errorf("%q: got %q, %v", pasted, got, err)
		}
	}
}

func TestValidAddressesAreUnchanged(t *testing.T) {
	for _, address := range []string{
		"_t@example.com",
		"*t@example.com",
		"a|b@example.com",
		"a%40b@example.com",
		"r&copy@example.com",
		"a/b=c?d@example.com",
		"t+tag@sub.example.co.uk",
		"t@localhost",
		"t@[127.0.0.1]",
		"t@my_host.example",
		"t@grün.example",
		"t@xn--grn-ioa.example",
		"राम@उदाहरण.example",
		"t@نامه\u200cای.example",
	} {
		got, err := Email(address)
		if got != address || err != nil {
			t.Errorf("%q: got %q, %v", address, got, err)
		}
	}
}

// Each of these has an address in it that is probably not the one that was meant.
func TestPartOfAMistypedAddressIsNotTaken(t *testing.T) {
	for _, typed := range []string{
		"pat smith@example.com",
		"mary ann smith@example.com",
		"Pat <pat smith@example.com>",
		"mailto:pat smith@example.com",
		"mailto:pat%20smith@example.com",
		"pat\u00a0smith@example.com",
		"pat\u200asmith@example.com",
		"pat,smith@example.com",
		"pat;smith@example.com",
		"pat. smith@example.com",
		"pat- smith@example.com",
		"pat\\smith@example.com",
		"o´neil@example.com",
		"jos\xe9e@example.com",
		"t@example,com",
		"t@example. com",
		"t@example.",
		"t@example.co uk",
		"t@example.com .au",
		"t@example.co,uk",
		"t@example..com",
		"t@@example.com",
		"t@example.com@example.org",
		"https://t@example.com/path",
	} {
		got, err := Email(typed)
		if err == nil {
			t.Errorf("%q was taken as %q", typed, got)
		}
	}
}

func TestEmailCleansOrNamesTheCause(t *testing.T) {
	table(t, Email, map[string]string{
		"o’neil@example.com":                     "o'neil@example.com",
		"mary‑ann@my–host.example":               "mary-ann@my-host.example",
		"t@grün.example <t@xn--grn-ioa.example>": "t@grün.example",
		"a@example.com, b@example.com":           "!more than one email address",
		"a@example.com;b@example.com":            "!more than one email address",
		"mailto:a@example.com,b@example.com":     "!more than one email address",
		`"a@example.com" <b@example.com>`:        "!more than one email address",
		"<mailto:a@example.com|b@example.com>":   "!more than one email address",
		"\x1b[200~t@example.com":                 "!control character U+001B",
		"t\x7f@example.com":                      "!control character U+007F",
		"t@-grün.example":                        "!not a valid domain",
		"please lock t@example.com":              "!not clear where the address starts",
	})
	table(t, EmailWithin, map[string]string{
		"please lock t@example.com today": "t@example.com",
		"@example.com":                    "",
		"a@example.com or b@example.com":  "!more than one email address",
	})
}

func TestEmailKey(t *testing.T) {
	for _, test := range []struct {
		a, b string
		same bool
	}{
		{a: "T@Grün.example", b: "t@XN--GRN-IOA.example", same: true},
		{a: "t@gru\u0308n.example", b: "t@grün.example", same: true},
		{a: "ZOË@example.com", b: "zoe\u0308@example.com", same: true},
		{a: "t@نامه\u200cای.example", b: "t@xn--mgba3gch31f060k.example", same: true},
		{a: "t@example.com\n", b: "t@example.com", same: true},
		{a: "t@نامه\u200cای.example", b: "t@نامهای.example"},
		{a: "t@grün.example", b: "t@gruen.example"},
		{a: "t@grün.example", b: "t@grun.example"},
		{a: "t@straße.example", b: "t@strasse.example"},
		{a: "t@xn--example-.com", b: "t@example.com"},
		{a: "zoë@example.com", b: "zoe@example.com"},
		{a: "ſam@example.com", b: "sam@example.com"},
		{a: "\u212aim@example.com", b: "kim@example.com"},
		{a: "kım@example.com", b: "kim@example.com"},
		{a: "p\u0430t@example.com", b: "pat@example.com"},
		{a: "p.at@example.com", b: "pat@example.com"},
	} {
		if same := EmailKey(test.a) == EmailKey(test.b); same != test.same {
			t.Errorf("%q and %q have the same key: %t", test.a, test.b, same)
		}
	}
}

func TestPhoneNumbersAsPeopleWriteThem(t *testing.T) {
	const number = "+447700900123"
	table(t, Phone, map[string]string{
		"(+44) 7700 900123":           number,
		"+44 ( 0 ) 7700–900–123":      number,
		"+44 [0] 7700/900 123":        number,
		"+44·7700·900123.":            number,
		"tel:+44-7700-900123":         number,
		"<TEL:+447700900123>":         number,
		"Mobile: +44 7700 900123,":    number,
		"＋４４（０）７７００ー９００１２３":           number,
		"+٤٤ ٧٧٠٠ ٩٠٠١٢٣":             number,
		"+۴۴ ۷۷۰۰ ۹۰۰۱۲۳":             number,
		"+४४ ७७०० ९००१२३":             number,
		"07700 900123":                "!international",
		"0044 7700 900123":            "!international",
		"+44 7700 900123/4":           "!international",
		"+44 7700 900123 x12":         "!international",
		"+44 7700 900123,12":          "!international",
		"+44 7700 90012³":             "!international",
		"+447700900123 +447700900124": "!international",
		"+447700900124:+447700900123": "!international",
	})
}

func TestEveryScriptsDigits(t *testing.T) {
	counts := map[rune]int{}
	for r := range unicode.MaxRune {
		if unicode.IsDigit(r) {
			counts[ASCIIDigit(r)]++
		}
	}
	for digit := '0'; digit <= '9'; digit++ {
		if counts[digit] != counts['0'] || len(counts) != 10 {
			t.Fatalf("the digits are spread unevenly: %v", counts)
		}
	}
	table(t, OTP, map[string]string{"٠١٢ ٣٤٥": "012345", "๖๗๘๙": "6789", "০১২৯": "0129", "𝟎𝟗𝟘𝟡": "0909"})
}

func TestAnInvisibleCharacterAnywhereChangesNothing(t *testing.T) {
	accountID := func(s string) (string, error) { return ID(Account, s) }
	shortID := func(s string) (string, error) {
		end, _ := ShortID(s)
		return end, nil
	}
	key := func(s string) (string, error) { return EmailKey(s), nil }
	for clean, parse := range map[string]func(string) (string, error){
		"t@example.com":  Email,
		"t@grün.example": Email,
		"k@example.com":  key,
		"+447700900123":  Phone,
		"000123":         OTP,
		idA:              accountID,
		"0a11ce":         shortID,
	} {
		runes := []rune(clean)
		for _, invisible := range invisibles {
			for i := range len(runes) + 1 {
				pasted := string(runes[:i]) + string(invisible) + string(runes[i:])
				if got, err := parse(pasted); got != clean || err != nil {
					t.Errorf("%+q: got %+q, %v", pasted, got, err)
				}
			}
		}
	}
}

func TestCheckVisible(t *testing.T) {
	for _, invisible := range invisibles {
		if CheckVisible("it", "le"+string(invisible)+"e") == nil {
			t.Errorf("%U was taken", invisible)
		}
	}
	err := CheckVisible("it", "zoë\u200b")
	if err == nil || !strings.Contains(err.Error(), "U+200B at position 4") {
		t.Errorf("got %v", err)
	}
	for _, text := range []string{"Zoë O’Neil", "نامه\u200cای", "ශ්\u200dරී", "❤\ufe0f\u200d🔥"} {
		if err := CheckVisible("it", text); err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestSameName(t *testing.T) {
	const nickname = "Zoë’s iPhone 15"
	for typed, want := range map[string]bool{
		"zoë's iphone 15":             true,
		"Zoe\u0308’s iPhone 15":       true,
		"“Zoë’s\u00a0iPhone  15”":     true,
		"Zoë’s i\u200bPhone １５\u200e": true,
		"Zoe's iPhone 15":             false,
		"Zoë’s iPhone":                false,
		"Zoë’s iPhone15":              false,
	} {
		if SameName(nickname, typed) != want || SameName(typed, nickname) != want {
			t.Errorf("%q: want %t", typed, want)
		}
	}
	if SameName("\u200b", "") {
		t.Error("two empty names are the same")
	}
}

func TestAsStored(t *testing.T) {
	stored := []string{"l\u200bee", "kim", "sam", "sam\u200b", "Ren\u00e9"}
	asStored := func(typed string) (string, error) { return AsStored(typed, stored), nil }
	table(t, asStored, map[string]string{
		"lee":        "l\u200bee",
		"\ufeffkim":  "kim",
		"Kim":        "Kim",
		"Rene\u0301": "Ren\u00e9",
		"Rene":       "Rene",
		"sam":        "sam",
		"sam\u200b":  "sam\u200b",
		"s\u00adam":  "s\u00adam",
	})
}
