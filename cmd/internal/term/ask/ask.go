// Package ask asks a person for what the command line left out. If there is no
// terminal to ask on, each question becomes a usage error that names what to give.
package ask

import (
	"context"
	"slices"
	"strings"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

// A Choice is a value that a list or Tab offers.
type Choice struct {
	Value string
	// About says what the value means.
	About string
	// Of is the id of what the value names, if that has several names. Tab offers only the first that fits.
	Of string
}

// Option returns a Choice.
func Option(value, about string) Choice {
	return Choice{Value: value, About: about}
}

// Values returns the values of choices.
func Values(choices []Choice) []string {
	var all []string
	for _, c := range choices {
		all = append(all, c.Value)
	}
	return all
}

// Pick lists the About of each choice, and returns the Value of the one that is chosen.
func Pick(ctx context.Context, u *ui.UI, question string, choices ...Choice) (string, error) {
	chosen, err := ui.Select(ctx, u, question, choices, func(c Choice) string { return c.About })
	return chosen.Value, err
}

// Answers are the answers to a command's questions, written as command-line arguments.
// A command that asks returns them, so that the menu can show the whole command line.
type Answers []string

// Add records the arguments that would have answered a question. They may be anybody's text, and so are never flags.
func (a *Answers) Add(args ...string) {
	for _, arg := range args {
		*a = append(*a, cmdline.Argument(arg))
	}
}

// AddFlag records the flag that would have answered a question, and its value if it takes one.
func (a *Answers) AddFlag(flag string, value ...string) {
	*a = append(*a, flag)
	a.Add(value...)
}

// Argument returns the first of args, which must be among choices. If there are no args, it asks.
func (a *Answers) Argument(
	ctx context.Context, u *ui.UI, args []string, question string, choices ...Choice,
) (string, error) {
	allowed := Values(choices)
	if len(args) > 0 {
		value := strings.ToLower(input.Trim(args[0]))
		value = strings.ReplaceAll(value, "_", "-")
		if !slices.Contains(allowed, value) {
			return "", input.Errorf("%q is not one of %s", args[0], strings.Join(allowed, ", "))
		}
		return value, nil
	}
	if !u.Interactive() {
		return "", input.Errorf("an argument is needed: one of %s", strings.Join(allowed, ", "))
	}
	value, err := Pick(ctx, u, question, choices...)
	if err != nil {
		return "", err
	}
	a.Add(value)
	return value, nil
}

// Switch asks for one of choices, whose values are flags that take no value.
// The choice that needs no flag has an empty value.
func (a *Answers) Switch(ctx context.Context, u *ui.UI, question string, choices ...Choice) (string, error) {
	flag, err := Pick(ctx, u, question, choices...)
	if err != nil {
		return "", err
	}
	if flag != "" {
		a.AddFlag(flag)
	}
	return flag, nil
}

// Value parses the value that was given for a flag or an argument. If none was given, it asks.
// name is the flag, with its dashes, or what the help calls the argument.
func (a *Answers) Value(
	ctx context.Context, u *ui.UI, given, name, question string, parse func(string) (string, error),
) (string, error) {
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
		a.AddFlag(name)
	}
	a.Add(value)
	return value, nil
}

// Anything is a parse function that accepts any answer, even an empty one.
func Anything(s string) (string, error) {
	return input.Trim(s), nil
}

// Something is a parse function that accepts any answer but an empty one.
func Something(s string) (string, error) {
	s = strings.TrimSpace(s)
	if s == "" {
		return "", input.Errorf("it cannot be empty")
	}
	return s, nil
}

// File reads a file, or standard input if path is "-" or another name for it.
// It also returns the name to use for it in errors.
// If limit is [input.MaxSecret], a terminal hides what is typed.
func File(ctx context.Context, u *ui.UI, path, what string, limit int) (name string, data []byte, err error) {
	isTerminal := path == "/dev/tty" && u.StdinIsTerminal()
	if isTerminal || slices.Contains([]string{"-", "/dev/stdin", "/dev/fd/0"}, path) {
		isSecret := limit == input.MaxSecret
		data, err = u.ReadStdin(ctx, what, limit, isSecret)
		return "standard input", data, err
	}
	data, err = input.ReadFile(ctx, path, limit)
	return path, data, err
}
