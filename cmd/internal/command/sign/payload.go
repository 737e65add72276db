package sign

import (
	"context"
	"strings"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
)

// readPayload returns the bytes to sign. It never tidies a payload: what Grid would refuse is an error.
func readPayload(ctx context.Context, o *options) ([]byte, error) {
	name, raw, err := ask.File(ctx, o.UI, o.File, "the payload", input.MaxPayload)
	if err != nil {
		return nil, err
	}
	if len(raw) == 0 {
		return nil, input.Errorf("%s is empty, so there is nothing to sign", name)
	}
	if o.Exact {
		return raw, nil
	}
	if payload, found, err := input.PayloadInReply(name, raw); found || err != nil {
		return payload, err
	}
	added := input.AdditionsTo(raw)
	if added == (input.Additions{}) {
		return raw, nil
	}
	hint := "this signs the payload alone:\n" + pipeline(o, added) +
		"\nso does giving Grid's whole reply; to sign these very bytes, add --exact"
	return nil, input.Errorf("%s %s, so Grid would refuse the stamp", name, describe(added)).WithHint(hint)
}

func describe(added input.Additions) string {
	var faults []string
	if added.UTF16 {
		faults = append(faults, "is UTF-16")
	}
	if added.ByteOrderMark {
		faults = append(faults, "starts with a byte-order mark")
	}
	if added.FinalLineEnd {
		faults = append(faults, "ends in a newline")
	}
	return strings.Join(faults, " and ")
}

// pipeline returns a line for a POSIX shell that signs the input without its additions.
func pipeline(o *options, added input.Additions) string {
	steps := []string{"COMMAND"}
	if o.File != "-" {
		steps = []string{cmdline.Words([]string{"cat", cmdline.Argument(o.File)})}
	}
	if added.UTF16 {
		steps = append(steps, "iconv -f UTF-16 -t UTF-8")
	}
	if added.ByteOrderMark {
		steps = append(steps, "tail -c +4")
	}
	if added.CarriageReturn {
		steps = append(steps, `tr -d '\r'`)
	}
	sign := "sign"
	if o.Path.Confirmer.Yes() {
		sign += " --yes"
	}
	return `printf %s "$(` + strings.Join(steps, " | ") + `)" | ` + o.Suggest(sign)
}
