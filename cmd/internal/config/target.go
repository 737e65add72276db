package config

import (
	"slices"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

// A Target is which Grid and which customer a run is about.
type Target struct {
	// Profile is the name of the profile that describes this Grid, if any.
	Profile string
	BaseURL string
	Sandbox bool
	Local   bool
	API     Credentials
	// EmulatorSigner, if set, is trusted in place of the signers of production.
	EmulatorSigner *walletkey.PublicKey

	// Account is empty if none is set.
	Account string
	// ShortAccount is set instead if --account has a short id, which must be looked up.
	ShortAccount string
	// Customer is the id of a customer who was saved as the default. The run is
	// then about their whole wallet, of which Account is the one to log in on.
	Customer string

	// Sources says where each setting came from, by its key.
	Sources map[string]string
}

// Environment returns production, sandbox or local.
func (t *Target) Environment() string {
	switch {
	case t.Local:
		return "local"
	case t.Sandbox:
		return "sandbox"
	default:
		return "production"
	}
}

// HasAccount reports whether an account or a customer is set.
func (t *Target) HasAccount() bool {
	return t.Account != "" || t.Customer != ""
}

// inputs are all that has a say in the [Target].
type inputs struct {
	// Each of these is a flag or, without the flag, its variable.
	profile, local, baseURL, sandbox, account given
	// emulatorSigner is only ever a variable.
	emulatorSigner given
	// sdkVariables and cliVariables are the API credentials in the variables of Grid's SDKs and of its CLI.
	sdkVariables, cliVariables Credentials

	file     *File
	filePath string
	// gridFile is ~/.grid-credentials. It counts only if [inputs.needsGridFile].
	gridFile savedGrid
}

// chooseTarget works out which Grid and which customer. It does no I/O.
//
// Settings that disagree are an error, with two exceptions. The flag --local wins over every
// variable and profile. And a saved default gives way to settings that name a whole environment.
func chooseTarget(in inputs) (Target, error) {
	name, profile, err := in.findProfile()
	if err != nil {
		return Target{}, err
	}
	saved := in.savedGridOf(name, profile)

	var t Target
	var profileApplies bool
	if in.local.isOn() || profile.Local && !in.replaces(saved) {
		t, err = in.chooseEmulator(saved)
		profileApplies = profile.Local
	} else {
		profileApplies = name != "" && !in.replaces(saved)
		if !profileApplies {
			saved = savedGrid{}
		}
		t, err = in.chooseServer(saved)
	}
	if err != nil {
		return Target{}, err
	}

	var defaults DefaultAccount
	defaultsSource := in.filePath
	if i := slices.IndexFunc(in.file.DefaultAccounts, t.owns); i >= 0 {
		defaults = in.file.DefaultAccounts[i]
	}
	if profileApplies {
		t.Profile = name
		t.Sources[KeyProfile] = in.profile.or(name, in.filePath).source
		if profile.Account != "" || profile.Customer != "" {
			defaults = DefaultAccount{Account: profile.Account, Customer: profile.Customer}
			defaultsSource = saved.source
		}
	}
	return t, t.chooseAccount(in.account, defaults, defaultsSource)
}

// findProfile returns the profile that is named, or else the default. The name is empty if there is neither.
func (in inputs) findProfile() (name string, profile Profile, err error) {
	name = in.profile.value
	if !in.profile.isSet() {
		name, err = in.file.Default()
	}
	if name == "" || err != nil {
		return "", Profile{}, err
	}
	return in.file.Find(name)
}

// variables returns the API credentials in the variables.
func (in inputs) variables() Credentials {
	if in.sdkVariables.Source != "" {
		return in.sdkVariables
	}
	return in.cliVariables
}

// namesWholeServer reports whether flags and variables give both API credentials and a URL.
func (in inputs) namesWholeServer() bool {
	return in.variables().Source != "" && in.baseURL.isSet()
}

// replaces reports whether saved is only a default, and flags and variables name the whole of another server.
func (in inputs) replaces(saved savedGrid) bool {
	if saved.namedBy.isSet() || !in.namesWholeServer() {
		return false
	}
	return saved.local || in.hasOtherClient(saved) || in.hasOtherURL(saved)
}

// needsGridFile reports whether ~/.grid-credentials has a say. It is otherwise not even read.
func (in inputs) needsGridFile() bool {
	_, profile, err := in.findProfile()
	return err == nil && !in.local.isOn() && !in.namesWholeServer() && !profile.Local && profile.ClientID == ""
}

// chooseEmulator returns the built-in emulator, which --local, its variable or the profile asks for.
func (in inputs) chooseEmulator(profile savedGrid) (Target, error) {
	asker := profile
	if in.local.isOn() {
		asker = savedGrid{source: in.local.source, namedBy: in.local, local: true}
	}
	if err := in.checkEmulator(asker, profile); err != nil {
		return Target{}, err
	}
	source := asker.source
	return Target{
		BaseURL: LocalURL,
		Sandbox: true,
		Local:   true,
		API:     Credentials{ClientID: emulator.ClientID, Source: source, secret: emulator.ClientSecret},
		Sources: map[string]string{KeyLocal: source, KeySandbox: source, KeyBaseURL: source},
	}, nil
}

// chooseServer returns a Grid that is reached by its URL. profile is empty if none applies.
func (in inputs) chooseServer(profile savedGrid) (Target, error) {
	if err := in.checkVariables(); err != nil {
		return Target{}, err
	}
	if in.baseURL.isSet() {
		if _, err := grid.ParseBaseURL(in.baseURL.value); err != nil {
			return Target{}, invalid(in.baseURL.source, err)
		}
	}

	// Each in turn must agree with what is settled so far, and fills in what is not.
	api := in.variables()
	for _, saved := range []savedGrid{profile, in.gridFile} {
		if err := in.checkServer(saved); err != nil {
			return Target{}, err
		}
		in.baseURL = in.baseURL.or(saved.baseURL, saved.source)
		in.sandbox = in.sandbox.or(saved.sandbox, saved.source)
		if api.Source == "" {
			api = saved.api
		}
		if saved.api.Source != "" || in.namesWholeServer() {
			break
		}
	}

	address := in.baseURL.or(grid.DefaultBaseURL, SourceDefault)
	sandbox := in.sandbox.or(off, SourceDefault)
	baseURL, err := grid.ParseBaseURL(address.value)
	if err != nil {
		return Target{}, invalid(address.source, err)
	}
	t := Target{
		BaseURL: baseURL,
		Sandbox: sandbox.isOn(),
		API:     api,
		Sources: map[string]string{KeySandbox: sandbox.source, KeyBaseURL: address.source},
	}
	return t, t.chooseSigner(in.emulatorSigner)
}

// chooseSigner trusts an emulator's signer. Anyone can sign as that, so the server must be an emulator on
// this machine. A tunnel to Grid has a loopback URL too, but not the emulator's client id.
func (t *Target) chooseSigner(signer given) error {
	if !signer.isSet() {
		return nil
	}
	const conflict = "%s is only for an emulator on this machine, but the %s is %s (from %s)"
	if !grid.IsLoopback(t.BaseURL) {
		return input.Errorf(conflict, signer.source, "base URL", t.BaseURL, t.Sources[KeyBaseURL]).
			WithHint(signer.howToDrop())
	}
	if differ(t.API.ClientID, emulator.ClientID) {
		return input.Errorf(conflict, signer.source, "client id", "another", t.API.Source).WithHint(signer.howToDrop())
	}
	key, err := walletkey.ParsePublicKey(signer.value)
	if err != nil {
		return invalid(signer.source, err)
	}
	t.EmulatorSigner = &key
	t.Sources[KeyEmulatorSigner] = signer.source
	return nil
}

// chooseAccount sets the account that is named, or else the default that source has saved for this Grid.
func (t *Target) chooseAccount(named given, saved DefaultAccount, source string) (err error) {
	if !named.isSet() && saved.Customer != "" {
		t.Sources[KeyAccount] = source
		t.Customer, err = input.ID(input.Customer, saved.Customer)
		if err != nil {
			return invalid(source, err)
		}
	}
	account := named.or(saved.Account, source)
	if t.Local && t.Customer == "" {
		account = account.or(emulator.AccountID, t.Sources[KeyLocal])
	}
	if !account.isSet() {
		return nil
	}
	t.Sources[KeyAccount] = account.source
	if end, isShort := input.ShortID(account.value); isShort && account.isFlag() {
		t.ShortAccount = end
		return nil
	}
	t.Account, err = input.ID(input.Account, account.value)
	if err != nil {
		return invalid(account.source, err)
	}
	return nil
}

// owns reports whether d was saved for this Grid and these API credentials.
func (t *Target) owns(d DefaultAccount) bool {
	return d.BaseURL == t.BaseURL && d.ClientID == t.API.ClientID
}
