package model

// A Snapshot is a whole emulator in one value. It was version 1 of the stored format.
type Snapshot struct {
	Platform
	Accounts []*Account `json:"accounts"`
	// Transactions are those of a seed.
	Transactions []*Transaction `json:"-"`
}

// AssignSerials numbers the accounts in the order that they have.
func (s *Snapshot) AssignSerials() {
	for i, account := range s.Accounts {
		account.Serial = i
	}
	s.AccountCount = len(s.Accounts)
}

// Validate checks a snapshot that was read from a file.
func (s *Snapshot) Validate() error {
	for _, account := range s.Accounts {
		if err := account.Validate(); err != nil {
			return err
		}
	}
	return s.Platform.Validate()
}
