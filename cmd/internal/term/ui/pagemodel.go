package ui

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
)

// A pageModel is the Bubble Tea model that draws a [Page] and handles its keys.
type pageModel struct {
	Page
	u      *UI
	width  int
	height int
	// isPause makes it the "any key" line that comes before a page, and not the page itself.
	isPause bool

	shownAt  time.Time
	finished bool
	// quit is true if it was finished with q.
	quit bool
}

func (m *pageModel) run(ctx context.Context) error {
	defer m.u.markRead()
	m.shownAt = time.Now()
	if err := m.u.runModel(ctx, m, &prompt{}, m.u.err.terminal); err != nil {
		return err
	}
	if m.quit {
		return ErrQuit
	}
	return nil
}

func (*pageModel) Init() tea.Cmd { return nil }

func (m *pageModel) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width = msg.Width
		m.height = msg.Height
	case tea.KeyMsg:
		if msg.Type != tea.KeyRunes {
			m.press(msg.String())
		} else if !msg.Paste {
			// Letters that are typed quickly arrive in one message.
			for _, letter := range msg.Runes {
				m.press(strings.ToLower(string(letter)))
			}
		}
	}
	if m.finished {
		return m, tea.Quit
	}
	return m, nil
}

// press handles one key.
func (m *pageModel) press(key string) {
	if m.finished {
		return
	}
	if key == "enter" && m.enterIsLeftOver() {
		return
	}
	m.u.yesNoKeyAt = time.Time{}
	switch {
	case key == "q":
		m.quit = true
		m.finished = true
	case key == "ctrl+c" || m.isPause:
		m.finished = true
	case key == "enter":
		m.finished = m.Entries[m.Cursor].Obstacle == ""
	default:
		m.moveCursor(key)
	}
}

// enterIsLeftOver reports whether an Enter belongs to the last question, and not to this page.
// The y or n key answers a question by itself, but many people press Enter after it from habit.
func (m *pageModel) enterIsLeftOver() bool {
	if m.u.yesNoKeyAt.IsZero() {
		return false
	}
	typedBeforePage := time.Since(m.shownAt) < 50*time.Millisecond
	typedRightAfterKey := time.Since(m.u.yesNoKeyAt) < 400*time.Millisecond
	return typedBeforePage || typedRightAfterKey
}

func (m *pageModel) moveCursor(key string) {
	count := len(m.Entries)
	last := count - 1
	rows, _ := m.columnSize()
	switch key {
	case "down", "j", "tab":
		m.Cursor = (m.Cursor + 1) % count
	case "up", "k", "shift+tab":
		m.Cursor = (m.Cursor + count - 1) % count
	case "right":
		inLastColumn := m.Cursor/rows == last/rows
		if !inLastColumn {
			m.Cursor = min(m.Cursor+rows, last)
		}
	case "left":
		if m.Cursor >= rows {
			m.Cursor -= rows
		}
	case "home":
		m.Cursor = 0
	case "end":
		m.Cursor = last
	default:
		if len(key) == 1 {
			m.jumpToLetter(key)
		}
	}
}

// jumpToLetter moves the cursor to the next entry whose label starts with letter, if there is one.
func (m *pageModel) jumpToLetter(letter string) {
	for i := range m.Entries {
		next := (m.Cursor + 1 + i) % len(m.Entries)
		if strings.HasPrefix(strings.ToLower(m.Entries[next].Label), letter) {
			m.Cursor = next
			return
		}
	}
}

// columnSize returns how many entries a column has, and how wide it is.
func (m *pageModel) columnSize() (rows, width int) {
	for _, e := range m.Entries {
		width = max(width, ansi.StringWidth("> "+e.Label+" "))
	}
	count := len(m.Entries)
	columns := max(m.width/width, 1)
	rowsNeeded := (count + columns - 1) / columns // rounded up
	rows = max(ColumnHeight, rowsNeeded)
	return min(rows, count), width
}

func (m *pageModel) View() string {
	if m.finished {
		return ""
	}
	if m.isPause {
		return m.pauseLine()
	}
	header := m.header()
	body := m.body()
	footer := m.footer()
	if len(header)+len(body)+len(footer) > m.height {
		// The page is too tall. The pinned line replaces the header, and the entries scroll.
		header = []string{m.u.pinnedLine()}
		visible := max(m.height-len(header)-len(footer), 1)
		visible = min(visible, len(body))
		cursorRow := m.Cursor % len(body)
		first := max(cursorRow+1-visible, 0)
		body = body[first : first+visible]
	}
	all := slices.Concat(header, body, footer)
	for i, line := range all {
		all[i] = ansi.Truncate(line, m.width, "…")
	}
	return strings.Join(all, "\n")
}

func (m *pageModel) pauseLine() string {
	line := m.u.err.paint(bold, "any key: menu • q: quit")
	if pinned := m.u.pinnedLine(); pinned != "" {
		line += gap + pinned
	}
	return ansi.Truncate(line, m.width, "…")
}

// header returns an empty line, the facts, and the title, which may be empty too.
func (m *pageModel) header() []string {
	s := m.u.err
	width := labelWidth(m.Facts)
	header := []string{""}
	for _, f := range m.Facts {
		label := fmt.Sprintf("%-*s", width, f.Label)
		header = append(header, s.paint(bold, label)+gap+m.u.formatValue(s, f))
	}
	return append(header, s.paint(accent, Line(m.Title)))
}

// body returns the entries in columns.
func (m *pageModel) body() []string {
	rows, width := m.columnSize()
	body := make([]string, rows)
	for i, e := range m.Entries {
		marker := "  "
		st := unstyled
		if i == m.Cursor {
			marker = "> "
			st = accent
		}
		if e.Obstacle != "" {
			st = faint
		}
		row := i % rows
		column := i / rows
		body[row] = padRight(body[row], column*width) + m.u.err.paint(st, marker+Line(e.Label))
	}
	return body
}

// footer returns a line about the entry under the cursor, and a line that lists the keys.
func (m *pageModel) footer() []string {
	s := m.u.err
	current := m.Entries[m.Cursor]
	about := s.paint(faint, Line(current.About))
	if current.Obstacle != "" {
		about = s.paint(yellow, "Not now: "+Line(current.Obstacle)+".")
	}
	keys := []string{"arrows or a first letter move", "enter choose"}
	if !m.Top {
		keys = append(keys, "esc back")
	}
	keys = append(keys, "q quit")
	return []string{about, s.paint(faint, strings.Join(keys, " • "))}
}
