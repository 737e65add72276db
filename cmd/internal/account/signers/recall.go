package signers

import (
	"cmp"

	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// AsLists turns signers that were saved back into Grid's objects, with the fields that a [Signer] keeps.
func AsLists(saved []Signer) auth.Lists {
	var l auth.Lists
	for _, x := range saved {
		switch x.Kind {
		case Credential, Admin:
			l.Credentials = append(l.Credentials, grid.Credential{
				ID:             x.ID,
				Type:           grid.CredentialType(x.Type),
				Nickname:       x.Nickname,
				AdminReference: x.AdminReference,
				Status:         x.Status,
				CreatedAt:      x.Since,
			})
		case Session:
			l.Sessions = append(l.Sessions, grid.Session{
				ID:             x.ID,
				Type:           grid.CredentialType(x.Type),
				Nickname:       x.Nickname,
				AdminReference: x.AdminReference,
				CreatedAt:      x.Since,
			})
		case DelegatedKey:
			l.Keys = append(l.Keys, grid.DelegatedKey{
				ID:        x.ID,
				Nickname:  x.Nickname,
				Status:    cmp.Or(x.Status, "ACTIVE"),
				CardID:    x.CardID,
				CreatedAt: x.Since,
			})
		}
	}
	return l
}
