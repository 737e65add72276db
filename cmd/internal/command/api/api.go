// Package api is "gridauth api".
package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/redact"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func methods() []ask.Choice {
	return []ask.Choice{
		ask.Option("GET", "GET: read"),
		ask.Option("POST", "POST: create or act"),
		ask.Option("PATCH", "PATCH: update"),
		ask.Option("PUT", "PUT: replace"),
		ask.Option("DELETE", "DELETE: remove"),
	}
}

type options struct {
	UI              *ui.UI
	Flags           *env.Flags
	Grid            command.OpenGrid
	Account         command.OpenAccount
	AccountToChange command.OpenAccount
	Path            account.Path
	Suggest         command.Suggest

	Data    string
	HasData bool
	Headers []string
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{
		UI:              f.UI,
		Flags:           f.Env.Flags(),
		Grid:            f.Env.Grid,
		Account:         f.Env.Account,
		AccountToChange: f.Env.AccountToChange,
		Path:            f.Path(),
		Suggest:         f.Env.Suggest,
	}
	cmd := &cobra.Command{
		Use:   "api [METHOD] [PATH]",
		Short: "Call any Grid route, signing its challenges",
		Long: `Call any Grid route, and print the JSON reply. PATH is relative to the base URL,
and cannot leave it. If Grid answers with challenges, each payload is shown and,
once confirmed, stamped with the account's session.`,
		Example: `  gridauth api GET '/customers?limit=5' --jq '.data[].email'
  gridauth api POST /auth/delegated-keys --data @key.json
  gridauth api POST /quotes/$id/execute -H "Grid-Wallet-Signature: $stamp"`,
		Args:              cobra.MaximumNArgs(2),
		ValidArgsFunction: complete.First(complete.Fixed(methods()...)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			o.HasData = cmd.Flags().Changed("data")
			return run(cmd.Context(), o, args)
		}),
	}
	cmd.Flags().StringVarP(&o.Data, "data", "d", "", "the body: `JSON`, @FILE, or - for standard input")
	cmd.Flags().StringArrayVarP(&o.Headers, "header", "H", nil, "add a header, as `'Name: value'`; may be repeated")
	return cmd
}

func run(ctx context.Context, o *options, args []string) (answers ask.Answers, err error) {
	req, err := request(ctx, o, args, &answers)
	if err != nil {
		return answers, err
	}
	reply, err := call(ctx, o, req)
	if auth.OutcomeOf(err) == auth.Unknown {
		hint := "the outcome is unknown; read the resource before sending this again: " + o.Suggest("api GET PATH")
		return answers, failure.WithHint(err, hint)
	}
	if err != nil || len(reply) == 0 {
		return answers, err
	}
	sealedKey := regexp.MustCompile(`("encryptedSessionSigningKey"\s*:\s*")[^"\\]+"`)
	if sealedKey.Match(reply) {
		o.UI.Warn(`the reply's sealed session key is not printed; to log in, use "gridauth login"`)
		reply = sealedKey.ReplaceAll(reply, []byte("${1}"+redact.Mask+`"`))
	}
	return answers, ui.Print(ctx, o.UI, reply, nil)
}

// call sends the request. If no account is named, it first tries without one,
// since an account is needed only if Grid asks for a stamp.
func call(ctx context.Context, o *options, req grid.Request) (reply json.RawMessage, err error) {
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, err
	}
	if g.Settings.Account == "" && !o.Flags.NamesAccount() {
		challenged := errors.New("challenged")
		stop := func(context.Context, grid.Challenge) (string, error) { return "", challenged }
		err = g.Ledger().Try("api", func() (_ string, err error) {
			reply, err = g.Client.Do(ctx, req, stop)
			route, _, _ := strings.Cut(req.Path, "?")
			return req.Method + " " + route, err
		})
		if !errors.Is(err, challenged) {
			return reply, err
		}
	}
	open := o.AccountToChange
	if req.Method == http.MethodGet {
		open = o.Account
	}
	a, err := open(ctx)
	if err != nil {
		return nil, err
	}
	err = o.Path.Run(ctx, a, account.Change{
		Confirm: account.ConfirmedWithPayload,
		Do: func() (err error) {
			reply, err = a.Call(ctx, req, a.ConfirmPayload(o.Path.Confirmer))
			return err
		},
	})
	return reply, err
}
