// Package stamp is "gridauth stamp".
package stamp

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/mistake"
	"gridauth/pkg/walletkey"
)

// New returns the group.
func New(f *command.Factory) *cobra.Command {
	return command.Group("stamp", "Check a stamp that your own app made", newVerify(f))
}

type verifyOptions struct {
	UI *ui.UI

	Stamp string
	File  string
	Exact bool
}

func newVerify(f *command.Factory) *cobra.Command {
	o := &verifyOptions{UI: f.UI}
	cmd := &cobra.Command{
		Use:   "verify STAMP --payload FILE",
		Short: "Check a stamp, and name the mistake in a bad one",
		Long: `Check a Grid-Wallet-Signature against its payload, offline and with no settings.
For a bad stamp, undo the usual mistakes until the signature verifies, and say
which was made and how to mend it. That is exit 1.

FILE has Grid's whole 202 reply, a quote, or the payload. A final line end or a
byte-order mark is taken for the file's, and not the payload's.`,
		Example: `  gridauth stamp verify "$stamp" --payload reply.json
  printf %s "$payload" | gridauth stamp verify "$stamp" --payload - --json`,
		Annotations: map[string]string{command.NoSettings: "true"},
		Args:        cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				o.Stamp = args[0]
			}
			return verify(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.File, "payload", "", "read the reply or the payload from `FILE`; - is standard input")
	cmd.Flags().BoolVar(&o.Exact, "exact", false, "take the bytes of FILE as they are, whatever they look like")
	f.CompleteFlag(cmd, "payload", complete.Files)
	return cmd
}

type result struct {
	Valid     bool   `json:"valid"`
	PublicKey string `json:"publicKey"`
}

func verify(ctx context.Context, o *verifyOptions) error {
	stamp := headerValue(o.Stamp)
	if stamp == "" {
		return input.Errorf("STAMP is needed: the value of the Grid-Wallet-Signature header")
	}
	if o.File == "" {
		return input.Errorf("--payload is needed: a file with Grid's reply or its payloadToSign, or - for standard input")
	}
	payload, inReply, err := readPayload(ctx, o)
	if err != nil {
		return err
	}
	key, err := walletkey.VerifyStamp(stamp, payload)
	if err != nil {
		return explain(mistake.Find(stamp, payload), inReply)
	}
	r := result{Valid: true, PublicKey: key.Compressed()}
	return ui.Print(ctx, o.UI, r, func() {
		o.UI.Donef("The stamp is valid, and by the key %s", r.PublicKey)
		o.UI.Notef("Not checked: that the key is an active session's, the Request-Id unused, and the body unchanged.")
	})
}

// explain makes the error of a bad stamp. Outside a reply, it may be the file that has changed the payload.
func explain(found mistake.Finding, inReply bool) error {
	var codes []string
	mayBeTheFile := false
	for _, code := range found.Codes() {
		codes = append(codes, string(code))
		if code == mistake.Reserialized || code == mistake.Whitespace || code == mistake.Unknown {
			mayBeTheFile = !inReply
		}
	}
	steps := found.Mends()
	if mayBeTheFile {
		steps = append(steps, "if your copy of the payload was reformatted or edited, give Grid's whole reply instead")
	}
	err := fmt.Errorf("%s: %w", strings.Join(codes, ", "), found)
	return failure.WithHint(err, strings.Join(steps, "\n"))
}

// headerValue returns what a server would read of a pasted header, with or without its name.
func headerValue(pasted string) string {
	name, value, found := strings.Cut(pasted, ":")
	if found && strings.EqualFold(strings.TrimSpace(name), "Grid-Wallet-Signature") {
		return strings.TrimSpace(value)
	}
	return strings.TrimSpace(pasted)
}

// readPayload returns the payload as Grid sent it, so that the stamp is not blamed for how the file was saved.
func readPayload(ctx context.Context, o *verifyOptions) (payload []byte, inReply bool, err error) {
	name, raw, err := ask.File(ctx, o.UI, o.File, "the payload", input.MaxPayload)
	if err != nil || o.Exact {
		return raw, false, err
	}
	if payload, found, err := input.PayloadInReply(name, raw); found || err != nil {
		return payload, found, err
	}
	if input.AdditionsTo(raw) == (input.Additions{}) {
		return raw, false, nil
	}
	text, err := input.Text(name, raw)
	return []byte(strings.TrimRight(text, "\n")), false, err
}
