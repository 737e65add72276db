package config

import (
	"context"
	"slices"

	"gridauth/cmd/internal/input"
)

// Saving a default that a variable overrides would succeed, and the next command would be
// about something else. The checks in this file refuse that, and any setting that is
// about to be saved with a client id that it is not for.

// CheckDefaultAccount returns an error if GRIDAUTH_ACCOUNT would override accountID as the default.
func (s *Settings) CheckDefaultAccount(accountID string) error {
	variable := s.variables.account
	named, _ := input.ID(input.Account, variable.value) // an invalid value is not this account either
	if !variable.isSet() || named == accountID {
		return nil
	}
	return input.Errorf("%s names another account, and would override %s as the default", variable.source, accountID).
		WithHint(variable.howToDrop() + ", and run this again")
}

// CheckDefaultProfile returns an error if, with the variables that are set, a command would not
// use this profile as the default.
func (s *Settings) CheckDefaultProfile(name string, profile Profile) error {
	in := s.variables
	in.file = &File{Profile: name, Profiles: map[string]Profile{name: profile}}
	in.account = given{} // it has no say in which Grid

	overriding := in.profile
	if chosen, _, _ := in.findProfile(); chosen == name {
		next, err := chooseTarget(in)
		if err != nil || next.Profile == name {
			return err
		}
		overriding = given{source: in.variables().Source}
		if in.local.isOn() {
			overriding = in.local
		}
	}
	return input.Errorf("%s would override profile %s as the default", overriding.source, name).
		WithHint(overriding.howToDrop())
}

// CheckNewProfile returns an error unless the settings can be saved as the profile name. clientID
// is the value of --client-id, and old is the profile that is replaced. Either may be empty.
func (s *Settings) CheckNewProfile(name, clientID string, old Profile) error {
	switch {
	case s.conflict != nil:
		return s.conflict
	case s.ShortAccount != "":
		return input.Errorf("--account: this command needs the whole id")
	}
	isVariable := func(key string) bool { return s.Sources[key] == Variable(key) }

	isOtherClient := clientID != "" && s.Local || differ(input.Trim(clientID), s.API.ClientID)
	for _, key := range []string{KeyLocal, KeyBaseURL, KeySandbox, KeyAccount} {
		if isVariable(key) && isOtherClient {
			return input.Errorf("%s goes with other API credentials than those of --client-id", Variable(key)).
				WithHint("unset " + Variable(key) + ", or leave out --client-id")
		}
	}

	// A flag may change which Grid a profile is for, and so may the variables of a whole server.
	// One that is merely left over may not.
	in := s.variables
	saved := in.savedGridOf(name, old)
	saved.namedBy = given{}
	var key string
	switch {
	case in.replaces(saved):
		return nil
	case isVariable(KeyLocal) && s.Local && old.ClientID != "":
		key = KeyLocal
	case isVariable(KeyBaseURL) && in.hasOtherURL(saved):
		key = KeyBaseURL
	case isVariable(KeySandbox) && differ(in.sandbox.value, saved.sandbox):
		key = KeySandbox
	default:
		return nil
	}
	return input.Errorf("%s would change which Grid profile %s is for", Variable(key), name).
		WithHint("unset " + Variable(key) + "; or, if you mean that, give --" + key)
}

// SaveAccount makes accountID the default account, or clears the default if it is empty.
// With a customerID, the default is that customer's whole wallet. It is saved in the
// profile if there is one, and otherwise in the list of default accounts.
func (s *Settings) SaveAccount(ctx context.Context, accountID, customerID string) error {
	return Update(ctx, s.Dirs, func(f *File) error {
		if profile, ok := f.Profiles[s.Profile]; ok {
			profile.Account = accountID
			profile.Customer = customerID
			f.Profiles[s.Profile] = profile
			return nil
		}
		if accountID == "" {
			f.DefaultAccounts = slices.DeleteFunc(f.DefaultAccounts, s.owns)
			return nil
		}
		saved := DefaultAccount{BaseURL: s.BaseURL, ClientID: s.API.ClientID, Account: accountID, Customer: customerID}
		if i := slices.IndexFunc(f.DefaultAccounts, s.owns); i >= 0 {
			f.DefaultAccounts[i] = saved
			return nil
		}
		f.DefaultAccounts = append(f.DefaultAccounts, saved)
		return nil
	})
}
