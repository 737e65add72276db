package ui

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"gridauth/cmd/internal/input"
)

// ErrQuit reports that the user has left a menu for good, with q.
var ErrQuit = errors.New("quit")

// A Page is one screen of a menu. It is erased once an entry is chosen.
type Page struct {
	// Lead is a line that is printed first, and stays.
	Lead string
	// Facts head the page, a line each.
	Facts []Fact
	Title string
	// Entries are in columns of ColumnHeight, or of more where the terminal is narrow.
	Entries []Entry
	// Cursor is the entry that it starts on.
	Cursor int
	// Top marks the page that has none to go back to.
	Top bool
}

// ColumnHeight is how many entries of a [Page] are above one another.
const ColumnHeight = 7

// An Entry is something to choose on a [Page].
type Entry struct {
	Label string
	// About is shown while the cursor is on the entry.
	About string
	// Obstacle, if set, is why it cannot be chosen now. It keeps its place all the same.
	Obstacle string
}

// Pin keeps the values of facts in view, on a line above each question, until it is called again.
func (u *UI) Pin(facts []Fact) { u.pinned = facts }

func (u *UI) pinnedLine() string {
	var parts []string
	for _, f := range u.pinned {
		if f.Alarm {
			parts = append(parts, u.value(u.err, f))
		} else {
			parts = append(parts, u.err.paint(faint, u.value(u.err, f)))
		}
	}
	return ansi.Truncate(strings.Join(parts, u.err.paint(faint, " · ")), u.err.width(), "…")
}

// Choose shows a page, and returns the index of the chosen entry. If the page would
// push something off the screen that has not been read, it first waits for a key.
func (u *UI) Choose(ctx context.Context, p Page) (int, error) {
	m := &pageModel{Page: p, u: u, width: u.err.width(), height: u.err.height()}
	lead := ""
	if p.Lead != "" {
		lead = u.err.fit(u.safeLine(p.Lead)) + "\n"
	}
	if u.lineByLine() {
		u.tell(lead)
		return u.choosePlainly(ctx, p)
	}
	var paused error
	if unread := int(u.unread.Load()); unread > 0 && unread+u.err.rows(lead+m.View()+"\n") > m.height {
		paused = (&pageModel{u: u, width: m.width, pause: true}).run(ctx)
	}
	if u.tell(lead); paused != nil && !errors.Is(paused, ErrBack) {
		return 0, paused
	}
	err := m.run(ctx)
	return m.Cursor, err
}

func (u *UI) choosePlainly(ctx context.Context, p Page) (chosen int, err error) {
	u.Brief(p.Facts)
	u.Tell(p.Title)
	for i, e := range p.Entries {
		if e.Obstacle != "" {
			e.Label += " (" + e.Obstacle + ")"
		}
		u.Tell(fmt.Sprintf("%d. %s", i+1, e.Label))
	}
	question := fmt.Sprintf("Enter a number, nothing for %d, or q to quit:", p.Cursor+1)
	typed, err := u.Text(ctx, question, func(s string) (string, error) {
		n, err := strconv.Atoi(input.Trim(s))
		switch s = strings.ToLower(input.Trim(s)); {
		case s == "" || s == "q":
			n = p.Cursor + 1
		case err != nil || n < 1 || n > len(p.Entries):
			return "", input.Errorf("the numbers are 1 to %d", len(p.Entries))
		}
		if chosen = n - 1; s != "q" && p.Entries[chosen].Obstacle != "" {
			return "", input.Errorf("not now: %s", p.Entries[chosen].Obstacle)
		}
		return s, nil
	})
	if typed == "q" {
		err = ErrQuit
	}
	return chosen, err
}

// A pageModel is a page on the screen, or with pause the line that comes before one.
type pageModel struct {
	Page
	u                 *UI
	width, height     int
	pause, over, quit bool
	began             time.Time
}

func (m *pageModel) run(ctx context.Context) error {
	defer m.u.markRead()
	m.began = time.Now()
	if err := m.u.run(ctx, m, &prompt{}, m.u.err.terminal); err != nil || !m.quit {
		return err
	}
	return ErrQuit
}

func (*pageModel) Init() tea.Cmd { return nil }

func (m *pageModel) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.KeyMsg:
		if msg.Type != tea.KeyRunes {
			m.press(msg.String())
		} else if !msg.Paste {
			for _, letter := range msg.Runes { // quick typing comes as one message
				m.press(strings.ToLower(string(letter)))
			}
		}
	}
	if m.over {
		return m, tea.Quit
	}
	return m, nil
}

