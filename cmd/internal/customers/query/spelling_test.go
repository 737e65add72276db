package query

import "testing"

// A searchCase is a stored value, with text that must find it and text that must not.
type searchCase struct {
	stored string
	finds  []string
	misses []string
}

func checkSearches(t *testing.T, entryWith func(stored string) Entry, cases []searchCase) {
	t.Helper()
	matches := func(text, stored string) bool {
		q, err := Text(text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		return q.Matches(entryWith(stored))
	}
	for _, c := range cases {
		for _, text := range append(c.finds, c.stored) {
			if !matches(text, c.stored) {
				t.Errorf("%q does not find %q", text, c.stored)
			}
		}
		for _, text := range c.misses {
			if matches(text, c.stored) {
				t.Errorf("%q finds %q", text, c.stored)
			}
		}
	}
}

func withName(name string) Entry     { return Entry{FullName: name} }
func withEmail(address string) Entry { return Entry{Email: address} }
func withPhone(number string) Entry  { return Entry{Phone: number} }

func TestOtherKeyboards(t *testing.T) {
	t.Parallel()
	checkSearches(t, withName, []searchCase{
		{stored: "Jörg Grün", finds: []string{"gruen", "grun", "GRUEN, jorg", "gru\u0308n"}, misses: []string{"green"}},
		{stored: "Gru\u0308n", finds: []string{"gruen", "grün"}},
		{stored: "Gruen", finds: []string{"Grün"}},
		{stored: "Grun", finds: []string{"Grün"}},
		{stored: "Samuel Joel", misses: []string{"samul", "jol"}},
		{stored: "Søren Ålund", finds: []string{"soeren aalund", "soren alund", "Sören"}},
		{stored: "Đoković", finds: []string{"djokovic", "dokovic"}},
		{stored: "Nguyễn Đức", finds: []string{"nguyen duc"}},
		{stored: "Þór Æsir Weiß", finds: []string{"thor aesir weiss", "WEIẞ"}},
		{stored: "Məmmədov", finds: []string{"memmedov"}},
		{stored: "Kaʻiulani", finds: []string{"ka'iulani", "kaiulani"}},
		{stored: "Семён", finds: []string{"семен", "Семё\u0301н"}},
		{stored: "Γιώργος", finds: []string{"ΓΙΩΡΓΟΣ"}},
		{stored: "علي كريم", finds: []string{"علی کریم", "عَلِي", "عـلي"}},
		{stored: "أحمد", finds: []string{"احمد"}},
		{stored: "فاطمة", finds: []string{"فاطمه"}},
		{stored: "דָּוִד כהן", finds: []string{"דוד", "כהנ"}},
		{stored: "ヤマダ タロウ", finds: []string{"やまだ", "ﾔﾏﾀﾞ", "タロウ・ヤマダ", "ヤマダタロウ"}},
		{stored: "फ़िरोज़ चाँद", finds: []string{"फिरोज चांद"}},
		{stored: "രാമൻ", finds: []string{"രാമന്\u200d"}},
		{stored: "Studio 54", finds: []string{"studio ٥٤"}},
	})
}

func TestAnotherScript(t *testing.T) {
	t.Parallel()
	checkSearches(t, withName, []searchCase{
		{stored: "Юлия Петрова", finds: []string{"petrova", "yulia petrova", "Yuliya"}, misses: []string{"popova"}},
		{stored: "Sergey Petrov", finds: []string{"Сергей Петров"}, misses: []string{"Иванов", "пе"}},
		{stored: "Νίκος", finds: []string{"nikos"}},
		{stored: "王伟", finds: []string{"wang wei", "wei wang"}, misses: []string{"汪"}},
		{stored: "さくら", finds: []string{"sakura"}},
		{stored: "रीमा", finds: []string{"rima"}, misses: []string{"rama"}},
		{stored: "Anna", misses: []string{"ana", "yanna"}},
	})
}

func TestMarksThatAreLetters(t *testing.T) {
	t.Parallel()
	checkSearches(t, withName, []searchCase{
		{stored: "राम", misses: []string{"रीमा", "रम", "रोम"}},
		{stored: "रीमा", misses: []string{"राम", "रमा"}},
		{stored: "কমল", misses: []string{"কামাল"}},
		{stored: "மாலா", misses: []string{"மலை"}},
		{stored: "มานี", misses: []string{"มานะ", "ม้านี"}},
		{stored: "ကို", misses: []string{"ကေ"}},
		{stored: "ゴトウ", misses: []string{"コトウ", "ことう"}},
		{stored: "김민", finds: []string{"\u1100\u1175\u11b7"}, misses: []string{"기", "미"}},
		{stored: "Зайка", misses: []string{"Заика"}},
		{stored: "Її", misses: []string{"Іі"}},
	})
}

func TestInvisibleCharactersDoNotDefeatASearch(t *testing.T) {
	t.Parallel()
	for _, invisible := range []string{"\u200b", "\u200d", "\u00ad", "\u034f", "\u3164", "\ufe0f"} {
		checkSearches(t, withName, []searchCase{
			{stored: "Gr" + invisible + "ün", finds: []string{"gruen"}},
			{stored: "Grün", finds: []string{"gru" + invisible + "en", "gru" + invisible + "\u0308n"}},
			{stored: "री" + invisible + "मा", finds: []string{"रीमा", "र" + invisible + "ीमा"}},
		})
		checkSearches(t, withEmail, []searchCase{
			{stored: "t@exam" + invisible + "ple.com", finds: []string{"t@example.com", "t" + invisible + "@ex"}},
		})
	}
}

func TestInternationalDomains(t *testing.T) {
	t.Parallel()
	finds := []string{"t@grün.example", "T@XN--GRN-IOA.example", "@grün", "t@grü", "gruen", "xn--grn", "<t@grün.example>"}
	misses := []string{"t@grön.example", "u@grün.example"}
	checkSearches(t, withEmail, []searchCase{
		{stored: "t@xn--grn-ioa.example", finds: finds, misses: misses},
		{stored: "t@grün.example", finds: finds, misses: misses},
		{stored: "t@xn--e1afmkfd.example", finds: []string{"t@пример.example", "пример"}},
	})
}

func TestNumbersAsTheyAreDialed(t *testing.T) {
	t.Parallel()
	checkSearches(t, withPhone, []searchCase{
		{
			stored: "+447700900123",
			finds: []string{
				"07", "07700", "(07700) 9", "07700/900123", "0044", "0044 77", "011 44 7700 9",
				"+44 (0)77", "+44 07700", "tel:07700", "٠٧٧٠٠", "０７７００ー９", "0123", "Mobile: +44 7700 900123",
			},
			misses: []string{"0700", "047", "044", "004", "0114", "87700", "07701", "Customer:0123"},
		},
		{stored: "+353851234567", finds: []string{"085"}, misses: []string{"0385", "051"}},
		{stored: "+14155550123", finds: []string{"415", "1 (415)", "001 415"}, misses: []string{"0415"}},
		{stored: "+79161234567", finds: []string{"8 916", "8 (916) 123-45-67"}},
		{stored: "+36201234567", finds: []string{"06 20"}},
		{stored: "+390612345678", finds: []string{"06 12"}},
		{stored: "+5491123456789", finds: []string{"011 2345-6789"}},
	})
}

func TestTwoAddressesAreNotSearchedFor(t *testing.T) {
	t.Parallel()
	if _, err := Text("a@example.com, b@example.com"); err == nil {
		t.Error("they were taken")
	}
}
