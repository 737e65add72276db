package menu

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/command/accounts"
	"gridauth/cmd/internal/command/accounts/audit"
	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

// The list of a wave comes from Grid and from the history, and a lockdown keeps its own
// report. So the menu keeps nothing of its own that stopping could lose.

// workThroughWave audits the desk's file, and locks down one chosen customer after another.
func (m *Menu) workThroughWave(ctx context.Context) (Result, error) {
	failed := Result{Exit: failure.ExitOther}
	m.endOfferedLogins(ctx)
	environment := shortEnvironmentFact(m.settings)
	m.UI.Pin([]ui.Fact{environment})
	wave, err := m.askForWave(ctx)
	if err != nil {
		return failed, m.showError(ctx, err)
	}
	defer m.noteWave(wave)
	for _, line := range wave.Result().Summary() {
		m.UI.Tell(line)
	}

	for {
		pinned := []ui.Fact{environment}
		if m.lastOutcome != "" {
			pinned = append(pinned, ui.Fact{Value: m.lastOutcome})
		}
		m.UI.Pin(pinned)
		chosen, err := m.chooseInWave(ctx, wave.Result())
		m.lastOutcome = ""
		switch {
		case err != nil || chosen.leave:
			return Result{}, m.showError(ctx, err)
		case chosen.row == nil:
			err = m.showError(ctx, wave.Audit(ctx))
		case chosen.row.Flags() == nil:
			m.UI.Warn(chosen.row.Problem())
		default:
			err = m.lockDown(ctx, wave, chosen.row)
		}
		if err != nil {
			return failed, err
		}
	}
}

// askForWave asks for the file and the time, and audits them.
func (m *Menu) askForWave(ctx context.Context) (*accounts.Wave, error) {
	wave := &accounts.Wave{UI: m.UI, Env: m.Env}
	return wave, m.UI.Retrace(func() (err error) {
		wave.Columns = nil
		wave.File, err = m.UI.Text(ctx, "The desk's file of customers; leave it empty for everyone", parseDesksFile)
		if err != nil {
			return err
		}
		wave.Since, err = m.UI.Text(ctx, "When did the wave begin? Give a date, a time or an age such as 2h", parseStart)
		if err != nil {
			return err
		}
		err = wave.Audit(ctx)
		if doubt, ok := errors.AsType[*deskfile.DoubtError](err); ok {
			label := func(c deskfile.Candidate) string { return c.Label }
			column, err := ui.Select(ctx, m.UI, "Which column has the customers?", doubt.Candidates, label)
			if err != nil {
				return err
			}
			wave.Columns = []string{column.Column}
			return wave.Audit(ctx)
		}
		return err
	})
}

// parseDesksFile accepts the name of a file that is there, or nothing.
func parseDesksFile(typed string) (string, error) {
	if input.Trim(typed) == "" {
		return "", nil
	}
	path, err := input.Path(typed)
	if err != nil {
		return "", err
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() || path == "-" {
		return "", input.Errorf("there is no file %s", path)
	}
	return path, nil
}

func parseStart(typed string) (string, error) {
	if _, err := input.ParseSince(typed, time.Local); err != nil {
		return "", input.Errorf("give a date (2026-12-21), a time (2026-12-21 09:00) or an age (90m, 2h, 3d)")
	}
	return typed, nil
}

// A waveChoice is a line of the list: a row of the audit, or else to audit again or to leave.
type waveChoice struct {
	label string
	row   *audit.Row
	leave bool
}

// chooseInWave lists all but the clear customers, with the most urgent first.
func (m *Menu) chooseInWave(ctx context.Context, result audit.Result) (chosen waveChoice, err error) {
	byNeed := map[audit.Need][]waveChoice{}
	for _, row := range result.ByUrgency() {
		byNeed[row.Need()] = append(byNeed[row.Need()], waveChoice{label: waveLabel(row), row: &row})
	}
	toDo := byNeed[audit.NeedsLockdown]
	unknown := byNeed[audit.NeedsCheck]
	lockedDown := byNeed[audit.LockedDown]
	others := []waveChoice{{label: "Audit everyone again"}, {label: "Back to the menu", leave: true}}
	// Enter takes the first line, which must not be a customer who has been dealt with.
	choices := slices.Concat(toDo, unknown, others, lockedDown)

	title := fmt.Sprintf("Lock down whom? %d to do, %d unknown, %d locked down, %d clear",
		len(toDo), len(unknown), len(lockedDown), len(byNeed[audit.NeedsNothing]))
	err = m.UI.Retrace(func() error {
		chosen, err = ui.Select(ctx, m.UI, title, choices, func(c waveChoice) string { return c.label })
		return err
	})
	return chosen, err
}

// waveLabel describes a row in a line. What matters most comes first, since a long line is cut.
func waveLabel(row audit.Row) string {
	if row.Flags() == nil {
		return "Unknown: " + row.Problem()
	}
	state := map[audit.Need]string{audit.NeedsCheck: "Unknown: ", audit.LockedDown: "Locked down: "}[row.Need()]
	parts := []string{state + row.Name(), row.Phone(), examine.Sum(row.Balances), row.Signs(), row.Ticket}
	if row.Email != row.Name() {
		parts = append(parts, row.Email)
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

// lockDown runs the lockdown of a row's customer, and then examines them again.
func (m *Menu) lockDown(ctx context.Context, wave *accounts.Wave, row *audit.Row) error {
	// The lockdown does not know the desk's file, and would send its code to the address that Grid has.
	pinned := []ui.Fact{shortEnvironmentFact(m.settings)}
	for _, warning := range row.Warnings {
		if warning.Code == "CONTACT_DIFFERS" {
			m.UI.Warn(warning.Message)
			pinned = append(pinned[:1], ui.Fact{Value: "Contact differs from the file", Alarm: true})
		}
	}
	m.UI.Pin(append(pinned, ui.Fact{Value: row.Who()}))

	args := row.Flags()
	// A ticket that cannot be a reason is left for the lockdown to ask about.
	if _, err := env.ParseReason(row.Ticket); err == nil && row.Ticket != "" && row.Ticket != cmdline.Placeholder {
		args = append(args, "--"+env.KeyReason, row.Ticket)
	}
	lockdown := entry{label: "Lock down " + row.Name(), command: entryLockdown, target: theEnvironment}
	_, err := m.runCommand(ctx, lockdown, args...)
	m.endOfferedLogins(ctx)
	if err != nil {
		return err
	}
	m.UI.Tell(m.lastCommand)
	m.lastCommand = ""
	return m.showError(ctx, wave.ExamineAgain(ctx, row))
}

// noteWave leaves the next page what it takes to go on with a wave. An age would mean a later time by then.
func (m *Menu) noteWave(wave *accounts.Wave) {
	m.lastCommand = "As a command: " + cmdline.Join(slices.Concat(m.scope().Environment, wave.Args()))
}
