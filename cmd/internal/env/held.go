package env

import (
	"gridauth/cmd/internal/config"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// HeldSessions returns the live sessions that this machine holds under the API
// credentials in use. With an error, it returns those that could be read.
func (g *Grid) HeldSessions() ([]grid.Session, error) {
	records, err := g.Records().All()
	// Grid's clock as it is now is a better judge than the one in the records.
	offset, _ := g.Client.ClockOffset()
	for i := range records {
		records[i].ClockOffset = offset
	}
	return liveSessions(records), err
}

// SessionsOf returns the live sessions that this machine holds under the API
// credentials of a profile. With an error, it returns those that could be read.
func (m *Machine) SessionsOf(profile config.Profile) ([]grid.Session, error) {
	records, err := m.SessionStore(profile).All()
	return liveSessions(records), err
}

// SessionsExcept is [Machine.SessionsOf] for all API credentials other than
// those of these profiles and of the built-in emulator.
func (m *Machine) SessionsExcept(profiles ...config.Profile) ([]grid.Session, error) {
	builtIn := config.Profile{BaseURL: config.LocalURL, ClientID: emulator.ClientID}
	known := []*session.Store{m.SessionStore(builtIn)}
	for _, profile := range profiles {
		known = append(known, m.SessionStore(profile))
	}
	records, err := session.AllExcept(m.Settings.Dirs.Sessions(), known...)
	return liveSessions(records), err
}

// SessionStore returns the records under the API credentials of a profile. Their keys are the real keystore's.
func (m *Machine) SessionStore(profile config.Profile) *session.Store {
	return session.NewStore(m.Settings.Dirs.Sessions(), profile.URL(), profile.ClientID, m.RealKeys(), nil)
}

// liveSessions returns the live sessions of all the records, each with its account.
func liveSessions(records []session.State) []grid.Session {
	var live []grid.Session
	for _, record := range records {
		for _, held := range record.Live() {
			held.Grid.AccountID = record.AccountID
			live = append(live, held.Grid)
		}
	}
	return live
}
