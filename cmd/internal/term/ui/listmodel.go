package ui

import (
	"context"
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/x/ansi"
)

// maxVisible is how many rows of a list show at once. A longer list scrolls.
const maxVisible = 10

// A listModel is the Bubble Tea model that draws a list and handles its keys. Every letter
// filters it. huh's lists take letters as commands, so a name and Enter would choose another row.
type listModel struct {
	*rowList
	u      *UI
	theme  *huh.Theme
	title  string
	width  int
	height int

	// top is the index of shown that is drawn first.
	top int
	// justMarked is true if the last key was a Space that marked or unmarked a row.
	justMarked bool
	finished   bool
}

// askListOnScreen asks for rows. If the user marks none, it returns the one under the cursor.
func (u *UI) askListOnScreen(ctx context.Context, title string, l *rowList) (selection, error) {
	defer u.markRead()
	m := &listModel{rowList: l, u: u, theme: u.theme(), title: Line(title), width: u.err.width(), height: u.err.height()}
	m.scroll()
	p := &prompt{takesEscape: func() bool { return !m.finished && l.filter != "" }}
	if err := u.runModel(ctx, m, p, u.err.terminal); err != nil {
		return selection{}, err
	}
	if rows := l.markedRows(); len(rows) > 0 {
		return selection{rows: rows, marked: true}, nil
	}
	row, _ := l.current() // Enter does nothing while there is none
	return selection{rows: []int{row}}, nil
}

func (*listModel) Init() tea.Cmd { return nil }

func (m *listModel) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width = msg.Width
		m.height = msg.Height
	case tea.KeyMsg:
		if !m.finished {
			m.press(msg)
		}
	}
	if m.finished {
		return m, tea.Quit
	}
	m.scroll()
	return m, nil
}

// press handles one key, or several letters that were typed quickly or pasted.
func (m *listModel) press(key tea.KeyMsg) {
	afterMark := m.justMarked
	m.justMarked = false
	row, hasRow := m.current()
	switch key.Type {
	case tea.KeyCtrlC:
		m.finished = true
	case tea.KeyEnter:
		m.finished = hasRow
	case tea.KeyRunes:
		if afterMark && m.filter != "" {
			// That Space was the gap in a name such as "Lost phone", and no mark.
			m.toggle(row)
			m.filter += " "
		}
		m.setFilter(strings.TrimLeft(m.filter+string(key.Runes), "/ ")) // many lists start a filter with /
	case tea.KeySpace:
		if m.many && hasRow {
			m.toggle(row)
			m.justMarked = true
		} else if m.filter != "" {
			m.filter += " "
		}
	case tea.KeyBackspace, tea.KeyCtrlH:
		if letters := []rune(m.filter); len(letters) > 0 {
			m.setFilter(string(letters[:len(letters)-1]))
		}
	case tea.KeyEsc, tea.KeyCtrlU:
		m.setFilter("")
		m.cursor = row
	default:
		if hasRow {
			m.moveCursor(key.String())
		}
	}
}

func (m *listModel) moveCursor(key string) {
	count := len(m.shown)
	switch key {
	case "down", "ctrl+n":
		m.cursor = (m.cursor + 1) % count
	case "up", "ctrl+p":
		m.cursor = (m.cursor + count - 1) % count
	case "pgdown":
		m.cursor = min(m.cursor+m.visible(), count-1)
	case "pgup":
		m.cursor = max(m.cursor-m.visible(), 0)
	case "home":
		m.cursor = 0
	case "end":
		m.cursor = count - 1
	}
}

// visible returns how many rows there is room for.
func (m *listModel) visible() int {
	return m.visibleUnder(m.titleLines())
}

func (m *listModel) visibleUnder(title []string) int {
	const otherLines = 3 // the pinned line, the filter and the keys
	room := m.height - len(title) - otherLines
	return max(min(len(m.labels), maxVisible, room), 1)
}

// scroll keeps the cursor in sight.
func (m *listModel) scroll() {
	m.top = min(m.top, m.cursor)
	m.top = max(m.top, m.cursor+1-m.visible())
}

// titleLines returns the question, which says so if some rows are out of sight.
func (m *listModel) titleLines() []string {
	lines := strings.Split(wrap(m.title, m.innerWidth()), "\n")
	if m.visibleUnder(lines) >= len(m.labels) {
		return lines
	}
	title := fmt.Sprintf("%s (%d rows; scroll for more)", m.title, len(m.labels))
	return strings.Split(wrap(title, m.innerWidth()), "\n")
}

// innerWidth returns how many columns are left beside the border.
func (m *listModel) innerWidth() int {
	return max(m.width-m.theme.Focused.Base.GetHorizontalFrameSize(), 1)
}

func (m *listModel) View() string {
	if m.finished {
		return ""
	}
	style := m.theme.Focused
	var lines []string
	for _, line := range m.titleLines() {
		lines = append(lines, style.Title.Render(line))
	}
	for i := m.top; i < m.top+m.visible(); i++ {
		lines = append(lines, m.rowLine(i))
	}
	var view []string
	if pinned := m.u.pinnedLine(); pinned != "" {
		view = append(view, pinned)
	}
	for _, line := range lines {
		view = append(view, style.Base.Render(ansi.Truncate(line, m.innerWidth(), "…")))
	}
	view = append(view, ansi.Truncate(m.filterLine(), m.width, "…"), ansi.Truncate(m.keysLine(), m.width, "…"))
	return strings.Join(view, "\n")
}

// rowLine draws the row at an index of shown. Past the last it is empty, so that the list keeps its height.
func (m *listModel) rowLine(i int) string {
	if i >= len(m.shown) {
		return ""
	}
	row := m.shown[i]
	line := m.checkBox(row) + m.labels[row]
	if i == m.cursor {
		return m.u.err.paint(accent, "> "+line)
	}
	return "  " + line
}

// filterLine shows what has been typed. It counts the marks, since it may hide some.
func (m *listModel) filterLine() string {
	if m.filter == "" {
		return ""
	}
	found := fmt.Sprintf("%d of %d", len(m.shown), len(m.labels))
	if len(m.shown) == 0 {
		found = "nothing matches"
	}
	if len(m.marked) > 0 {
		found += fmt.Sprintf("; %d marked", len(m.marked))
	}
	return "Filter: " + m.u.err.paint(bold, Line(m.filter)) + " " + m.u.err.paint(faint, "("+found+")")
}

func (m *listModel) keysLine() string {
	keys := []string{"↑↓ move", "type to filter"}
	if m.many {
		keys = append(keys, "space mark several")
	}
	keys = append(keys, "enter submit")
	if m.filter == "" {
		keys = append(keys, "esc back")
	} else {
		keys = append(keys, "esc clear")
	}
	return m.u.err.paint(faint, strings.Join(keys, " • "))
}
