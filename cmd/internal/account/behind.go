package account

import "gridauth/pkg/grid"

// WarnIfBehind is for a command that shows Grid's list of sessions as it came, and asks no more.
func (a *Account) WarnIfBehind(listed []grid.Session) {
	for _, h := range a.Unlisted(listed) {
		a.UI.Warn("Grid does not list " + h.Grid.ID + ", which this machine has just opened: " +
			"it has ended, or the list is behind")
	}
}
