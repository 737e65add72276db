package proof

import (
	"context"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/match"
	"gridauth/pkg/grid"
)

// An Addition is a credential to add.
type Addition struct {
	Type     grid.CredentialType
	Nickname string
	// Login says that a login with it comes next.
	Login bool

	// asked reports that the type was picked from a list, by someone who wants to be guided.
	asked bool
}

// Prepare completes an Addition, whose type is the first of args, or the one that
// the flags are for. It settles every question, so that none comes once the add has begun.
func (s *Sources) Prepare(ctx context.Context, args []string, n Addition, answers *ask.Answers) (Addition, error) {
	implied, err := s.Check(ctx)
	if err != nil {
		return n, err
	}
	if n.asked = len(args) == 0 && (implied == "" || implied.IsOTP()); len(args) == 0 && !n.asked {
		args = []string{match.TypeName(implied)}
	}
	name, err := answers.Argument(ctx, s.ui, args, "Add which type of credential?", s.Types()...)
	if err != nil {
		return n, err
	}
	n.Type = match.ParseType(name)
	k := s.kindOf(n.Type)
	if implied != "" && s.kindOf(implied) != k {
		return n, input.Errorf("the flags are not for a credential of type %s", name)
	}
	m, err := s.conn.Machine(ctx)
	if err == nil {
		err = k.prepare(ctx, m, &n, answers)
	}
	return n, err
}

// Add adds a prepared credential. With an error, a credential that has an id was added all the same.
func (s *Sources) Add(ctx context.Context, a *connection.Account, n Addition) (grid.Credential, error) {
	return s.kindOf(n.Type).add(ctx, a, n)
}
