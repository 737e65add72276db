package cli

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/redact"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func methods() []choice {
	return []choice{{"GET", "GET: read"}, {"POST", "POST: create or act"}, {"PATCH", "PATCH: update"}, {"PUT", "PUT: replace"}, {"DELETE", "DELETE: remove"}}
}

type apiOptions struct {
	data    string
	headers []string
}

func (a *app) apiCommand() *cobra.Command {
	var o apiOptions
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
		ValidArgsFunction: first(fixed(methods()...)),
		RunE: a.action(func(ctx context.Context, args []string) error {
			req, err := a.apiRequest(ctx, args, o)
			if err != nil {
				return err
			}
			reply, err := a.call(ctx, req)
			if inDoubt(err) {
				return hinted{err, "the outcome is unknown; read the resource before sending this again: " + a.suggest("api GET PATH")}
			} else if err != nil || len(reply) == 0 {
				return err
			}
			sealedKey := regexp.MustCompile(`("encryptedSessionSigningKey"\s*:\s*")[^"\\]+"`)
			if sealedKey.Match(reply) {
				a.ui.Warn(`the reply's sealed session key is not printed; to log in, use "gridauth login"`)
				reply = sealedKey.ReplaceAll(reply, []byte("${1}"+redact.Mask+`"`))
			}
			return ui.Print(ctx, a.ui, reply, nil)
		}),
	}
	cmd.Flags().StringVarP(&o.data, "data", "d", "", "the body: `JSON`, @FILE, or - for standard input")
	cmd.Flags().StringArrayVarP(&o.headers, "header", "H", nil, "add a header, as `'Name: value'`; may be repeated")
	return cmd
}

// call needs an account only if Grid asks for a stamp.
func (a *app) call(ctx context.Context, req grid.Request) (reply json.RawMessage, err error) {
	client, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	if a.settings.Account == "" && !a.given("customer") {
		challenged := errors.New("challenged")
		reply, err = client.Do(ctx, req, func(context.Context, grid.Challenge) (string, error) { return "", challenged })
		if !errors.Is(err, challenged) {
			return reply, err
		}
	}
	err = a.signing(ctx, func(account *auth.Account) (err error) {
		reply, err = account.Call(ctx, req, a.confirmPayload)
		return err
	})
	return reply, err
}

func (a *app) apiRequest(ctx context.Context, args []string, o apiOptions) (req grid.Request, err error) {
	if len(args) > 0 {
		req.Method = strings.ToUpper(input.Trim(args[0]))
	} else if !a.ui.Interactive() {
		return req, input.Errorf("METHOD and PATH are needed")
	} else if req.Method, err = a.ask(ctx, "Method", methods()...); err != nil {
		return req, err
	}
	if !slices.Contains(values(methods()), req.Method) {
		return req, input.Errorf("%q is not one of %s", args[0], strings.Join(values(methods()), ", "))
	}
	if req.Path, err = a.value(ctx, strings.Join(args[min(1, len(args)):], ""), "PATH", "Path, such as /customers", parsePath); err != nil {
		return req, err
	}
	if req.Header, err = parseHeaders(o.headers); err != nil || !a.cmd.Flags().Changed("data") {
		return req, err
	}
	if req.Method == http.MethodGet {
		return req, input.Errorf("a GET takes no --data; put its parameters in the path")
	}
	name, raw := "--data", []byte(o.data)
	if path, isFile := strings.CutPrefix(o.data, "@"); isFile || path == "-" {
		if name, raw, err = a.readSource(ctx, path, "the body", input.MaxPayload); err != nil {
			return req, err
		}
	}
	req.Body, err = input.JSON(name, raw)
	return req, err
}

func parsePath(s string) (string, error) {
	path := strings.TrimSpace(s)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	if err := grid.CheckPath(path); err != nil {
		return "", input.Errorf("%v", err)
	}
	return path, nil
}

func parseHeaders(lines []string) (http.Header, error) {
	header, wellFormed := http.Header{}, regexp.MustCompile(`^[\w-]+:[ -~\t]*$`)
	for _, line := range lines {
		if !wellFormed.MatchString(line) {
			return nil, input.Errorf("--header takes 'Name: value', in ASCII on one line")
		}
		name, value, _ := strings.Cut(line, ":")
		if slices.Contains([]string{"Authorization", "Host", "Content-Length", "Transfer-Encoding"}, http.CanonicalHeaderKey(name)) {
			return nil, input.Errorf("gridauth sets the %s header itself", name)
		}
		header.Add(name, strings.TrimSpace(value))
	}
	return header, nil
}
