package emulator

import (
	"context"
	"slices"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// StartedWith returns the settings and the seed that the state started with. They
// differ from the emulator's own [Config] if another one created its StateFile.
func (e *Emulator) StartedWith(ctx context.Context) (Config, error) {
	var origin model.Origin
	err := e.store.View(ctx, func(state *store.State) { origin = state.Origin() })
	return configOf(origin), err
}

// configOf is the reverse of [Config.origin].
func configOf(origin model.Origin) Config {
	c := Config{
		Protocol:          Protocol(origin.Protocol),
		Accounts:          origin.Accounts,
		ErrorShape:        ErrorShape(origin.ErrorShape),
		KeepRefreshed:     origin.KeepRefreshed,
		HostedSandbox:     origin.HostedSandbox,
		Production:        origin.Production,
		RequireConsent:    origin.RequireConsent,
		AwaitConsent:      origin.AwaitConsent,
		Verification:      Verification(origin.Verification),
		RandomCodes:       origin.RandomCodes,
		WrongCodeIs400:    origin.WrongCodeIs400,
		ChallengeLimit:    origin.ChallengeLimit,
		Currencies:        slices.Clone(origin.Currencies),
		WaitingCurrencies: slices.Clone(origin.WaitingCurrencies),
		ListPerAccount:    origin.ListPerAccount,
		StampPerAccount:   origin.StampPerAccount,
	}
	if files := origin.Files(); len(files) > 0 {
		c.Seed = &Seed{files: &files}
	}
	return c
}

// Equal reports whether two seeds have the same text, whatever their files are called. Either may be nil.
func (s *Seed) Equal(other *Seed) bool {
	files := Config{Seed: s}.origin().Files()
	otherFiles := Config{Seed: other}.origin().Files()
	return slices.EqualFunc(files, otherFiles, func(a, b model.SeedFile) bool { return a.Text == b.Text })
}
