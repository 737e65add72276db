package profile

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Session keys and the index of customers are stored under a base URL and a client id. When
// the last profile for those is removed or replaced, they must go too: nothing else could reach them.

const abandonFlag = "abandon-sessions"

func defineAbandonFlag(cmd *cobra.Command, abandon *bool) {
	cmd.Flags().BoolVar(abandon, abandonFlag, false,
		"delete the keys of the old API credentials' sessions, without logging out")
}

// sameCredentials reports whether two profiles are for the same Grid and client id.
func sameCredentials(a, b config.Profile) bool {
	return a.Local == b.Local && a.ClientID == b.ClientID && a.URL() == b.URL()
}

// isLastForItsCredentials reports whether no other profile has the API credentials of this one.
// The built-in emulator needs no profile, and neither do API credentials in variables.
func (s saved) isLastForItsCredentials(profile view.Profile) bool {
	if profile.Local || profile.ClientID == "" {
		return false
	}
	for name, other := range s.file.Profiles {
		if name != profile.Name && sameCredentials(other, profile.Profile) {
			return false
		}
	}
	return true
}

// checkLoggedOut returns an error if a profile's secret may still be needed to end a session.
func (s saved) checkLoggedOut(profile view.Profile) error {
	if !s.isLastForItsCredentials(profile) {
		return nil
	}
	sessions, _ := s.SessionsOf(profile.Profile) // the next line gets the same error
	records, err := s.SessionStore(profile.Profile).All()
	hasPendingKey := func(record session.State) bool { return len(record.PendingKeys) > 0 }

	var problem string
	switch {
	case len(sessions) > 0:
		problem = "this machine holds " + view.CountSessions(sessions)
	case slices.ContainsFunc(records, hasPendingKey):
		problem = "an interrupted login may have left a session"
	case err != nil:
		problem = fmt.Sprintf("a record could not be read (%v), so there may be a session", err)
	default:
		return nil
	}
	scope := cmdline.Scope{Environment: []string{"--" + config.KeyProfile, profile.Name}}
	hint := "log out first: " + scope.Suggest("logout --all-accounts") +
		"\nif its API credentials no longer work, add --" + abandonFlag
	return input.Errorf("%s under the client id of profile %s, so nothing was changed", problem, profile.Name).
		WithHint(hint)
}

// deleteStored deletes the keys, records and index under a profile's API
// credentials, and tells of the sessions that go on at Grid without them.
func (s saved) deleteStored(ctx context.Context, u *ui.UI, profile view.Profile) error {
	if !s.isLastForItsCredentials(profile) {
		return nil
	}
	abandoned, _ := s.SessionsOf(profile.Profile) // Clear reports a record that it cannot read
	if len(abandoned) > 0 {
		u.Warn("deleting the keys of " + view.CountSessions(abandoned) + " under the client id " + profile.ClientID)
		tellHowToEnd(u, abandoned)
	}

	keysErr := s.SessionStore(profile.Profile).Clear(ctx)
	_, indexErr := index.In(s.Settings.Dirs.Indexes(), profile.URL(), profile.ClientID).Delete(ctx)
	return errors.Join(keysErr, indexErr)
}

// warnOfOtherSessions tells of live sessions under API credentials that are
// in no profile, since a profile that has just gone may have had those before.
func (s saved) warnOfOtherSessions(u *ui.UI) {
	others, err := s.SessionsExcept(slices.Collect(maps.Values(s.file.Profiles))...)
	if len(others) > 0 {
		u.Warn("this machine still holds " + view.CountSessions(others) +
			" under API credentials that are in no profile, such as an old client id")
		tellHowToEnd(u, others)
	}
	if err != nil {
		u.Warn("some sessions could not be counted: " + err.Error())
	}
}

func tellHowToEnd(u *ui.UI, sessions []grid.Session) {
	u.Tell("They have not expired, and were not ended. To end them, log in to each account, and run:")
	for _, command := range view.RevokeCommands(sessions) {
		u.Tell("  " + command)
	}
}
