package customers

import (
	"slices"
	"testing"

	"gridauth/cmd/internal/customers/query"
)

func TestPastedTextNamesItsCustomer(t *testing.T) {
	t.Parallel()
	people := []details{
		{PlatformID: "pat", Email: "t@example.com", Phone: "+447700900123"},
		{PlatformID: "punycode", Email: "t@xn--grn-ioa.example"},
		{PlatformID: "unicode", Email: "u@grün.example"},
		{PlatformID: "marked", Email: "mar\u200bked@example.com"},
		{PlatformID: "odd\u200bid", Email: "odd@example.com"},
	}
	withAndWithoutIndex(t, 1, people, func(_ *testing.T, p *platform) {
		short := lastSix(p.accountOf("pat").ID)
		for ref, platformID := range map[string]string{
			"Pat Test <mailto:t@example.com>":      "pat",
			"t@exam\u200bple.com":                  "pat",
			"tel:+٤٤ ٧٧٠٠ ٩٠٠١٢٣":                  "pat",
			"p\u00adat":                            "pat",
			"…" + short[:3] + "\u200b" + short[3:]: "pat",
			"T@Grün.example":                       "punycode",
			"u@xn--grn-ioa.example":                "unicode",
			"marked@example.com":                   "marked",
			"mar\u200bked@example.com":             "marked",
			"odd\u200bid":                          "odd\u200bid",
		} {
			p.wantNamed(ref, platformID)
		}
	})
}

func TestWhatOnlyASearchFindsNamesNobody(t *testing.T) {
	t.Parallel()
	people := []details{{PlatformID: "jg", Email: "smith@grün.example", Phone: "+447700900123", Name: "Jörg Grün"}}
	withAndWithoutIndex(t, 1, people, func(_ *testing.T, p *platform) {
		for text, problem := range map[string]string{
			"gruen":                  "has no customer",
			"smith@gruen.example":    "has no customer",
			"smith@grun.example":     "has no customer",
			"ſmith@grün.example":     "has no customer",
			"07700 900123":           "has no customer",
			"0044 7700 900123":       "has no customer",
			"+44 07700 900123":       "has no customer",
			"pat smith@grün.example": "not clear where the address starts",
		} {
			p.wantSearch(text, "jg")
			p.wantRefused(text, problem)
		}
		p.wantRefused("smith@grün.example, dev@example.com", "more than one email address")
		p.wantRefused("\u200b", "has no customer")
	})
}

// Cleaning what was pasted must not lead from one of two such customers to the other.
func TestCustomersWhoLookAlikeAreAmbiguous(t *testing.T) {
	t.Parallel()
	people := []details{
		{PlatformID: "a", Email: "pat@example.com"},
		{PlatformID: "a\u200b", Email: "p\u200bat@example.com"},
		{PlatformID: "c", Email: "t@grün.example"},
		{PlatformID: "d", Email: "t@xn--grn-ioa.example"},
		{PlatformID: "straight", Email: "o'neil@example.com"},
		{PlatformID: "curly", Email: "o’neil@example.com"},
	}
	withAndWithoutIndex(t, 1, people, func(t *testing.T, p *platform) {
		for _, ref := range []string{
			"pat@example.com",
			"p\u200bat@example.com",
			"a\u200b",
			"t@grün.example",
			"t@xn--grn-ioa.example",
			"o’neil@example.com",
			"Sam <o’neil@example.com>",
		} {
			p.wantRefused(ref, "it matches 2 accounts")
		}
		p.wantNamed("o'neil@example.com", "straight")

		accounts, err := p.Search(t.Context(), query.Email("o'neil@example.com"))
		if listed := platformIDs(accounts); err != nil || !slices.Contains(listed, "curly") {
			t.Errorf("the list has %q, %v", listed, err)
		}
	})
}
