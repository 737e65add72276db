package env

import (
	"slices"
	"time"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

// KeyCustomer is the flag that names an account by its customer.
const KeyCustomer = "customer"

// KeyReason is the flag that says why something is done.
const KeyReason = "reason"

const (
	keyAllow  = "allow-activity"
	maxReason = 500
)

// ParseReason refuses a reason that is too long for the history.
func ParseReason(reason string) (string, error) {
	if len(reason) > maxReason {
		return "", input.Errorf("--reason is longer than the limit of %d bytes", maxReason)
	}
	return reason, nil
}

// Flags are the global flags. Those that are also settings are read by package config.
type Flags struct {
	Customer        string
	JSON            bool
	JQ              string
	Yes             bool
	NoInput         bool
	Reason          string
	Timeout         time.Duration
	AllowActivities []string
	Debug           bool

	set *pflag.FlagSet
}

// AddFlags defines the global flags in set.
func AddFlags(set *pflag.FlagSet) *Flags {
	f := &Flags{set: set}
	set.String(config.KeyAccount, "", "the Global Account: its `ID`, bare UUID or short id")
	set.StringVar(&f.Customer, KeyCustomer, "", "the account of this `CUSTOMER`: an id, email or phone")
	set.String(config.KeyProfile, "", "use the saved profile `NAME`")
	set.String(config.KeyBaseURL, "", "Grid's `URL`: https, or http on loopback")
	set.Bool(config.KeySandbox, false, "the API credentials are a sandbox's")
	set.Bool(config.KeyLocal, false, "use the built-in emulator; implies --sandbox")
	set.String(config.KeyKeystore, "", "the `STORE` for keys: keyring (default) or file")
	set.String(config.KeyKeyMode, "", "session key `MODE`: auto (default), client-held, sealed")
	set.BoolVar(&f.JSON, "json", false, "print JSON")
	set.StringVar(&f.JQ, "jq", "", "filter the JSON with the jq expression `EXPR`")
	set.BoolVarP(&f.Yes, "yes", "y", false, "do not ask for confirmation")
	set.BoolVar(&f.NoInput, "no-input", false, "never prompt")
	set.StringVar(&f.Reason, KeyReason, "", "`TEXT` for the history, such as a ticket number")
	set.DurationVar(&f.Timeout, "timeout", grid.DefaultTimeout,
		"how long one operation waits for Grid; unless given, 2m once Grid is processing it")
	set.StringArrayVar(&f.AllowActivities, keyAllow, nil,
		"sign a payload of this `TYPE`, which gridauth does not know; may be repeated")
	set.BoolVar(&f.Debug, "debug", false, "trace HTTP on standard error, with secrets redacted")
	return f
}

// Check refuses flags that no command could work with.
func (f *Flags) Check() error {
	if f.Timeout <= 0 {
		return input.Errorf("--timeout must be more than zero")
	}
	if _, err := ParseReason(f.reason()); err != nil {
		if !f.Given(KeyReason) {
			return input.Errorf("%s: %v", config.Variable(KeyReason), err)
		}
		return err
	}
	if f.Given(KeyCustomer) && f.Given(config.KeyAccount) {
		return input.Errorf("--account and --customer both name the account; give one")
	}
	// An unset shell variable must not quietly become the default account.
	for _, name := range []string{config.KeyAccount, KeyCustomer, config.KeyProfile, config.KeyBaseURL} {
		if f.Given(name) && input.Trim(f.set.Lookup(name).Value.String()) == "" {
			return input.Errorf("--%s is empty", name)
		}
	}
	return nil
}

// reason is --reason or, without it, its variable.
func (f *Flags) reason() string {
	if f.Given(KeyReason) {
		return f.Reason
	}
	return input.Variable(config.Variable(KeyReason))
}

// Given reports whether a flag is on the command line.
func (f *Flags) Given(name string) bool { return f.set.Changed(name) }

// NamesAccount reports whether the command line itself names an account.
func (f *Flags) NamesAccount() bool { return f.Given(config.KeyAccount) || f.Given(KeyCustomer) }

// Local reports whether --local is on the command line, and true.
func (f *Flags) Local() bool {
	local, _ := f.set.GetBool(config.KeyLocal) // AddFlags has defined it, so this cannot fail
	return local
}

// args returns those of the named flags that were given, as they would be typed.
func (f *Flags) args(names ...string) []string {
	var args []string
	for _, name := range names {
		flag := f.set.Lookup(name)
		if !flag.Changed {
			continue
		}
		switch {
		case flag.Value.Type() != "bool":
			args = append(args, "--"+name, flag.Value.String())
		case flag.Value.String() == "true":
			args = append(args, "--"+name)
		default:
			args = append(args, "--"+name+"=false")
		}
	}
	return args
}

func (f *Flags) scope() cmdline.Scope {
	return cmdline.Scope{
		Environment: f.args(
			config.KeyProfile,
			config.KeyLocal,
			config.KeyBaseURL,
			config.KeySandbox,
			config.KeyKeystore,
			config.KeyKeyMode,
		),
		Account: f.args(config.KeyAccount, KeyCustomer),
	}
}

// Inherited returns the flags, beyond its scope, that a command passes on to one that it runs.
func (f *Flags) Inherited() []string {
	args := f.args("timeout", "debug", KeyReason)
	for _, activityType := range f.AllowActivities {
		args = append(args, "--"+keyAllow, activityType)
	}
	return args
}

// in returns these flags with another scope.
func (f *Flags) in(scope cmdline.Scope) (*Flags, error) {
	other := AddFlags(pflag.NewFlagSet("gridauth", pflag.ContinueOnError))
	err := other.set.Parse(slices.Concat(scope.Environment, scope.Account, f.Inherited()))
	return other, err
}
