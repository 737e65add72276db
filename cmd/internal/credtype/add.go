package credtype

import (
	"context"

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

	// asked reports that the type was picked from a list. Such a user is asked for the other choices too.
	asked bool
}

// Prepare completes an Addition, whose type is the first of args, or the one that
// the flags are for. It asks every question, so that none comes once the add has begun.
func (s *Sources) Prepare(ctx context.Context, args []string, n Addition, answers *ask.Answers) (Addition, error) {
	k, err := s.choose(ctx, args, s.addable, &n, answers)
	if err != nil {
		return n, err
	}
	m, err := s.env.Machine(ctx)
	if err != nil {
		return n, err
	}
	err = k.prepare(ctx, m, &n, answers)
	return n, err
}

// addable returns the types that can be added. A list to pick from leaves out
// email or SMS if the owner has it, since there can be only one of each.
func (s *Sources) addable(ctx context.Context, forList bool) ([]ask.Choice, error) {
	if !forList {
		return s.Types(), nil
	}
	a, err := s.env.AccountToChange(ctx)
	if err != nil {
		return nil, err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return nil, err
	}
	taken := map[grid.CredentialType]bool{}
	for _, c := range all {
		if c.Type.IsOTP() && c.AdminReference == "" {
			taken[c.Type] = true
		}
	}
	var choices []ask.Choice
	for _, choice := range s.Types() {
		if !taken[resolve.ParseType(choice.Value)] {
			choices = append(choices, choice)
		}
	}
	return choices, nil
}

// choose sets the type of n to one of those offered, and checks the flags against it.
func (s *Sources) choose(
	ctx context.Context,
	args []string,
	offered func(ctx context.Context, forList bool) ([]ask.Choice, error),
	n *Addition,
	answers *ask.Answers,
) (kind, error) {
	flagsFor, err := s.Check(ctx)
	if err != nil {
		return nil, err
	}
	if len(args) == 0 {
		args = s.impliedArgs(flagsFor)
	}
	types, err := offered(ctx, len(args) == 0 && s.ui.Interactive())
	if err != nil {
		return nil, err
	}
	name, err := answers.Argument(ctx, s.ui, args, "Add which type of credential?", types...)
	if err != nil {
		return nil, err
	}
	n.Type = resolve.ParseType(name)
	n.asked = len(args) == 0

	k := s.kindOf(n.Type)
	forOtherKind := flagsFor != "" && s.kindOf(flagsFor) != k
	misplacedSoftware := s.software && !takesSoftware(k)
	if forOtherKind || misplacedSoftware {
		return nil, input.Errorf("the flags are not for a credential of type %s", name)
	}
	if s.changed("nickname") {
		n.Nickname, err = auth.CleanNickname(n.Nickname)
		if err != nil {
			return nil, input.Errorf("%v", err)
		}
	}
	return k, nil
}

// impliedArgs returns the type that the flags imply, as an argument, or nil if they leave it open.
func (s *Sources) impliedArgs(flagsFor grid.CredentialType) []string {
	if flagsFor != "" && len(s.kindOf(flagsFor).types()) == 1 {
		return []string{resolve.TypeName(flagsFor)}
	}
	return nil
}

// Add adds a prepared credential. With an error, a credential that has an id was added all the same.
func (s *Sources) Add(ctx context.Context, a *account.Account, n Addition) (grid.Credential, error) {
	return s.kindOf(n.Type).add(ctx, a, n)
}
