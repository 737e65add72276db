package emulator

import (
	"errors"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"gridauth/pkg/emulator/internal/seed"
)

const exampleSeed = `accounts:
  - email: kim@example.com
    platformCustomerId: kim
    phoneNumber: +15550100
    balance: 12_500_000
    credentials:
      - {type: PASSKEY, nickname: Lost iPhone, sessions: 2}
      - {type: oauth, subject: jane, issuer: "https://idp.invalid", audience: app}
      - {type: sms-otp}
  - customerType: BUSINESS
    fullName: Acme
    email: owner@example.com
    credentials:
      - {type: EMAIL_OTP, nickname: Work, sessions: 1}
      - {type: EMAIL_OTP, adminReference: 42, email: admin@example.com, sessions: 1}
      - {type: EVM_WALLET, address: 0xb55f61634b35b0e493cefdd2bfc4dea4711758e0}
  - platformCustomerId: no-wallet
`

func seededWith(protocol Protocol, text string) (*Emulator, error) {
	parsed, err := ParseSeed([]byte(text))
	if err != nil {
		return nil, err
	}
	return New(Config{Protocol: protocol, Accounts: 2, Seed: parsed})
}

func TestSeed(t *testing.T) {
	bothStores(t, Config{Protocol: Latest, Seed: must(ParseSeed([]byte(exampleSeed)))}, func(r rig) {
		accounts := r.count(r.send("GET", "/internal-accounts", ""), 4)
		r.want(r.want(accounts, 200, `"amount":12500000`), 200, "PENDING")
		r.want(r.send("GET", "/customers?platformCustomerId=kim", ""), 200, `"phoneNumber":"+15550100"`)
		kim, acme := accounts.Data[1].ID, accounts.Data[2].ID

		credentials := r.count(r.list("credentials", kim), 4).Data
		_, key := r.as(credentials[0].ID).login()
		r.want(r.signed(key, "DELETE", "/auth/credentials/"+credentials[1].ID, ""), 204, "")
		r.want(r.signed(key, "DELETE", "/auth/sessions/"+r.count(r.list("sessions", kim), 3).Data[0].ID, ""), 204, "")
		body, _ := oauthLogin()
		r.want(r.send("POST", "/auth/credentials/"+credentials[2].ID+"/verify", body), 200, "Session:")

		credentials = r.want(r.count(r.list("credentials", acme), 3), 200, `"nickname":"Work"`).Data
		r.want(r.count(r.list("sessions", acme), 2), 200, `"nickname":"admin@example.com","adminReference":"42"`)
		opened, _ := r.walletLogin(credentials[2].ID, vectorWallets()[0])
		r.want(opened, 200, "Session:")
	})
}

func TestSeedMayBeJSON(t *testing.T) {
	text := "\ufeff{\r\n\t\"accounts\": [\r\n\t\t{\"email\":\"kim@example.com\",\"balance\":null," +
		`"fullName":"a\/b \ud83d\ude00"` + "}\r\n\t]\r\n}"
	r := rig{T: t, e: must(seededWith(May2026, text))}
	r.want(r.count(r.send("GET", "/customers", ""), 3), 200, `"fullName":"a/b 😀"`)
}

func TestAUTF16SeedOutlastsAReset(t *testing.T) {
	utf16 := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(exampleSeed)))
	bothStores(t, Config{Protocol: Latest, Seed: must(ParseSeed(utf16))}, func(r rig) {
		r.want(r.send("POST", "/_emulator/reset", ""), 200, "ok")
		r.count(r.send("GET", "/customers", ""), 4)
	})
}

