package config

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/emulator"
)

const (
	realURL   = "https://api.lightspark.com/grid/2025-10-13"
	otherURL  = "https://other.invalid/grid"
	servedURL = "http://127.0.0.1:8420/grid"

	kim      = "InternalAccount:00000000-0000-4000-8000-00000000000a"
	lee      = "InternalAccount:00000000-0000-4000-8000-00000000000b"
	customer = "Customer:00000000-0000-4000-8000-00000000000c"

	// served are the lines of "emulator serve".
	served = "GRID_BASE_URL=" + servedURL + " GRID_CLIENT_ID=emulator GRIDAUTH_SANDBOX=true GRIDAUTH_ACCOUNT=" + lee
)

// inputsOf reads settings such as "--profile=prod GRID_CLIENT_ID=live". A client id comes with its secret.
// "default=NAME" is the default profile, and "file=ID,URL" is ~/.grid-credentials.
func inputsOf(t *testing.T, settings string) inputs {
	t.Helper()
	secret := &SecretRef{}
	in := inputs{filePath: "config.yaml", file: &File{
		Profiles: map[string]Profile{
			"prod":    {ClientID: "live", Secret: secret, Account: kim},
			"sandbox": {ClientID: "test", Secret: secret, Sandbox: true, Account: kim, Customer: customer},
			"old":     {ClientID: "emulator", Secret: secret, BaseURL: otherURL, Account: kim},
			"demo":    {Local: true, Account: kim},
			"keys":    {Keystore: "file"},
			"staging": {BaseURL: otherURL},
		},
		DefaultAccounts: []DefaultAccount{{BaseURL: otherURL, ClientID: "ci", Account: lee, Customer: customer}},
	}}
	pair := func(source, id string) Credentials { return Credentials{ClientID: id, Source: source, secret: "s"} }
	var gridFile savedGrid
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		g := given{value: value, source: name}
		switch name {
		case "--profile", "GRIDAUTH_PROFILE":
			in.profile = g
		case "--local", "GRIDAUTH_LOCAL":
			in.local = g
		case "--base-url", "GRID_BASE_URL":
			in.baseURL = g
		case "--sandbox", "GRIDAUTH_SANDBOX":
			in.sandbox = g
		case "--account", "GRIDAUTH_ACCOUNT":
			in.account = g
		case "GRIDAUTH_EMULATOR_SIGNER":
			in.emulatorSigner = g
		case "GRID_CLIENT_ID":
			in.sdkVariables = pair(name, value)
		case "GRID_API_TOKEN_ID":
			in.cliVariables = pair(name, value)
		case "default":
			in.file.Profile = value
		case "file":
			id, url, _ := strings.Cut(value, ",")
			gridFile = savedGrid{source: ".grid-credentials", baseURL: url, api: pair(".grid-credentials", id)}
		default:
			t.Fatalf("unknown setting %s", name)
		}
	}
	if in.needsGridFile() {
		in.gridFile = gridFile
	}
	return in
}

// summary is a target's environment, client id, URL, profile, account and customer, as far as it has them.
func summary(t Target) string {
	all := fmt.Sprintln(t.Environment(), t.API.ClientID, t.BaseURL, t.Profile, t.Account, t.ShortAccount, t.Customer)
	names := strings.NewReplacer(realURL, "real", otherURL, "other", servedURL, "served", LocalURL, "",
		kim, "kim", lee, "lee", emulator.AccountID, "ready", customer, "wallet")
	return strings.Join(strings.Fields(names.Replace(all)), " ")
}

