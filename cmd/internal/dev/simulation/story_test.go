package simulation

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

var gridID = regexp.MustCompile(`([A-Za-z]+):[0-9a-f]{8}-[0-9a-f-]{27}`)

// A story is all that happened in a world, for a person to read.
type story struct {
	began time.Time
	// dir is the world's folder, whose name differs each time and so is left out.
	dir   string
	lines []string
	// numbers has the number that stands for each id.
	numbers map[string]int
}

func (s *story) tell(format string, args ...any) {
	elapsed := time.Since(s.began).Seconds()
	text := strings.ReplaceAll(fmt.Sprintf(format, args...), s.dir, "")
	s.lines = append(s.lines, fmt.Sprintf("%8.2fs  %s", elapsed, text))
}

func (s *story) String() string { return s.shorten(strings.Join(s.lines, "\n")) }

// shorten writes each id in text as its type and a number, such as Session#4.
func (s *story) shorten(text string) string {
	if s.numbers == nil {
		s.numbers = map[string]int{}
		for _, id := range gridID.FindAllString(strings.Join(s.lines, "\n"), -1) {
			if s.numbers[id] == 0 {
				s.numbers[id] = len(s.numbers) + 1
			}
		}
	}
	return gridID.ReplaceAllStringFunc(text, func(id string) string {
		idType, _, _ := strings.Cut(id, ":")
		return fmt.Sprintf("%s#%d", idType, s.numbers[id])
	})
}
