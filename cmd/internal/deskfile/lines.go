package deskfile

import (
	"strconv"
	"strings"
)

// maxRuns is how many runs of lines a message names.
const maxRuns = 20

// Lines are numbers of lines, for a message.
type Lines struct {
	count int
	last  int
	runs  []run
	// hasMore reports lines after those of runs.
	hasMore bool
}

type run struct{ first, last int }

// Add adds a line that is not before any of the others.
func (l *Lines) Add(line int) {
	switch {
	case line == l.last:
		return
	case len(l.runs) > 0 && line == l.runs[len(l.runs)-1].last+1:
		l.runs[len(l.runs)-1].last = line
	case len(l.runs) < maxRuns:
		l.runs = append(l.runs, run{first: line, last: line})
	default:
		l.hasMore = true
	}
	l.count++
	l.last = line
}

// String returns text such as "line 1" or "lines 1, 4-8".
func (l *Lines) String() string {
	var runs []string
	for _, r := range l.runs {
		text := strconv.Itoa(r.first)
		if r.last > r.first {
			text += "-" + strconv.Itoa(r.last)
		}
		runs = append(runs, text)
	}
	list := strings.Join(runs, ", ")
	if l.hasMore {
		list += " and others up to " + strconv.Itoa(l.last)
	}
	if l.count == 1 {
		return "line " + list
	}
	return "lines " + list
}
