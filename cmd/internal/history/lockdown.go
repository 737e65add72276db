package history

import "gridauth/pkg/auth"

// Lockdown is the name of the entry that a lockdown adds once it has finished, after the
// entries of its parts. The parts alone do not show that it got to the end.
const Lockdown = "lockdown"

// IsLockdown reports whether the entry says that an account was locked down.
func (e Entry) IsLockdown() bool {
	return e.Name == Lockdown && e.Outcome == auth.Done
}
