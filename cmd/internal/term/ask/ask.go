// Package ask gets from a person what the command line left out. With no
// terminal to ask on, each question is a usage error that names what to give.
package ask

import (
	"context"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

// A Choice is a value for a picker or for Tab, with what it means.
type Choice struct{ Value, About string }

// Option returns a Choice.
func Option(value, about string) Choice { return Choice{value, about} }

// Values returns the values of choices.
func Values(choices []Choice) []string {
	var all []string
	for _, c := range choices {
		all = append(all, c.Value)
	}
	return all
}

// Pick offers choices by what they mean, and returns the value of one.
func Pick(ctx context.Context, u *ui.UI, question string, choices ...Choice) (string, error) {
	c, err := ui.Select(ctx, u, question, choices, func(c Choice) string { return c.About })
	return c.Value, err
}

// Answers are the arguments that would have made a command's questions
// needless. A command that asks returns them, so that the menu can show the
// whole command line.
type Answers []string

// Add notes arguments that a question stood in for.
func (a *Answers) Add(args ...string) { *a = append(*a, args...) }

// Argument returns the first of args, which must be among choices, or asks for it.
func (a *Answers) Argument(ctx context.Context, u *ui.UI, args []string, question string, choices ...Choice) (string, error) {
	list := strings.Join(Values(choices), ", ")
	if len(args) > 0 {
		value := strings.ToLower(strings.ReplaceAll(input.Trim(args[0]), "_", "-"))
		if !slices.Contains(Values(choices), value) {
			return "", input.Errorf("%q is not one of %s", args[0], list)
		}
		return value, nil
	}
	if !u.Interactive() {
		return "", input.Errorf("an argument is needed: one of %s", list)
	}
	value, err := Pick(ctx, u, question, choices...)
	if err == nil {
		a.Add(value)
	}
	return value, err
}

// Switch asks which of choices applies. Their values are flags that take no
// value, or empty for the one that needs no flag.
func (a *Answers) Switch(ctx context.Context, u *ui.UI, question string, choices ...Choice) (string, error) {
	flag, err := Pick(ctx, u, question, choices...)
	if flag != "" {
		a.Add(flag)
	}
	return flag, err
}

// Value returns a flag's or argument's value as parse makes it, asking if it is
// empty. name is how the command line gives it.
func (a *Answers) Value(ctx context.Context, u *ui.UI, given, name, question string, parse func(string) (string, error)) (string, error) {
	if given != "" {
		return parse(given)
	}
	if !u.Interactive() {
		return "", input.Errorf("%s is needed", name)
	}
	value, err := u.Text(ctx, question, parse)
	if err != nil {
		return "", err
	}
	if strings.HasPrefix(name, "--") {
		a.Add(name)
	}
	a.Add(value)
	return value, nil
}

// Anything parses any answer, an empty one too.
func Anything(s string) (string, error) { return input.Trim(s), nil }

// Something parses any answer but an empty one.
func Something(s string) (string, error) {
	if s = strings.TrimSpace(s); s == "" {
		return "", input.Errorf("it cannot be empty")
	}
	return s, nil
}

// File reads a file, or standard input for "-", and returns what errors call it.
func File(ctx context.Context, u *ui.UI, path, what string, limit int) (name string, data []byte, err error) {
	if path == "-" {
		data, err = u.ReadStdin(ctx, what, limit)
		return "standard input", data, err
	}
	data, err = input.ReadFile(ctx, path, limit)
	return path, data, err
}
