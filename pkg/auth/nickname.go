package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gridauth/pkg/grid"
)

const maxNickname = 100

// CleanNickname returns s as Grid will store it, or says which of Grid's rules
// it breaks. A new passkey has stricter ones: see [passkey.CleanNickname].
func CleanNickname(s string) (string, error) {
	s = strings.TrimSpace(s)
	switch n := utf8.RuneCountInString(s); {
	case n == 0:
		return "", errors.New("the nickname is empty")
	case n > maxNickname:
		return "", fmt.Errorf("the nickname has %d characters; Grid allows %d", n, maxNickname)
	case !utf8.ValidString(s) || strings.ContainsAny(s, "<>") || strings.ContainsFunc(s, unicode.IsControl):
		return "", errors.New("the nickname cannot have <, > or a control character")
	}
	return s, nil
}

// Rename changes a credential's nickname, and nothing else about it. It needs no session.
func (a *Account) Rename(ctx context.Context, c grid.Credential, nickname string) (renamed grid.Credential, err error) {
	if nickname, err = CleanNickname(nickname); err != nil {
		return renamed, err
	}
	look := func() (listed bool, err error) {
		all, err := a.Credentials(ctx)
		i := slices.IndexFunc(all, func(other grid.Credential) bool { return other.ID == c.ID })
		if i >= 0 {
			renamed = all[i]
		}
		return i >= 0, err
	}
	in := intent{name: "credentials rename", target: target{c.ID, string(c.Type), nickname}}
	in.tookEffect = func() (bool, error) {
		listed, err := look()
		return listed && renamed.Nickname == nickname, err
	}
	err = a.unsigned(ctx, in, func() (err error) {
		renamed, err = a.client.RenameCredential(ctx, c.ID, nickname)
		return err
	})
	if errors.Is(err, grid.ErrUnsupported) {
		if listed, lookErr := look(); !listed && lookErr == nil {
			err = fmt.Errorf("%s has just been revoked", c.ID)
		}
	}
	return renamed, err
}
