package credtype

import (
	"context"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/auth"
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
	k, err := s.choose(ctx, args, s.addable, &n, answers)
	if err != nil {
		return n, err
	}
	m, err := s.conn.Machine(ctx)
	if err == nil {
		err = k.prepare(ctx, m, &n, answers)
	}
	return n, err
}

// addable returns the types. A list to pick from leaves out email or SMS if the owner has it, since there can be only one.
func (s *Sources) addable(ctx context.Context, forList bool) ([]ask.Choice, error) {
	if !forList {
		return s.Types(), nil
	}
	a, err := s.conn.AccountToChange(ctx)
	if err != nil {
		return nil, err
	}
	all, err := a.Credentials(ctx)
	return slices.DeleteFunc(s.Types(), func(choice ask.Choice) bool {
		t := resolve.ParseType(choice.Value)
		return t.IsOTP() && slices.ContainsFunc(all, func(c grid.Credential) bool { return c.Type == t && c.AdminReference == "" })
	}), err
}

// choose settles the type of n, among those offered, and checks the flags against it.
func (s *Sources) choose(ctx context.Context, args []string, offered func(context.Context, bool) ([]ask.Choice, error), n *Addition, answers *ask.Answers) (kind, error) {
	implied, err := s.Check(ctx)
	switch {
	case err != nil:
		return nil, err
	case len(args) > 0:
	case implied == "" && (s.software || s.changed("nickname")): // these were a passkey's flags before they were any other's
		args = []string{resolve.TypeName(grid.Passkey)}
	case implied != "" && len(s.kindOf(implied).types()) == 1:
		args = []string{resolve.TypeName(implied)}
	}
	types, err := offered(ctx, len(args) == 0 && s.ui.Interactive())
	if err != nil {
		return nil, err
	}
	name, err := answers.Argument(ctx, s.ui, args, "Add which type of credential?", types...)
	if err != nil {
		return nil, err
	}
	n.Type, n.asked = resolve.ParseType(name), len(args) == 0
	k := s.kindOf(n.Type)
	if implied != "" && s.kindOf(implied) != k || s.software && !takesSoftware(k) {
		return nil, input.Errorf("the flags are not for a credential of type %s", name)
	}
	if s.changed("nickname") {
		if n.Nickname, err = auth.CleanNickname(n.Nickname); err != nil {
			return nil, input.Errorf("%v", err)
		}
	}
	return k, nil
}

// Add adds a prepared credential. With an error, a credential that has an id was added all the same.
func (s *Sources) Add(ctx context.Context, a *account.Account, n Addition) (grid.Credential, error) {
	return s.kindOf(n.Type).add(ctx, a, n)
}