func TestSettingsThatAgree(t *testing.T) {
	for _, test := range []struct{ settings, want string }{
		{"", "production real"},
		{"default=prod", "production live real prod kim"},
		{"default=prod --profile=SANDBOX", "sandbox test real sandbox kim wallet"},
		{"default=demo", "local emulator demo kim"},
		{"default=missing GRIDAUTH_PROFILE=prod", "production live real prod kim"},

		// A profile with its own values in flags and variables
		{"--profile=sandbox GRID_CLIENT_ID=test GRIDAUTH_SANDBOX=true", "sandbox test real sandbox kim wallet"},
		{"default=prod GRID_CLIENT_ID=live GRID_BASE_URL=" + realURL + "/", "production live real prod kim"},
		{"--profile=prod --local=false --sandbox=false", "production live real prod kim"},
		{"--profile=demo GRIDAUTH_LOCAL=true --sandbox=true", "local emulator demo kim"},
		{"GRID_CLIENT_ID=live GRID_API_TOKEN_ID=live", "production live real"},

		// A profile that leaves things open
		{"--profile=keys GRID_CLIENT_ID=test --sandbox=true", "sandbox test real keys"},
		{"--profile=keys file=cli," + otherURL, "production cli other keys"},
		{"--profile=staging GRID_CLIENT_ID=ci file=cli," + realURL, "production ci other staging lee wallet"},

		// A whole environment replaces a saved default, with its sandbox switch and its account.
		{"default=prod GRIDAUTH_LOCAL=true", "local emulator ready"},
		{"default=prod " + served, "sandbox emulator served lee"},
		{"default=demo " + served, "sandbox emulator served lee"},
		{"default=old " + served, "sandbox emulator served lee"},
		{"default=sandbox GRID_CLIENT_ID=live GRID_BASE_URL=" + realURL, "production live real"},
		{"default=sandbox GRID_API_TOKEN_ID=test --base-url=" + otherURL, "production test other"},
		{"file=cli," + otherURL + " " + served, "sandbox emulator served lee"},
		{"file=cli," + otherURL + " GRIDAUTH_LOCAL=true GRID_BASE_URL=" + realURL, "local emulator ready"},

		// --local wins.
		{"--local=true --profile=prod GRID_CLIENT_ID=a GRID_API_TOKEN_ID=b", "local emulator ready"},
		{"--local=true GRIDAUTH_SANDBOX=false GRID_BASE_URL=nonsense", "local emulator ready"},

		// ~/.grid-credentials
		{"file=cli," + otherURL, "production cli other"},
		{"file=cli, GRID_BASE_URL=" + otherURL + " --sandbox=true", "sandbox cli other"},
		{"file=cli," + otherURL + " GRID_CLIENT_ID=cli", "production cli other"},
		{"file=cli," + otherURL + " default=prod", "production live real prod kim"},

		// The account
		{"default=sandbox GRIDAUTH_ACCOUNT=" + lee, "sandbox test real sandbox lee"},
		{"default=sandbox --account=00000b", "sandbox test real sandbox 00000b"},
		{"GRID_CLIENT_ID=ci GRID_BASE_URL=" + otherURL, "production ci other lee wallet"},
		{"GRID_CLIENT_ID=ci", "production ci real"},
	} {
		target, err := chooseTarget(inputsOf(t, test.settings))
		if got := summary(target); err != nil || got != test.want {
			t.Errorf("%s: got %q, %v; want %q", test.settings, got, err, test.want)
		}
	}
}

func TestSettingsThatDisagree(t *testing.T) {
	// The message must name both settings, and the hint must have the way to drop one.
	for _, test := range []struct{ settings, one, other, drop string }{
		{"--profile=sandbox GRID_CLIENT_ID=live", "profile sandbox", "GRID_CLIENT_ID", "leave out --profile"},
		{"--profile=sandbox GRID_API_TOKEN_ID=live", "profile sandbox", "GRID_API_TOKEN_ID", "unset GRID_API"},
		{"GRIDAUTH_PROFILE=prod " + served, "profile prod", "GRID_CLIENT_ID", "unset GRIDAUTH_PROFILE"},
		{"--profile=old " + served, "profile old", "GRID_BASE_URL", "unset GRID_BASE_URL"},
		{"default=sandbox GRID_CLIENT_ID=live", "profile sandbox", "GRID_CLIENT_ID", "set GRID_BASE_URL too"},
		{"GRID_CLIENT_ID=test GRID_API_TOKEN_ID=live", "GRID_CLIENT_ID", "GRID_API_TOKEN_ID", "unset"},

		{"default=prod GRID_BASE_URL=" + otherURL, "profile prod", "GRID_BASE_URL", "unset GRID_BASE_URL"},
		{"--profile=staging --base-url=" + realURL, "profile staging", "--base-url", "leave out --base-url"},

		{"default=prod GRIDAUTH_SANDBOX=true", "profile prod", "GRIDAUTH_SANDBOX", "unset GRIDAUTH_SANDBOX"},
		{"--profile=prod --sandbox=true", "profile prod", "--sandbox", "leave out --sandbox"},
		{"--profile=sandbox GRIDAUTH_SANDBOX=false", "profile sandbox", "GRIDAUTH_SANDBOX", "unset"},
		{
			"default=prod GRID_CLIENT_ID=live GRIDAUTH_SANDBOX=true GRID_BASE_URL=" + realURL,
			"profile prod", "GRIDAUTH_SANDBOX", "unset GRIDAUTH_SANDBOX",
		},

		{"GRIDAUTH_LOCAL=true --profile=prod", "GRIDAUTH_LOCAL", "--profile", "unset GRIDAUTH_LOCAL"},
		{"GRIDAUTH_LOCAL=true GRIDAUTH_PROFILE=prod", "GRIDAUTH_LOCAL", "GRIDAUTH_PROFILE", "unset GRIDAUTH_LOCAL"},
		{"GRIDAUTH_LOCAL=true " + served, "GRIDAUTH_LOCAL", "GRID_CLIENT_ID", "unset GRIDAUTH_LOCAL"},
		{"GRIDAUTH_LOCAL=true --sandbox=false", "GRIDAUTH_LOCAL", "--sandbox", "leave out --sandbox"},
		{"--local=true --base-url=" + otherURL, "--local", "--base-url", "leave out --base-url"},
		{"--profile=demo " + served, "profile demo", "GRID_CLIENT_ID", "leave out --profile"},
		{"--profile=demo --local=false", "profile demo", "--local", "leave out --local"},
		{"default=demo GRID_CLIENT_ID=live", "profile demo", "GRID_CLIENT_ID", "unset GRID_CLIENT_ID"},

		{"file=cli," + realURL + " GRID_BASE_URL=" + otherURL, ".grid-credentials", "GRID_BASE_URL", "unset"},
		{"file=cli," + realURL + " --profile=staging", ".grid-credentials", "profile staging", "correct profile"},
		{"file=cli," + otherURL + " GRID_CLIENT_ID=live", ".grid-credentials", "GRID_CLIENT_ID", "unset"},
	} {
		target, err := chooseTarget(inputsOf(t, test.settings))
		e, ok := errors.AsType[*input.Error](err)
		if !ok {
			t.Errorf("%s: got %s, %v", test.settings, summary(target), err)
			continue
		}
		namesBoth := strings.Contains(e.Message, test.one) && strings.Contains(e.Message, test.other)
		if !namesBoth || !strings.Contains(e.Hint, test.drop) {
			t.Errorf("%s: got %q, with the hint %q", test.settings, e.Message, e.Hint)
		}
	}
}

