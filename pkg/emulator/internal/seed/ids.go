package seed

// A chosenID is one that a seed chooses, and that only one customer may have.
type chosenID struct {
	// kind names it in an error, such as "card".
	kind string
	id   string
}

// takenIDs has the line of each id of the accounts so far.
type takenIDs map[chosenID]place

// add takes the ids of an account, unless an earlier account has one of them.
func (taken takenIDs) add(account accountEntry, platformID string) error {
	for _, m := range mentionsOfIDs(account, platformID) {
		earlier, isTaken := taken[m.chosenID]
		if !isTaken {
			taken[m.chosenID] = m.line
			continue
		}
		if m.line == earlier {
			m.line = account.line // The id came by an alias or a merge.
		}
		if m.line.file == earlier.file {
			earlier.file = ""
		}
		return errorAtLine(m.line, "the %s %q is also on %s", m.kind, m.id, earlier)
	}
	return nil
}

// A mention is an id at a line of a seed.
type mention struct {
	chosenID
	line place
}

func mentionsOfIDs(account accountEntry, platformID string) []mention {
	const platform = "platformCustomerId"
	mentions := []mention{{chosenID: chosenID{kind: platform, id: platformID}, line: account.lineOf(platform)}}
	collect := func(kind string, entries []entry) {
		for _, e := range entries {
			if id := e.text("id"); id != "" {
				mentions = append(mentions, mention{chosenID: chosenID{kind: kind, id: id}, line: e.lineOf("id")})
			}
		}
	}
	collect("card", account.cards)
	collect("agent", account.agents)
	return mentions
}
