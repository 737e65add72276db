package menu

import (
	"context"
	"path/filepath"
	"strings"
	"time"

	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/view"
)

// askForReport offers to save a lockdown's report. It asks at the start, because the
// file is written as the work goes. The name that it offers is the same all day, so
// that a lockdown which is run again continues the same report.
func (m *Menu) askForReport(ctx context.Context) ([]string, error) {
	const (
		offered = "offered"
		another = "another"
		none    = "none"
	)
	shortID := strings.TrimPrefix(view.Tag(m.account.ID()), "…")
	name := "lockdown-" + time.Now().Format(time.DateOnly) + "-" + shortID + ".json"
	choice, err := ask.Pick(ctx, m.UI, "Save the report, for the ticket?",
		ask.Option(offered, "Yes, as "+name+" in this folder"),
		ask.Option(another, "Yes, in another file"),
		ask.Option(none, "No, only show it"),
	)
	if err != nil || choice == none {
		return nil, err
	}
	if choice == another {
		name, err = m.UI.Text(ctx, "The file for the report", ask.Something)
		if err != nil {
			return nil, err
		}
	}
	return []string{"--report", filepath.ToSlash(name)}, nil
}