func TestSeedErrorsNameTheirLine(t *testing.T) {
	const kim = "accounts:\n  - email: kim@example.com\n"
	const with = kim + "    credentials:\n      - "
	const twice = kim + "    platformCustomerId: k\n  - {email: b@example.com, platformCustomerId: k}"
	for text, want := range map[string]string{
		"":                           "line 1: it is empty",
		"- email: a@example.com":     "line 1: a seed must be a mapping",
		"accounts: 3":                "line 1: accounts must be a list",
		"accounts: [":                "line 1: it is not YAML",
		kim + "    fullName: \xe9\n": "line 3: it is not YAML",
		kim + "  - email: a@b.co\n   fullName: A\n  - email: c@d.co\n": "line 4: it is not YAML",
		kim + "  - {email: a@b.co\n  - email: c@d.co\n":                "line 3: it is not YAML",
		kim + "  - *nobody\n  - email: c@d.co\n":                       "line 3: it is not YAML",
		kim + "    fullName: 'Kim\n  - email: c@d.co\n":                "line 3: it is not YAML",
		kim + "\tfullName: Kim\n  - email: c@d.co\n":                   "line 3: it is not YAML",
		"{\n\"accounts\": [\n{},\n{}\n{},\n{}\n]}":                     "line 4: it is not YAML",
		kim + "---\n#\n---\nacounts: [&a {}]":                          `line 6: a seed has no field "acounts"`,
		"// a comment\n{\"accounts\":[]}":                              "line 1: a comment begins with #",
		kim + "    <<: \u00a0*a":                                       "line 3: there is a no-break space",
		kim + "    <<: 3":                                              "line 3: << must be given a mapping",
		kim + "    balance: 50.000":                                    "line 3: balance must be",
		kim + "    balance: 1e999":                                     "line 3: balance must be",
		kim + "    createdAt: 01/02/2026":                              "line 3: createdAt must be an age",
		kim + "    delegatedKeys: [{agentId: a}]":                      "line 3: agentId needs protocol 2026-12",
		kim + "    currencies: [{code: OUSD}]":                         "line 3: several currencies need protocol 2026-12",
		kim + "  - email:a@example.com": "line 3: an account must be a mapping: " +
			"put a plain space",
		"accounts:\n\u00a0 - email: a@b.co": "line 2: the line is indented with a no-break space",

		kim + "    emial: x":                      `line 3: an account has no field "emial"`,
		kim + "    email: b@example.com":          "line 3: email is given twice",
		kim + "    fullName: [a]":                 "line 3: fullName must be a single",
		kim + "  - email: kim":                    "line 3: email is not",
		kim + "  - fullName: Kim":                 "line 3: the account needs an email",
		kim + "    phoneNumber: 555 0100":         "line 3: phoneNumber is not",
		kim + "    balance: 12.50":                "line 3: balance must be a whole number of millionths",
		kim + "    customerType: PERSON":          "line 3: customerType must be",
		kim + "    platformCustomerId: customer2": "line 3: the emulator starts with",

		twice: "line 4: the platformCustomerId \"k\" is also on line 3",

		with + "{type: FINGERPRINT}":                          "line 4: type must be one of",
		with + "{type: EVM_WALLET}":                           "under protocol 2026-08",
		with + "{type: SMS_OTP}":                              "line 4: type needs the account to have a phoneNumber",
		with + "{type: PASSKEY, adminReference: a}":           "line 4: adminReference needs protocol 2026-12",
		with + "{type: PASSKEY, subject: a}":                  "line 4: subject is only for OAUTH",
		with + "type: PASSKEY\n        sessions: -1":          "line 5: sessions must be",
		with + "{type: EMAIL_OTP}\n      - {type: EMAIL_OTP}": "line 5: the account already has",
	} {
		if _, err := seededWith(August2026, text); !errors.Is(err, ErrSeed) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOrdinaryYAMLLoads(t *testing.T) {
	const rich = "{email: a@example.com, balance: 50000000}"
	texts := []string{
		"%YAML 1.2\n---\naccounts: [" + rich + "]\n...\n",
		"accounts: []\n---\n# a comment\n---\naccounts: [" + rich + "]\n---\n",
		"accounts: []\n---\n\ufeffaccounts:\n  - email: a@example.com\n\t\n\t# a comment\n    balance: 50000000\n",
		"rich: &rich {balance: 50000000, email: no}\naccounts: [{email: a@example.com, <<: *rich}]",
		"x-a: &a {balance: 5e7}\nx-b: &b {balance: 1, email: a@example.com}\naccounts: [{<<: [*a, *b]}]",
		"all: {a: &a " + rich + ", b: &b {<<: *a, phoneNumber: no}}\naccounts: [{<<: *b, phoneNumber: null}]",
		"accounts: [{email: !!binary YUBleGFtcGxlLmNvbQ==, balance: !!int '50000000'}]",
	}
	for _, number := range []string{"50000000.0", "5.0e+07", "5E7", "+50_000_000.", "0x2FAF080", "050000000"} {
		texts = append(texts, "accounts: [{email: a@example.com, balance: "+number+"}]")
	}
	for _, text := range texts {
		e, err := seededWith(August2026, text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		r := rig{T: t, e: e}
		r.want(r.count(r.send("GET", "/internal-accounts", ""), 3), 200, `"amount":50000000,`)
		r.want(r.send("GET", "/customers", ""), 200, `"email":"a@example.com"`)
	}
}

func TestSeveralSeedFiles(t *testing.T) {
	kim := SeedFile{Name: "a.yaml", Data: []byte("accounts: [{email: kim@example.com, platformCustomerId: kim}]")}
	lee := SeedFile{Name: "b.json", Data: []byte(`{"accounts": [{"email": "lee@example.com", "fullName": "\/"}]}`)}
	bothStores(t, Config{Seed: must(ParseSeedFiles(kim, lee))}, func(r rig) {
		r.want(r.send("POST", "/_emulator/reset", ""), 200, "ok")
		r.want(r.count(r.send("GET", "/customers", ""), 3), 200, `"platformCustomerId":"seed2"`)
	})
	_, err := New(Config{Seed: must(ParseSeedFiles(kim, SeedFile{Name: "c.yaml", Data: kim.Data}))})
	if err == nil || !strings.Contains(err.Error(), `c.yaml, line 1: the platformCustomerId "kim" is also on a.yaml`) {
		t.Errorf("got %v", err)
	}
}

func TestTwoCustomersCannotListOneCardOrAgent(t *testing.T) {
	twice := func(field string) string {
		return "accounts:\n- {email: a@example.com, " + field + "}\n- {email: b@example.com, " + field + "}"
	}
	for field, shared := range map[string]string{
		"cards: [{id: 'Card:1'}]":   `card "Card:1"`,
		"agents: [{id: 'Agent:1'}]": `agent "Agent:1"`,
	} {
		want := "line 3: the " + shared + " is also on line 2"
		if _, err := seededWith(Latest, twice(field)); !errors.Is(err, ErrSeed) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", field, err, want)
		}
	}
	// A state stores its seed, and stored seeds may repeat a key for many customers.
	for _, field := range []string{"delegatedKeys: [{cardId: 'Card:1'}]", "delegatedKeys: [{agentId: 'Agent:1'}]"} {
		if _, err := seededWith(Latest, twice(field)); err != nil {
			t.Errorf("%s: %v", field, err)
		}
	}
}

func TestSeedTimes(t *testing.T) {
	for _, text := range []string{
		"2026-03-01", "'2026-03-01T00:00:00Z'", "2026-03-01T00:00:00", "2026-03-01T01:00:00+0100",
		"2026-03-01 00:00:00.5", "2026-03-01 01:00:00.000000000 +01:00", "2026-02-28 19:00:00 -0500",
		"2026-03-01T01:00+01:00", "2026-03-01 00:00:00+00", "20260301T000000Z", "2026-03-01 00:00:00 UTC",
	} {
		r := rig{T: t, e: must(seededWith(Latest, "accounts:\n  - createdAt: "+text))}
		r.want(r.send("GET", "/customers?platformCustomerId=seed1", ""), 200, `"createdAt":"2026-03-01T00:00:00Z"`)
	}
}

func TestSeededIncident(t *testing.T) {
	const text = `accounts:
  - email: kim@example.com
    createdAt: 2025-03-01 10:00:00+01:00
    credentials: [{type: PASSKEY, createdAt: 10m}]
    delegatedKeys: [{cardId: "Card:1", createdAt: 2026-02-03}, {agentId: "Agent:1", status: pending}]
`
	earliest := time.Now().Add(-10 * time.Minute).Truncate(time.Second)
	bothStores(t, Config{Protocol: Latest, Seed: must(ParseSeed([]byte(text)))}, func(r rig) {
		kim := r.send("GET", "/internal-accounts", "").Data[0] // She is older than the ready account.
		credentials := r.count(r.list("credentials", kim.ID), 2).Data
		added := must(time.Parse(time.RFC3339, credentials[1].CreatedAt))
		if kim.CreatedAt != "2025-03-01T09:00:00Z" || credentials[0].CreatedAt != kim.CreatedAt ||
			added.Before(earliest) || time.Since(added) < 10*time.Minute {
			r.Errorf("got %+v with %+v", kim, credentials)
		}
		keys := r.want(r.count(r.list("delegated-keys", kim.ID), 2), 200, `"ACTIVE","createdAt":"2026-02-03T00:00:00Z"`)
		r.want(keys, 200, `"PENDING"`)
		r.want(r.send("DELETE", "/auth/delegated-keys/"+keys.Data[0].ID, ""), 204, "")
	})
}

// FuzzSeed checks that a seed is either refused by its line, or makes a state that could be read back.
func FuzzSeed(f *testing.F) {
	f.Add(exampleSeed)
	f.Add(`{"accounts":[{"email":"a@example.com","balance":1}]}`)
	f.Add("accounts: &a\n  - credentials: *a\n")
	named := regexp.MustCompile(`^bad seed: line [1-9]\d*: .`)
	f.Fuzz(func(t *testing.T, text string) {
		e, err := seededWith(Latest, text)
		if err != nil {
			if !named.MatchString(err.Error()) {
				t.Errorf("got %v", err)
			}
			return
		}
		snapshot := must(seed.Start(e.store.Options().Origin))
		if err := snapshot.Validate(); err != nil {
			t.Error(err)
		}
	})
}
