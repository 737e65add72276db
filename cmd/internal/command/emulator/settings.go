package emulator

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/emulator"
	"gridauth/pkg/statefile"
)

// settings are the flags that say how an emulator starts.
type settings struct {
	Config    emulator.Config
	SeedFiles []string

	flags *pflag.FlagSet
}

// defineFlags sets s to the defaults, and makes the flags that change it.
func (s *settings) defineFlags() {
	config := &s.Config
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.StringVar((*string)(&config.Protocol), "protocol", string(emulator.August2026),
		"Grid's behaviour at this `DATE`: 2026-05, 2026-08, 2026-12 or latest")
	flags.IntVar(&config.Accounts, "accounts", 1,
		"start with `N` accounts")
	flags.StringArrayVar(&s.SeedFiles, "seed", nil,
		"also start with the customers in this YAML or JSON `FILE`; may be repeated")
	flags.StringVar((*string)(&config.ErrorShape), "errors", string(emulator.BothShapes),
		"the `SHAPE` of errors: described, live or both")
	flags.BoolVar(&config.KeepRefreshed, "keep-refreshed", false,
		"leave a session active after it is refreshed")
	flags.BoolVar(&config.HostedSandbox, "hosted-sandbox", false,
		"take the shortcuts of Grid's hosted sandbox, such as unsigned exports")
	flags.BoolVar(&config.Production, "production", false,
		"rehearse production: random codes, 400 for a wrong one, and payloads that must be signed as they are")
	flags.BoolVar(&config.RandomCodes, "random-codes", false,
		"send codes that only /_emulator/inbox tells, in place of "+emulator.OTP)
	flags.BoolVar(&config.WrongCodeIs400, "wrong-code-400", false,
		"answer a wrong code with 400, as production does, in place of 401")
	flags.IntVar(&config.ChallengeLimit, "rate-limit", 0,
		"allow each credential `N` challenges a minute; 0 is no limit")
	flags.BoolVar(&config.RequireConsent, "require-consent", false,
		"refuse to create a customer who has not accepted Grid's agreements")
	flags.BoolVar(&config.AwaitConsent, "await-consent", false,
		"open no account until a new customer has accepted the End User Terms")
	flags.StringVar((*string)(&config.Verification), "verification", "",
		"open no account until a new customer is verified, in this `WAY`: documents or skip-paperwork")
	flags.StringSliceVar(&config.Currencies, "currency", nil,
		"give every wallet an account in this `CURRENCY` too, beside USDB")
	flags.StringSliceVar(&config.WaitingCurrencies, "waiting-currency", nil,
		"give every wallet an account in this `CURRENCY` that has yet to be provisioned")
	flags.BoolVar(&config.ListPerAccount, "list-per-account", false,
		"list a signer only under the account that it was made on")
	flags.BoolVar(&config.StampPerAccount, "stamp-per-account", false,
		"refuse a stamp from a session of another of the wallet's accounts")
	s.flags = flags
}

// define gives a command the flags, with their completions.
func (s *settings) define(f *command.Factory, cmd *cobra.Command) {
	s.defineFlags()
	cmd.Flags().AddFlagSet(s.flags)

	f.CompleteFlag(cmd, "protocol", complete.Fixed(
		ask.Option("2026-05", "plain codes, sealed session keys"),
		ask.Option("2026-08", "sealed codes, client-held keys"),
		ask.Option("2026-12", "sessions outlive credentials; EVM wallets, administrators"),
		ask.Option("latest", "the newest, now 2026-12"),
	))
	f.CompleteFlag(cmd, "errors", complete.Fixed(
		ask.Option("described", "{status, code, message}"),
		ask.Option("live", "{code, reason}"),
		ask.Option("both", "all four fields"),
	))
	f.CompleteFlag(cmd, "verification", complete.Fixed(
		ask.Option("documents", "every customer needs documents"),
		ask.Option("skip-paperwork", "a business is approved when it is submitted"),
	))
	for _, name := range []string{"currency", "waiting-currency"} {
		f.CompleteFlag(cmd, name, complete.Fixed(ask.Option("OUSD", "or any other code")))
	}
	f.CompleteFlag(cmd, "seed", complete.Files)
}

// given returns the settings that are on the command line.
func (s *settings) given() []*pflag.Flag {
	var flags []*pflag.Flag
	s.flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			flags = append(flags, flag)
		}
	})
	return flags
}

// differingFrom returns the names of the flags that were given, and that say something else than config.
func (s *settings) differingFrom(config emulator.Config) []string {
	var other settings
	other.defineFlags()
	other.Config = config

	var names []string
	for _, flag := range s.given() {
		same := strings.EqualFold(flag.Value.String(), other.flags.Lookup(flag.Name).Value.String())
		if flag.Name == "seed" {
			same = s.Config.Seed.Equal(config.Seed)
		}
		if !same {
			names = append(names, "--"+flag.Name)
		}
	}
	return names
}

// A constructor makes an emulator, in memory or on disk.
type constructor func(emulator.Config) (*emulator.Emulator, error)

// start makes an emulator with these settings, and reports bad ones as input errors.
func (s *settings) start(ctx context.Context, create constructor) (*emulator.Emulator, error) {
	switch {
	case s.Config.Accounts == 0:
		return nil, input.Errorf("--accounts must be at least 1")
	case s.Config.ChallengeLimit < 0:
		return nil, input.Errorf("--rate-limit cannot be negative")
	case slices.Contains(s.SeedFiles, ""):
		return nil, input.Errorf("--seed needs the name of a file")
	}
	if s.Config.Protocol == emulator.Latest {
		s.Config.Protocol = emulator.December2026 // The output then says which protocol that is.
	}
	if len(s.SeedFiles) > 0 {
		if err := s.readSeeds(ctx); err != nil {
			return nil, err
		}
	}
	e, err := input.Interruptible(ctx, func() (*emulator.Emulator, error) { return create(s.Config) })
	if err != nil {
		return nil, asInputError(err)
	}
	return e, nil
}

// readSeeds reads every --seed. A file that is given twice, under any name, is loaded once.
func (s *settings) readSeeds(ctx context.Context) error {
	var files []emulator.SeedFile
	for i, name := range s.SeedFiles {
		if slices.ContainsFunc(s.SeedFiles[:i], func(earlier string) bool { return isSameFile(earlier, name) }) {
			continue
		}
		raw, err := input.ReadFile(ctx, name, input.MaxList)
		if err != nil {
			return err
		}
		text, err := input.Text(name, raw)
		if err != nil {
			return err
		}
		files = append(files, emulator.SeedFile{Name: name, Data: []byte(text)})
	}
	seed, err := input.Interruptible(ctx, func() (*emulator.Seed, error) { return emulator.ParseSeedFiles(files...) })
	if err != nil {
		return asInputError(err)
	}
	s.Config.Seed = seed
	return nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || (errA == nil && errB == nil && os.SameFile(infoA, infoB))
}

// asInputError blames the settings for an error from the emulator, unless a signal or the disk caused it.
func asInputError(err error) error {
	_, unreadable := errors.AsType[*fs.PathError](err)
	if unreadable || errors.Is(err, statefile.ErrNewer) || errors.Is(err, context.Canceled) {
		return err
	}
	if errors.Is(err, emulator.ErrSeed) {
		problem := strings.TrimPrefix(err.Error(), emulator.ErrSeed.Error()+": ")
		return input.Errorf("%s", problem)
	}
	return input.Errorf("%v", err)
}
