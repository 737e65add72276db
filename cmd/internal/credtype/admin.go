package credtype

import (
	"context"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
)

// An adminKind is a kind of credential that an administrator can have too.
type adminKind interface {
	kind
	adminType() ask.Choice
	addAdminFlags(*pflag.FlagSet)
	prepareAdmin(context.Context, *account.Account, Addition, *ask.Answers) (Admin, error)
}

// An Admin is an administrator's credential that is ready to add once it is given a reference.
type Admin struct {
	auth.NewAdmin
	// Facts describe it in the confirmation.
	Facts []ui.Fact
}

func (s *Sources) adminKinds() (kinds []adminKind) {
	for _, k := range s.kinds {
		if k, ok := k.(adminKind); ok {
			kinds = append(kinds, k)
		}
	}
	return kinds
}

// AdminTypes returns the types of credential that an administrator can have.
func (s *Sources) AdminTypes() (choices []ask.Choice) {
	for _, k := range s.adminKinds() {
		choices = append(choices, k.adminType())
	}
	return choices
}

// AddAdminFlags is [Sources.AddFlags] for adding an administrator.
func (s *Sources) AddAdminFlags(set *pflag.FlagSet) {
	s.flags = set
	set.SortFlags = false
	for _, k := range s.adminKinds() {
		k.addAdminFlags(set)
	}
}

// PrepareAdmin is [Sources.Prepare] for an administrator's credential.
func (s *Sources) PrepareAdmin(
	ctx context.Context,
	a *account.Account,
	args []string,
	nickname string,
	answers *ask.Answers,
) (Admin, error) {
	n := Addition{Nickname: nickname}
	offered := func(context.Context, bool) ([]ask.Choice, error) { return s.AdminTypes(), nil }
	k, err := s.choose(ctx, args, offered, &n, answers)
	if err != nil {
		return Admin{}, err
	}
	return k.(adminKind).prepareAdmin(ctx, a, n, answers)
}
