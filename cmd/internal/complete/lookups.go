package complete

import (
	"context"
	"maps"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/view"
)

// OnAccount returns a Lookup that opens the account, and passes it to lookUp.
func OnAccount(lookUp func(context.Context, *account.Account) []ask.Choice) Lookup {
	return func(ctx context.Context, e *env.Env) []ask.Choice {
		a, err := e.Account(ctx)
		if err != nil {
			return nil
		}
		return lookUp(ctx, a)
	}
}

// Credentials looks up the credentials that pass a filter. The names of each are
// its type if that names no other, its nickname, and its id.
func Credentials(f resolve.Filter) Lookup {
	return OnAccount(func(ctx context.Context, a *account.Account) []ask.Choice {
		var choices []ask.Choice
		all, _ := a.Credentials(ctx)
		ages := signers.Snapshot{At: a.Client.Now(), Credentials: all}.Ages()
		for _, c := range f.Apply(all) {
			if name := resolve.ShortName(c, all); name != c.ID {
				choices = append(choices, ask.Choice{Value: name, About: c.Nickname + ", " + ages[c.ID], Of: c.ID})
			}
			namesIt := func(ref string) bool {
				found, err := resolve.Credential(all, ref, f)
				return err == nil && found.ID == c.ID
			}
			if name, ok := resolve.ByNickname(c.Nickname, c.ID, namesIt); ok {
				choices = append(choices, ask.Choice{Value: name, About: ages[c.ID], Of: c.ID})
			}
			choices = append(choices, ask.Option(c.ID, view.Credential(c)))
		}
		return choices
	})
}

// Profiles looks up the saved profiles.
func Profiles(ctx context.Context, e *env.Env) []ask.Choice {
	m, err := e.WithoutProfile()
	if err != nil {
		return nil
	}
	file, err := config.ReadFile(ctx, m.Settings.Dirs)
	if err != nil {
		return nil
	}
	var choices []ask.Choice
	for _, name := range slices.Sorted(maps.Keys(file.Profiles)) {
		profile := view.Profile{Profile: file.Profiles[name]}
		choices = append(choices, ask.Option(name, profile.About()))
	}
	return choices
}
