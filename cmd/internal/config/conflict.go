package config

import (
	"fmt"
	"strconv"

	"gridauth/cmd/internal/input"
)

// SandboxHint is the hint for whatever works only in a sandbox. Beside a production profile, --sandbox is a conflict.
const SandboxHint = "if these API credentials are a sandbox's, and only then, add --sandbox\n" +
	"or, if they are in a profile, save that: gridauth profile add NAME --sandbox"

// A savedGrid is what a profile, or ~/.grid-credentials, says about which Grid. An empty field says nothing.
type savedGrid struct {
	// source is what messages call it.
	source string
	// profile is its name, if it is a profile.
	profile string
	// namedBy is the flag or variable that chose it. It is not set for a default.
	namedBy given

	local   bool
	baseURL string
	sandbox string // on or off
	api     Credentials
}

// savedGridOf returns what a profile says. Its URL and its sandbox switch belong to its
// client id, so with a client id it has a say in both, even if the file leaves them out.
func (in inputs) savedGridOf(name string, profile Profile) savedGrid {
	saved := savedGrid{source: "profile " + name, profile: name, namedBy: in.profile, local: profile.Local}
	hasClient := profile.ClientID != ""
	if hasClient {
		saved.api = fromProfile(name, profile)
	}
	if hasClient || profile.BaseURL != "" {
		saved.baseURL = profile.URL()
	}
	if hasClient || profile.Sandbox {
		saved.sandbox = strconv.FormatBool(profile.Sandbox)
	}
	return saved
}

func (in inputs) hasOtherClient(saved savedGrid) bool {
	return differ(in.variables().ClientID, saved.api.ClientID)
}

func (in inputs) hasOtherURL(saved savedGrid) bool {
	return differ(spellURL(in.baseURL.value), saved.baseURL)
}

// differ reports whether both values are set, and are not the same.
func differ(a, b string) bool {
	return a != "" && b != "" && a != b
}

// checkVariables refuses two pairs of variables that are for different client ids.
func (in inputs) checkVariables() error {
	sdk, cli := in.sdkVariables, in.cliVariables
	if !differ(sdk.ClientID, cli.ClientID) {
		return nil
	}
	return input.Errorf("%s are for one client id, but %s are for another", sdk.Source, cli.Source).
		WithHint("unset one of the two pairs")
}

// checkEmulator refuses the settings that name a server, when asker asks for the built-in emulator.
// GRID_BASE_URL alone names none: it only says where API credentials are sent.
func (in inputs) checkEmulator(asker, profile savedGrid) error {
	var other given
	var says string
	switch {
	case in.baseURL.isFlag():
		other, says = in.baseURL, "names a server"
	case in.local.isOn() && in.local.isFlag():
		return nil
	case in.profile.isSet() && !profile.local:
		other, says = in.profile, "names "+profile.source+", which is for a server"
	case in.variables().Source != "":
		other, says = given{source: in.variables().Source}, "are set, for a server"
	case in.local.isOff():
		other, says = in.local, "turns it off"
	case in.sandbox.isOff():
		other, says = in.sandbox, "says that this is production"
	default:
		return nil
	}
	message := fmt.Sprintf("%s asks for the built-in emulator, but %s %s", asker.source, other.source, says)
	return in.conflict(message, other, asker)
}

// checkServer refuses the settings that disagree with saved.
func (in inputs) checkServer(saved savedGrid) error {
	switch {
	case in.hasOtherClient(saved):
		variables := given{source: in.variables().Source}
		message := fmt.Sprintf("%s is for the client id %s, but %s are for another",
			saved.source, saved.api.ClientID, variables.source)
		return in.conflict(message, variables, saved)

	case in.hasOtherURL(saved):
		subject := saved.source
		if saved.api.Source != "" && in.variables().Source == "" {
			subject = "the secret of " + subject
		}
		message := fmt.Sprintf("%s was saved for %s, but %s names %s",
			subject, saved.baseURL, in.baseURL.source, spellURL(in.baseURL.value))
		return in.conflict(message, in.baseURL, saved)

	case differ(in.sandbox.value, saved.sandbox):
		kind := map[string]string{on: "a sandbox", off: "production"}
		message := fmt.Sprintf("%s is for %s, but %s says that this is %s",
			saved.source, kind[saved.sandbox], in.sandbox.source, kind[in.sandbox.value])
		flag := "--sandbox"
		if in.sandbox.isOff() {
			flag = "--sandbox=false"
		}
		hint := in.sandbox.howToDrop() + "\nor, if the profile is wrong, " + addAgainHint(saved.profile) + " " + flag
		return input.Errorf("%s", message).WithHint(hint)

	default:
		return nil
	}
}

// conflict returns the error for a setting that disagrees with saved. Its hint says how to drop either.
func (in inputs) conflict(message string, setting given, saved savedGrid) error {
	var otherWay string
	switch {
	case saved.namedBy.isSet():
		otherWay = saved.namedBy.howToDrop()
	case in.variables().Source != "" && !in.baseURL.isSet():
		otherWay = "set " + Variable(KeyBaseURL) + " too, and the variables replace " + saved.source
	default:
		otherWay = "choose a profile that agrees, with --profile"
	}
	return input.Errorf("%s", message).WithHint(setting.howToDrop() + "\nor " + otherWay)
}
