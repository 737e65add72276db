package lockdown

import (
	"fmt"
	"path/filepath"
	"strings"

	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
)

// again returns the command that goes on with this lockdown, with more flags and targets.
func (r *run) again(flags string, targets ...string) string {
	if r.Confirm.Yes() {
		flags += " --yes"
	}
	if r.files.named != nil {
		flags += " --report " + cmdline.Quote(filepath.ToSlash(r.files.named.path))
	}
	return r.account.Scope.Suggest("lockdown", targets...) + flags
}

// keepFlags returns a --keep for each of names.
func keepFlags(names []string) string {
	var flags string
	for _, name := range names {
		flags += " --keep " + cmdline.Quote(name)
	}
	return flags
}

// appearedHint says what to do about what has appeared during the lockdown.
func (r *run) appearedHint() string {
	targets := r.report.NextTargets()
	for _, x := range signers.Without(r.report.Undecided(), r.report.Appeared) {
		targets = append(targets, x.ID)
	}
	hint := "unless the customer did that, someone is still in the account: " + r.again("", targets...)
	if len(targets) > 0 {
		hint += "\nif the customer did: " + r.again(keepFlags(targets))
	}
	if len(r.report.NewAddresses) > 0 && r.report.Customer != nil {
		hint += "\n" + r.addressHint()
	}
	return hint
}

// keepAddressHint is the way out for a customer who has changed their own address during a lockdown.
func (r *run) keepAddressHint() string {
	return "if the customer changed the address themselves: " + r.again(keepFlags(r.report.NewAddresses))
}

// addressHint says what to do about an address that has changed during the lockdown.
func (r *run) addressHint() string {
	lines := []string{"whoever gets codes at a new address can log in"}
	changeBack := func(flag, first, current string) {
		if first != "" && first != current {
			lines = append(lines, "to change it back: "+r.account.Scope.Suggest("contact set "+flag, first))
		}
	}
	changeBack("--email", r.report.AddressesAtStart.Email, r.report.Customer.Email)
	changeBack("--phone", r.report.AddressesAtStart.PhoneNumber, r.report.Customer.PhoneNumber)
	return strings.Join(append(lines, r.keepAddressHint()), "\n")
}

// notComplete is the error of a lockdown that err stopped before its end.
func (r *run) notComplete(err error) error {
	if !r.begun {
		return err
	}
	hint := r.howToGoOn(err)
	for _, x := range r.report.Appeared {
		hint += "\n" + ui.Line("unless the customer added it, name this too, as it has appeared meanwhile: "+x.Label())
	}
	for _, address := range r.report.NewAddresses {
		hint += "\n" + ui.Line("check with the customer, as their address has changed meanwhile: "+address)
	}
	err = fmt.Errorf("the lockdown is not complete: %w", err)
	return failure.WithHint(err, hint)
}

// howToGoOn says how to finish a lockdown that err has stopped.
func (r *run) howToGoOn(err error) string {
	scope := r.account.Scope
	if other := r.report.AccountNeedingLogin(); other != "" {
		scope.Account = []string{"--" + config.KeyAccount, other}
		return "Grid may want a login on another of the wallet's accounts: " + scope.Suggest("login") +
			"\nthen run this again with that --account, and it goes on from here"
	}
	class := failure.Judge(err, scope)
	switch class.Exit {
	case failure.ExitUsage:
		return class.Hint
	case failure.ExitNoSession:
		return class.Hint + "\nthen run the same command again, and it goes on from here"
	default:
		return "run the same command again, and it goes on from here; this machine stays logged in until then"
	}
}
