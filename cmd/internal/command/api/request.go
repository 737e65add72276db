package api

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/grid"
)

func request(ctx context.Context, o *options, args []string, answers *ask.Answers) (req grid.Request, err error) {
	if len(args) > 0 {
		req.Method = strings.ToUpper(input.Trim(args[0]))
	} else if !o.UI.Interactive() {
		return req, input.Errorf("METHOD and PATH are needed")
	} else if req.Method, err = answers.Argument(ctx, o.UI, nil, "Method", methods()...); err != nil {
		return req, err
	}
	if !slices.Contains(ask.Values(methods()), req.Method) {
		return req, input.Errorf("%q is not one of %s", args[0], strings.Join(ask.Values(methods()), ", "))
	}
	if req.Path, err = answers.Value(ctx, o.UI, strings.Join(args[min(1, len(args)):], ""), "PATH", "Path, such as /customers", parsePath); err != nil {
		return req, err
	}
	if req.Header, err = parseHeaders(o.Headers); err != nil || !o.HasData {
		return req, err
	}
	if req.Method == http.MethodGet {
		return req, input.Errorf("a GET takes no --data; put its parameters in the path")
	}
	name, raw := "--data", []byte(o.Data)
	if path, isFile := strings.CutPrefix(o.Data, "@"); isFile || path == "-" {
		if name, raw, err = ask.File(ctx, o.UI, path, "the body", input.MaxPayload); err != nil {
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
