package logout

import (
	"cmp"
	"context"
	"fmt"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// heldByAccount returns the accounts of this Grid on which this machine may hold
// a session, each with those that it knows of. With an error, there may be more.
func heldByAccount(ctx context.Context, g *env.Grid) (held map[string][]grid.Session, problem error) {
	held = map[string][]grid.Session{}
	store := g.Records()
	records, err := store.All()
	if err != nil {
		problem = fmt.Errorf("a record could not be read, so its sessions may go on: %w", err)
	}
	for _, record := range records {
		if record.AccountID == "" || len(record.Sessions)+len(record.PendingKeys) == 0 {
			continue
		}
		held[record.AccountID] = nil
		for _, h := range record.Sessions {
			held[record.AccountID] = append(held[record.AccountID], h.Grid)
		}
	}
	return held, cmp.Or(problem, addDamaged(store, records, held), addOthers(ctx, g, held))
}

// addDamaged adds the accounts whose records have been set aside. A file's name is a
// hash, so only an account that has a record again can be told from it.
func addDamaged(store *session.Store, records []session.State, held map[string][]grid.Session) error {
	var known []string
	for _, record := range records {
		if path, _ := store.SetAside(record.AccountID); path != "" {
			known = append(known, record.AccountID)
			held[record.AccountID] = append([]grid.Session{}, held[record.AccountID]...)
		}
	}
	path := store.SetAsideExcept(known)
	if path == "" {
		return nil
	}
	err := fmt.Errorf("a record was damaged, so its sessions may go on: %s", path)
	return failure.WithHint(err, "log out of its account by name; once that has no session left, delete the file")
}

// addOthers adds the accounts that have a session under other API credentials, such as an
// old client id. A record does not say which Grid it is for, so this Grid is asked for each.
func addOthers(ctx context.Context, g *env.Grid, held map[string][]grid.Session) error {
	if g.Settings.Local {
		return nil
	}
	others, err := g.SessionsExcept(config.Profile{BaseURL: g.Client.BaseURL(), ClientID: g.Client.ClientID()})
	asked := map[string]bool{}
	for _, s := range others {
		if _, isKnown := held[s.AccountID]; isKnown || asked[s.AccountID] {
			continue
		}
		asked[s.AccountID] = true
		// The list of an account that Grid does not have is empty.
		credentials, listErr := g.Client.Credentials(ctx, s.AccountID)
		err = cmp.Or(err, listErr)
		if len(credentials) > 0 {
			held[s.AccountID] = nil
		}
	}
	if err != nil {
		return fmt.Errorf("sessions under other API credentials could not be checked: %w", err)
	}
	return nil
}