func TestAnEmulatorsSignerIsOnlyForAnEmulatorOnLoopback(t *testing.T) {
	const variable = "GRIDAUTH_EMULATOR_SIGNER"
	signer := variable + "=" + emulator.Signer().Compressed() + " "
	const at = "GRID_CLIENT_ID=emulator GRID_BASE_URL="
	for settings, conflictsWith := range map[string]string{
		at + servedURL:                                   "",
		at + "https://localhost:8443":                    "",
		at + otherURL:                                    "GRID_BASE_URL",
		at + "https://127.0.0.1.other.invalid":           "GRID_BASE_URL",
		"GRID_CLIENT_ID=emulator":                        realURL,
		"default=prod":                                   "profile prod",
		"GRID_CLIENT_ID=live GRID_BASE_URL=" + servedURL: "GRID_CLIENT_ID",
	} {
		target, err := chooseTarget(inputsOf(t, signer+settings))
		if conflictsWith == "" {
			if err != nil || *target.EmulatorSigner != emulator.Signer() {
				t.Errorf("%s: got %v", settings, err)
			}
			continue
		}
		e, ok := errors.AsType[*input.Error](err)
		if !ok || !strings.Contains(e.Message, conflictsWith) || e.Hint != "unset "+variable {
			t.Errorf("%s: got %v", settings, err)
		}
	}
	if target, err := chooseTarget(inputsOf(t, signer+"--local=true")); err != nil || target.EmulatorSigner != nil {
		t.Errorf("--local does not win: %v", err)
	}
}

// TestAProfileIsNeverBent tries every mixture of a few settings. Whenever one is accepted, a named
// profile has been obeyed, and nothing that was saved is used with another client id or URL.
func TestAProfileIsNeverBent(t *testing.T) {
	mixtures := []string{""}
	for _, choices := range [][]string{
		{"default=prod", "default=sandbox", "default=demo", "default=old"},
		{"--profile=prod", "GRIDAUTH_PROFILE=sandbox", "--profile=demo"},
		{"GRIDAUTH_LOCAL=true", "--local=false"},
		{"GRID_BASE_URL=" + realURL, "--base-url=" + otherURL},
		{"GRIDAUTH_SANDBOX=true", "--sandbox=false"},
		{"GRID_CLIENT_ID=live", "GRID_CLIENT_ID=test"},
		{"GRID_API_TOKEN_ID=live"},
		{"file=cli," + otherURL},
	} {
		for _, earlier := range mixtures {
			for _, choice := range choices {
				mixtures = append(mixtures, earlier+" "+choice)
			}
		}
	}
	for _, settings := range mixtures {
		in := inputsOf(t, settings)
		got, err := chooseTarget(in)
		if err != nil {
			continue
		}
		p, hasProfile := in.file.Profiles[got.Profile]
		isAsSaved := p.Local == got.Local &&
			(p.Local || p.ClientID == got.API.ClientID && p.URL() == got.BaseURL && p.Sandbox == got.Sandbox)
		switch {
		case in.profile.isSet() && got.Profile != in.profile.value,
			hasProfile && !isAsSaved,
			!hasProfile && (got.Account == kim || got.API.stored != nil),
			got.API.ClientID == "cli" && got.BaseURL != otherURL,
			differ(in.variables().ClientID, got.API.ClientID):
			t.Errorf("%s: got %s", settings, summary(got))
		}
	}
}
