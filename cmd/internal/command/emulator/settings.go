package emulator

import (
	"context"
	"errors"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/emulator"
	"gridauth/pkg/statefile"
)

// settings are the flags that say how an emulator starts.
type settings struct {
	Config   emulator.Config
	SeedFile string

	flags *pflag.FlagSet
}

func (s *settings) define(cmd *cobra.Command) {
	f, c := pflag.NewFlagSet("", pflag.ContinueOnError), &s.Config
	f.StringVar((*string)(&c.Protocol), "protocol", string(emulator.August2026), "Grid's behaviour at this `DATE`: 2026-05, 2026-08, 2026-12 or latest")
	f.IntVar(&c.Accounts, "accounts", 1, "start with `N` accounts")
	f.StringVar(&s.SeedFile, "seed", "", "also start with the customers in this YAML or JSON `FILE`")
	f.StringVar((*string)(&c.ErrorShape), "errors", string(emulator.BothShapes), "the `SHAPE` of errors: described, live or both")
	f.BoolVar(&c.KeepRefreshed, "keep-refreshed", false, "leave a session active after it is refreshed")
	f.BoolVar(&c.HostedSandbox, "hosted-sandbox", false, "take the shortcuts of Grid's hosted sandbox, such as its literal signature")
	f.BoolVar(&c.RandomCodes, "random-codes", false, "send codes that only /_emulator/inbox tells, in place of "+emulator.OTP)
	f.IntVar(&c.ChallengeLimit, "rate-limit", 0, "allow each credential `N` challenges a minute; 0 is no limit")
	f.BoolVar(&c.RequireConsent, "require-consent", false, "refuse to create a customer who has not accepted Grid's agreements")
	s.flags = f
	cmd.Flags().AddFlagSet(f)
	complete.Flag(cmd, "protocol", complete.Fixed(
		ask.Option("2026-05", "plain codes, sealed session keys"), ask.Option("2026-08", "sealed codes, client-held keys"),
		ask.Option("2026-12", "sessions outlive credentials; EVM wallets, administrators"), ask.Option("latest", "the newest, now 2026-12")))
	complete.Flag(cmd, "errors", complete.Fixed(
		ask.Option("described", "{status, code, message}"), ask.Option("live", "{code, reason}"), ask.Option("both", "all four fields")))
	complete.Flag(cmd, "seed", complete.Files)
}

// given returns the names of the settings that are on the command line.
func (s *settings) given() (names []string) {
	s.flags.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			names = append(names, "--"+f.Name)
		}
	})
	return names
}

// start makes an emulator with these settings, and reports bad ones as input errors.
func (s *settings) start(ctx context.Context, create func(emulator.Config) (*emulator.Emulator, error)) (e *emulator.Emulator, err error) {
	c := &s.Config
	switch {
	case c.Accounts == 0:
		return nil, input.Errorf("--accounts must be at least 1")
	case c.ChallengeLimit < 0:
		return nil, input.Errorf("--rate-limit cannot be negative")
	case s.SeedFile == "" && s.flags.Changed("seed"):
		return nil, input.Errorf("--seed needs the name of a file")
	case c.Protocol == emulator.Latest:
		c.Protocol = emulator.December2026 // so that output says which that is
	}
	if s.SeedFile != "" {
		text, readErr := readText(ctx, s.SeedFile)
		if readErr != nil {
			return nil, readErr
		}
		c.Seed, err = emulator.ParseSeed([]byte(text))
	}
	if err == nil {
		e, err = create(*c)
	}
	_, unreadable := errors.AsType[*fs.PathError](err)
	switch {
	case err == nil, unreadable, errors.Is(err, statefile.ErrNewer):
		return e, err
	case errors.Is(err, emulator.ErrSeed):
		return nil, input.Errorf("%s, %s", s.SeedFile, strings.TrimPrefix(err.Error(), emulator.ErrSeed.Error()+": "))
	default:
		return nil, input.Errorf("%v", err)
	}
}

func readText(ctx context.Context, path string) (string, error) {
	raw, err := input.ReadFile(ctx, path, input.MaxList)
	if err != nil {
		return "", err
	}
	return input.Text(path, raw)
}
