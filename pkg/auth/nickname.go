package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	n := utf8.RuneCountInString(s)
	switch {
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
	nickname, err = CleanNickname(nickname)
	if err != nil {
		return renamed, err
	}
	if c.Type == grid.EVMWallet && a.config.Wallets != nil {
		a.warnUnsaved(a.config.Wallets.NoteRename(ctx, cmp.Or(c.AccountID, a.ID()), c, nickname))
	}
	s := a.newSigning(need{})
	defer s.release()

	// find reads the credential as Grid now lists it.
	find := func() (found bool, err error) {
		all, err := a.Credentials(ctx)
		for _, other := range all {
			if other.ID == c.ID {
				renamed = other
				return true, nil
			}
		}
		return false, err
	}
	err = s.run(ctx, change{
		name:   "credentials rename",
		target: target{id: c.ID, kind: string(c.Type), nickname: nickname},
		stamp:  noStamp,
		send: func() (err error) {
			renamed, err = a.client.RenameCredential(ctx, c.ID, nickname)
			if err == nil && renamed.Nickname == c.Nickname && nickname != c.Nickname {
				return errReplyUnchanged()
			}
			return err
		},
		look: func() (bool, error) {
			found, err := find()
			return found && renamed.Nickname == nickname, err
		},
	})

	// Grid answers for an unknown credential as it does for an unknown route.
	if errors.Is(err, grid.ErrUnsupported) {
		found, lookErr := find()
		if lookErr == nil && !found {
			return renamed, fmt.Errorf("%s has just been revoked", c.ID)
		}
	}
	return renamed, err
}
