package profile

import (
	"errors"
	"maps"
	"slices"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// suggestLogout tells of a profile's live sessions while it can still end them.
func (s saved) suggestLogout(u *ui.UI, profile view.Profile) {
	sessions, _ := s.SessionsOf(profile.Profile) // warnOfSessionsLeft reports the error
	if len(sessions) == 0 {
		return
	}
	scope := cmdline.Scope{Environment: []string{"--" + config.KeyProfile, profile.Name}}
	u.Warn("this machine holds " + view.CountSessions(sessions) + " for profile " + profile.Name +
		"; to end them first: " + scope.Suggest("logout --all-accounts"))
}

// warnOfSessionsLeft tells of the live sessions that a removed or replaced
// profile leaves behind. It includes those under API credentials that are in no
// profile, since the profile may have had another client id before.
func (s saved) warnOfSessionsLeft(u *ui.UI, gone view.Profile) {
	if gone.Local {
		return
	}
	own, ownErr := s.SessionsOf(gone.Profile)
	warnOfSessions(u, own, "under the client id "+gone.ClientID)

	profiles := slices.Collect(maps.Values(s.file.Profiles))
	others, othersErr := s.SessionsExcept(profiles...)
	warnOfSessions(u, others, "under API credentials that are in no profile, such as an old client id")

	if err := errors.Join(ownErr, othersErr); err != nil {
		u.Warn("some sessions could not be counted: " + err.Error())
	}
}

func warnOfSessions(u *ui.UI, sessions []grid.Session, where string) {
	if len(sessions) == 0 {
		return
	}
	u.Warn("this machine still holds " + view.CountSessions(sessions) + " " + where)
	u.Tell("They have not expired, and were not ended. To end them, log in to each account, and run:")
	for _, command := range view.RevokeCommands(sessions, nil) {
		u.Tell("  " + command)
	}
}
