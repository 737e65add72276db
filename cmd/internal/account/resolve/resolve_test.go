package resolve

import (
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/grid"
)

const (
	uuidA = "019542f5-b3e7-7d02-8a5c-4f6e1baaaaaa"
	uuidB = "019542f5-b3e7-7d02-8a5c-4f6e1bbbbbbb"
	uuidC = "019542f5-b3e7-7d02-8a5c-4f6e1bcccccc"
	uuidD = "019542f5-b3e7-7d02-8a5c-4f6e10cccccc"
)

func TestMatch(t *testing.T) {
	all := []Names{
		{ID: "AuthMethod:" + uuidA, Nickname: "Café", Type: grid.EmailOTP},
		{ID: "AuthMethod:" + uuidB, Nickname: "AuthMethod:" + uuidA, Reference: "Lee"},
		{ID: "DelegatedKey:" + uuidC, Nickname: "bbbbbb"},
		{},
	}
	for ref, want := range map[string][]int{
		"AuthMethod:" + uuidA:               {0}, // and not the one that has it for a nickname
		" authmethod:" + uuidB + "\n":       {1},
		strings.ToUpper(uuidC):              {2},
		strings.ReplaceAll(uuidC, "-", "–"): {2},
		"Session:" + uuidA:                  nil,
		"…AAAAAA":                           {0},
		"4f6e1baaaaaa":                      {0},
		"aaaaa":                             nil,
		"bbbbbb":                            {1, 2},
		"CAFE\u0301":                        {0},
		"Caf":                               nil,
		"email-otp":                         {0},
		"EMAIL_OTP":                         {0},
		"Lee":                               {1},
		"L\u200bee\u200e":                   {1},
		"\u200b":                            nil,
		"lee":                               nil,
		"":                                  nil,
		" ":                                 nil,
	} {
		var got []int
		for _, found := range Match(all, ref, func(n Names) Names { return n }) {
			got = append(got, slices.Index(all, found))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q matches %v, want %v", ref, got, want)
		}
	}
}

// wantResult checks that a lookup found an id, or gave an error, that contains want.
func wantResult(t *testing.T, ref, id string, err error, want string) {
	t.Helper()
	got := id
	if err != nil {
		got = "error: " + err.Error()
	}
	if !strings.Contains(got, want) || (err != nil) != strings.HasPrefix(want, "error: ") {
		t.Errorf("%q gives %s, want %s", ref, got, want)
	}
}

func TestCredential(t *testing.T) {
	all := []grid.Credential{
		{ID: "AuthMethod:" + uuidA, Type: grid.EmailOTP, Nickname: "lee", AdminReference: "ops"},
		{ID: "AuthMethod:" + uuidB, Type: grid.EmailOTP, Nickname: "kim"},
		{ID: "AuthMethod:" + uuidC, Type: grid.Passkey, Nickname: "Phone"},
		{ID: "AuthMethod:" + uuidD, Type: grid.Passkey, Nickname: "phone"},
	}
	for _, c := range []struct {
		ref    string
		filter Filter
		want   string
	}{
		{"email-otp", Any(), uuidB},
		{"lee", Any(), uuidA},
		{"ops", Any(), `error: the account has no credential that matches "ops"`},
		{"phone", Any(), `error: "phone" is ambiguous`},
		{"cccccc", Any(), `error: "cccccc" is ambiguous`},
		{"0cccccc", Any(), uuidD},
		{"kim", OfType(grid.Passkey), "error: EMAIL_OTP kim is not a credential of type passkey"},
		{"123456", OfType(grid.SMSOTP), "error: the account has no credential that matches the argument; a code"},
		{"Session:" + uuidA, Any(), "error: Session:" + uuidA + " is a session id"},
	} {
		found, err := Credential(all, c.ref, c.filter)
		wantResult(t, c.ref, found.ID, err, c.want)
	}
}

func TestSession(t *testing.T) {
	known := []grid.Session{
		{ID: "Session:" + uuidA, Type: grid.Passkey, Nickname: "Phone"},
		{ID: "Session:" + uuidC},
		{ID: "Session:" + uuidD},
	}
	for ref, want := range map[string]string{
		"aaaaaa":  "Session:" + uuidA,
		uuidB:     "Session:" + uuidB,
		"bbbbbb":  "error: no session",
		"cccccc":  `error: "cccccc" is ambiguous`,
		"Phone":   `error: "Phone" is not a session id`,
		"passkey": `error: "passkey" is not a session id`,
	} {
		id, err := Session(known, ref)
		wantResult(t, ref, id, err, want)
	}
}

func TestDelegatedKey(t *testing.T) {
	all := []grid.DelegatedKey{
		{ID: "DelegatedKey:" + uuidA, Nickname: "Card", Status: "REVOKED"},
		{ID: "DelegatedKey:" + uuidB, Nickname: "Card", Status: "ACTIVE"},
		{ID: "DelegatedKey:old-1", Nickname: "Old", Status: "REVOKED"},
		{ID: "DelegatedKey:old-2", Nickname: "Old", Status: "REVOKED"},
		{ID: "DelegatedKey:twin-1", Nickname: "Twin", Status: "ACTIVE"},
		{ID: "DelegatedKey:twin-2", Nickname: "Twin", Status: "PENDING"},
		{ID: "DelegatedKey:odd", Nickname: uuidC, Status: "ACTIVE"},
	}
	for ref, want := range map[string]string{
		"card":   uuidB,
		"aaaaaa": uuidA,
		"old":    "old-1",
		"twin":   `error: "twin" is ambiguous`,
		uuidC:    "error: the account has no delegated key",
	} {
		found, err := DelegatedKey(all, ref)
		wantResult(t, ref, found.ID, err, want)
	}
}
