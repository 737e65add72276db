package emulator

import "time"

// An origin is how an emulator starts, and so what a reset returns it to.
type origin struct {
	settings
	Accounts int    `json:"accounts"`
	Seed     string `json:"seed,omitempty"`
}

func (c Config) origin() origin {
	o := origin{settings: settings{c.Protocol, c.ErrorShape, c.KeepRefreshed, c.HostedSandbox, c.RequireConsent, c.RandomCodes, c.ChallengeLimit}, Accounts: c.Accounts}
	if c.Seed != nil {
		o.Seed = c.Seed.text
	}
	return o
}

// A snapshot is a whole emulator in one value. It was version 1 of the stored format.
type snapshot struct {
	platform
	Accounts []*account `json:"accounts"`
}

func (o origin) start() (*snapshot, error) {
	seeded, err := o.seeded(time.Now().UTC().Truncate(time.Second))
	if err != nil {
		return nil, err
	}
	s := &snapshot{platform{settings: o.settings, Requests: map[string]*pending{}}, append(generate(o.Protocol, o.Accounts), seeded...)}
	s.number()
	return s, nil
}

func (s *snapshot) number() {
	for i, a := range s.Accounts {
		a.Serial = i
	}
	s.Serials = len(s.Accounts)
}

func (s *snapshot) validate() error {
	for _, a := range s.Accounts {
		if err := a.validate(); err != nil {
			return err
		}
	}
	return s.platform.validate()
}

// origin works out how a snapshot started, which version 1 did not record.
func (s *snapshot) origin() origin {
	n := 1
	for n < len(s.Accounts) && s.Accounts[n].Customer.ID == generatedID("Customer", n) {
		n++
	}
	return origin{settings: s.settings, Accounts: n}
}

// A volatile is a state whose accounts are in memory.
type volatile struct {
	*state
	memory *memory
}

func (s *snapshot) load(from origin) volatile {
	m := newMemory(s.Accounts)
	return volatile{newState(&s.platform, m, func() origin { return from }), m}
}
