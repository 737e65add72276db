package history

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
)

// A Query says which entries to keep. The rest of the history is never held in memory.
type Query struct {
	// Match is asked about each action once, as it was first written, and so before its outcome
	// is known. If it is nil, every action matches.
	Match func(Entry) bool
	// Last, unless it is zero, keeps only so many of the latest matches.
	Last int
}

// A Selection is the answer to a [Query].
type Selection struct {
	// Entries are oldest first, each with its latest outcome.
	Entries []Entry
	// Matches is how many entries there would be without [Query.Last].
	Matches int
	// Skipped counts the lines that are incomplete or from a newer version. FirstSkipped is the number of the first.
	Skipped      int
	FirstSkipped int
}

// Read goes through the file at path once, and returns what the query selects.
func Read(path string, q Query) (Selection, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Selection{}, nil
	}
	if err != nil {
		return Selection{}, err
	}
	defer func() { _ = f.Close() }()
	return parse(f, q)
}

func parse(r io.Reader, q Query) (Selection, error) {
	s := selector{query: q, met: map[shortID]struct{}{}, kept: map[string]int{}}
	reader := bufio.NewReader(r)
	for number := 1; ; number++ {
		// The last line may have no newline, and then comes together with an error.
		text, err := reader.ReadBytes('\n')
		if entry, valid := parseLine(text); valid {
			s.add(entry)
		} else if len(bytes.TrimSpace(text)) > 0 {
			s.Skipped++
			s.FirstSkipped = cmp.Or(s.FirstSkipped, number)
		}
		if errors.Is(err, io.EOF) {
			return s.Selection, nil
		}
		if err != nil {
			return s.Selection, err
		}
	}
}

// parseLine returns the entry in a line, and reports whether it is complete and of this version.
func parseLine(text []byte) (Entry, bool) {
	var l line
	if err := json.Unmarshal(text, &l); err != nil {
		return Entry{}, false
	}
	l.MachineTime = l.Written
	return l.Entry, l.Version == formatVersion && l.ID != ""
}

// A shortID is the start of an id's SHA-256. It takes a third of the memory that the id would.
type shortID [12]byte

// A selector builds a [Selection] from the lines of the history.
type selector struct {
	Selection
	query Query
	// met has every action so far. It tells a new action from a later line of one that was not kept.
	met map[shortID]struct{}
	// kept has the place of each of Entries among all the matches, by its id.
	kept map[string]int
}

func (s *selector) add(e Entry) {
	if place, ok := s.kept[e.ID]; ok {
		dropped := s.Matches - len(s.Entries)
		s.Entries[place-dropped].amend(e)
		return
	}
	sum := sha256.Sum256([]byte(e.ID))
	id := shortID(sum[:])
	if _, ok := s.met[id]; ok {
		return
	}
	s.met[id] = struct{}{}
	if s.query.Match != nil && !s.query.Match(e) {
		return
	}

	s.kept[e.ID] = s.Matches
	s.Matches++
	s.Entries = append(s.Entries, e)
	if s.query.Last > 0 && len(s.Entries) > s.query.Last {
		delete(s.kept, s.Entries[0].ID)
		s.Entries = s.Entries[1:]
	}
}

// amend takes in a later line of the same action, which may be days later and somebody else's.
// When the action was made, by whom and why stay as they were, and nothing that was known is lost.
func (e *Entry) amend(later Entry) {
	e.Outcome = later.Outcome
	e.Target = cmp.Or(later.Target, e.Target)
	e.TargetType = cmp.Or(later.TargetType, e.TargetType)
	e.TargetNickname = cmp.Or(later.TargetNickname, e.TargetNickname)
	e.NewAddress = cmp.Or(later.NewAddress, e.NewAddress)
	e.SessionID = cmp.Or(later.SessionID, e.SessionID)
	e.RequestID = cmp.Or(later.RequestID, e.RequestID)
	if len(later.EarlierRequestIDs) > 0 {
		e.EarlierRequestIDs = later.EarlierRequestIDs
	}
	e.Customer = cmp.Or(later.Customer, e.Customer)
	e.CustomerID = cmp.Or(later.CustomerID, e.CustomerID)
}
