package ui

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"gridauth/cmd/internal/input"
)

// ErrQuit reports that the user has left a menu altogether, with q.
var ErrQuit = errors.New("quit")

// ColumnHeight is how many entries a column of a [Page] has. On a narrow terminal it has more.
const ColumnHeight = 7

// A Page is one screen of a menu. It is erased once an entry is chosen.
type Page struct {
	// Lead is a line that is printed before the page, and is not erased with it.
	Lead string
	// Facts are shown at the top, one to a line.
	Facts []Fact
	Title string
	// Entries are shown in columns.
	Entries []Entry
	// Cursor is the index of the entry that the cursor starts on.
	Cursor int
	// Top is true for the first page, which has no page to go back to.
	Top bool
}

// An Entry is something to choose on a [Page].
type Entry struct {
	Label string
	// About is shown while the cursor is on the entry.
	About string
	// Obstacle, if set, says why the entry cannot be chosen now. It is still shown, in its usual place.
	Obstacle string
}

// Choose shows a page, and returns the index of the chosen entry. If the page would
// push something off the screen that has not been read, it first waits for a key.
func (u *UI) Choose(ctx context.Context, p Page) (int, error) {
	lead := ""
	if p.Lead != "" {
		lead = u.err.fit(u.safeLine(p.Lead)) + "\n"
	}
	if u.lineByLine() {
		u.tell(lead)
		return u.chooseByNumber(ctx, p)
	}

	page := &pageModel{Page: p, u: u, width: u.err.width(), height: u.err.height()}
	unreadRows := int(u.unreadRows.Load())
	pageRows := u.err.rowsFor(lead + page.View() + "\n")
	var pauseErr error
	if unreadRows > 0 && unreadRows+pageRows > page.height {
		pause := &pageModel{u: u, width: page.width, isPause: true}
		pauseErr = pause.run(ctx)
	}
	u.tell(lead)
	// At the pause, Escape is a key like any other.
	if pauseErr != nil && !errors.Is(pauseErr, ErrBack) {
		return 0, pauseErr
	}
	err := page.run(ctx)
	return page.Cursor, err
}

// chooseByNumber prints the page as a numbered list, and asks for a number.
func (u *UI) chooseByNumber(ctx context.Context, p Page) (int, error) {
	u.Brief(p.Facts)
	u.Tell(p.Title)
	for i, e := range p.Entries {
		line := fmt.Sprintf("%d. %s", i+1, e.Label)
		if e.Obstacle != "" {
			line += " (" + e.Obstacle + ")"
		}
		u.Tell(line)
	}

	chosen := 0
	parse := func(typed string) (string, error) {
		typed = strings.ToLower(input.Trim(typed))
		if typed == "q" {
			chosen = p.Cursor
			return typed, nil
		}
		index, err := p.indexOf(typed)
		if err != nil {
			return "", err
		}
		chosen = index
		if obstacle := p.Entries[index].Obstacle; obstacle != "" {
			return "", input.Errorf("not now: %s", obstacle)
		}
		return typed, nil
	}
	question := fmt.Sprintf("Enter a number, nothing for %d, or q to quit:", p.Cursor+1)
	typed, err := u.Text(ctx, question, parse)
	if typed == "q" {
		return chosen, ErrQuit
	}
	return chosen, err
}

// indexOf returns the index of the entry whose number was typed. No number means the entry under the cursor.
func (p Page) indexOf(typed string) (int, error) {
	if typed == "" {
		return p.Cursor, nil
	}
	number, err := strconv.Atoi(typed)
	if err != nil || number < 1 || number > len(p.Entries) {
		return 0, input.Errorf("the numbers are 1 to %d", len(p.Entries))
	}
	return number - 1, nil
}
