package emulator

// A snapshot is a whole emulator in one value, and the format of its file.
type snapshot struct {
	platform
	Accounts []*account `json:"accounts"`
}

func (c Config) settings() settings {
	return settings{c.Protocol, c.ErrorShape, c.KeepRefreshed, c.HostedSandbox, c.RequireConsent}
}

func (c Config) start() *snapshot {
	return &snapshot{platform{settings: c.settings(), Requests: map[string]*pending{}, Serials: c.Accounts}, generate(c.Protocol, c.Accounts)}
}

func (s *snapshot) state() *state { return newState(&s.platform, newMemory(s.Accounts)) }

// Validate checks a snapshot that was read from a file, and numbers its accounts.
func (s *snapshot) Validate() error {
	for i, a := range s.Accounts {
		if err := a.validate(); err != nil {
			return err
		}
		a.Serial = i
	}
	s.Serials = len(s.Accounts)
	return s.validate()
}