func (m *pageModel) press(key string) {
	if m.over || key == "enter" && m.stray() {
		return
	}
	m.u.lettered = time.Time{}
	if m.quit = key == "q"; m.quit || m.pause || key == "ctrl+c" {
		m.over = true
		return
	}
	n := len(m.Entries)
	switch rows, _ := m.shape(); key {
	case "enter":
		m.over = m.Entries[m.Cursor].Obstacle == ""
	case "down", "j", "tab":
		m.Cursor = (m.Cursor + 1) % n
	case "up", "k", "shift+tab":
		m.Cursor = (m.Cursor + n - 1) % n
	case "right":
		if m.Cursor/rows < (n-1)/rows {
			m.Cursor = min(m.Cursor+rows, n-1)
		}
	case "left":
		if m.Cursor >= rows {
			m.Cursor -= rows
		}
	case "home":
		m.Cursor = 0
	case "end":
		m.Cursor = n - 1
	default:
		for i := 1; i <= n && len(key) == 1; i++ {
			if next := (m.Cursor + i) % n; strings.HasPrefix(strings.ToLower(m.Entries[next].Label), key) {
				m.Cursor = next
				break
			}
		}
	}
}

// stray reports that an Enter now is the one that habit puts after y or n, and
// is not meant for this page: it was waiting already, or followed at once.
func (m *pageModel) stray() bool {
	const waiting, atOnce = 50 * time.Millisecond, 400 * time.Millisecond
	lettered := m.u.lettered
	return !lettered.IsZero() && (time.Since(m.began) < waiting || time.Since(lettered) < atOnce)
}

// shape returns how many entries a column has, and how wide it is.
func (m *pageModel) shape() (rows, width int) {
	for _, e := range m.Entries {
		width = max(width, ansi.StringWidth(e.Label)+len("> ")+1)
	}
	n, columns := len(m.Entries), max(m.width/width, 1)
	return min(n, max(ColumnHeight, (n+columns-1)/columns)), width
}

func (m *pageModel) View() string {
	s := m.u.err
	if m.over {
		return ""
	} else if m.pause {
		const help = "any key: menu • q: quit"
		return ansi.Truncate(strings.TrimSuffix(s.paint(bold, help)+gap+m.u.pinnedLine(), gap), m.width, "…")
	}
	head, labelWidth := []string{""}, 0
	for _, f := range m.Facts {
		labelWidth = max(labelWidth, len(f.Label))
	}
	for _, f := range m.Facts {
		head = append(head, s.paint(bold, fmt.Sprintf("%-*s", labelWidth, f.Label))+gap+m.u.value(s, f))
	}
	if head = append(head, ""); m.Title != "" {
		head[len(head)-1] = s.paint(accent, Line(m.Title))
	}
	about, back := s.paint(faint, Line(m.Entries[m.Cursor].About)), "esc back • "
	if obstacle := m.Entries[m.Cursor].Obstacle; obstacle != "" {
		about = s.paint(yellow, "Not now: "+Line(obstacle)+".")
	}
	if m.Top {
		back = ""
	}
	foot := []string{about, s.paint(faint, "arrows or a first letter move • enter choose • "+back+"q quit")}
	body := m.columns()
	if len(head)+len(body)+len(foot) > m.height { // the account stays in view, and the entries scroll
		head = []string{m.u.pinnedLine()}
		room := min(max(m.height-len(head)-len(foot), 1), len(body))
		body = body[max(m.Cursor%len(body)+1-room, 0):][:room]
	}
	all := slices.Concat(head, body, foot)
	for i, line := range all {
		all[i] = ansi.Truncate(line, m.width, "…")
	}
	return strings.Join(all, "\n")
}

func (m *pageModel) columns() []string {
	rows, width := m.shape()
	lines := make([]string, rows)
	for i, e := range m.Entries {
		text, st := "  "+Line(e.Label), style("")
		if i == m.Cursor {
			text, st = "> "+Line(e.Label), accent
		}
		if e.Obstacle != "" {
			st = faint
		}
		pad := max(i/rows*width-ansi.StringWidth(lines[i%rows]), 0)
		lines[i%rows] += strings.Repeat(" ", pad) + m.u.err.paint(st, text)
	}
	return lines
}

// rows returns how many rows of the terminal the finished lines of text take.
func (s stream) rows(text string) (n int) {
	if s.terminal == nil {
		return 0
	}
	width := s.width()
	for line := range strings.Lines(text) {
		if strings.HasSuffix(line, "\n") {
			n += 1 + max(ansi.StringWidth(line)-1, 0)/width
		}
	}
	return n
}

// markRead notes that the user has answered, and so has had time to read all that is printed.
func (u *UI) markRead() {
	u.unread.Store(0)
	u.lettered = time.Time{}
}
