package lockdown

import (
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Plan is what one round of a lockdown revokes.
type Plan struct {
	// Targets are the credentials, administrators and delegated keys that go.
	Targets []signers.Signer
	// Linked are the other delegated keys, which Grid revokes along with those.
	Linked []signers.Signer
	// Steps revoke the targets, and then end the sessions.
	Steps []Step
	// Going are the credentials among the targets, and Staying are the account's others.
	Going   []grid.Credential
	Staying []grid.Credential
	// NeedsSession is false if nothing in the plan takes a stamp, as when only delegated keys go.
	NeedsSession bool
}

// A Step is one call to package auth. Kind says which, and so which other field is set.
// A step of the kind [signers.Session] ends every session but this machine's.
// No other step ends any, so that each list is read once.
type Step struct {
	Kind           signers.Kind
	Credentials    []grid.Credential
	AdminReference string
	Keys           []grid.DelegatedKey
}

// NewPlan returns the plan that revokes targets. Whatever can log in goes first,
// and the sessions go last, so that no revoked device can open a new one.
// It leaves out a card's pending key. It is an error if the owner would be left with no credential.
func NewPlan(s signers.Snapshot, targets []signers.Signer) (Plan, error) {
	targets = resolve.Where(targets, func(x signers.Signer) bool { return !x.IsPendingCardKey() })
	p := Plan{Targets: targets}
	var owners []grid.Credential
	for _, c := range s.Credentials {
		if !signers.Has(targets, c.ID) {
			p.Staying = append(p.Staying, c)
			continue
		}
		p.Going = append(p.Going, c)
		if c.AdminReference == "" {
			owners = append(owners, c)
		}
	}

	if len(owners) > 0 {
		if _, err := auth.Remaining(s.Credentials, owners); err != nil {
			return Plan{}, err
		}
		p.Steps = append(p.Steps, Step{Kind: signers.Credential, Credentials: owners})
	}
	for _, reference := range resolve.Admins(p.Going) {
		p.Steps = append(p.Steps, Step{Kind: signers.Admin, AdminReference: reference})
	}
	if keys := resolve.Where(s.Keys, func(k grid.DelegatedKey) bool { return signers.Has(targets, k.ID) }); len(keys) > 0 {
		p.Steps = append(p.Steps, Step{Kind: signers.DelegatedKey, Keys: keys})
		isLinked := map[string]bool{}
		for _, k := range auth.LinkedKeys(s.Keys, keys) {
			isLinked[k.ID] = true
		}
		p.Linked = resolve.Where(s.Signers(), func(x signers.Signer) bool { return isLinked[x.ID] })
	}
	p.NeedsSession = len(p.Going) > 0 || len(s.Active) > 0
	if p.NeedsSession {
		p.Steps = append(p.Steps, Step{Kind: signers.Session})
	}
	return p, nil
}

// WithoutLogin returns the part of p that API credentials alone can do, which is its delegated keys.
func (p Plan) WithoutLogin() Plan {
	return Plan{
		Targets: signers.OfKind(p.Targets, signers.DelegatedKey),
		Linked:  p.Linked,
		Steps:   resolve.Where(p.Steps, func(step Step) bool { return step.Kind == signers.DelegatedKey }),
	}
}

// removalID is the id by which package auth knows the removal of x.
func removalID(x signers.Signer) string {
	if x.Kind == signers.Admin {
		return x.AdminReference
	}
	return x.ID
}
