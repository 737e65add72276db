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

// request builds the request from the command line, and asks for what that leaves out.
func request(ctx context.Context, o *options, args []string, answers *ask.Answers) (req grid.Request, err error) {
	req.Method, err = chooseMethod(ctx, o, args, answers)
	if err != nil {
		return req, err
	}
	var path string
	if len(args) > 1 {
		path = args[1]
	}
	req.Path, err = answers.Value(ctx, o.UI, path, "PATH", "Path, such as /customers", parsePath)
	if err != nil {
		return req, err
	}
	req.Header, err = parseHeaders(o.Headers)
	if err != nil {
		return req, err
	}
	if !o.HasData {
		return req, nil
	}
	if req.Method == http.MethodGet {
		return req, input.Errorf("a GET takes no --data; put its parameters in the path")
	}
	req.Body, err = readBody(ctx, o)
	return req, err
}

func chooseMethod(ctx context.Context, o *options, args []string, answers *ask.Answers) (string, error) {
	if len(args) == 0 {
		if !o.UI.Interactive() {
			return "", input.Errorf("METHOD and PATH are needed")
		}
		return answers.Argument(ctx, o.UI, nil, "Method", methods()...)
	}
	method := strings.ToUpper(input.Trim(args[0]))
	known := ask.Values(methods())
	if !slices.Contains(known, method) {
		return "", input.Errorf("%q is not one of %s", args[0], strings.Join(known, ", "))
	}
	return method, nil
}

// readBody returns the JSON that --data holds or names.
func readBody(ctx context.Context, o *options) ([]byte, error) {
	path, isFile := strings.CutPrefix(o.Data, "@")
	if !isFile && path != "-" {
		return input.JSON("--data", []byte(o.Data))
	}
	name, raw, err := ask.File(ctx, o.UI, path, "the body", input.MaxPayload)
	if err != nil {
		return nil, err
	}
	return input.JSON(name, raw)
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
	wellFormed := regexp.MustCompile(`^[\w-]+:[ -~\t]*$`)
	reserved := []string{"Authorization", "Host", "Content-Length", "Transfer-Encoding"}
	header := http.Header{}
	for _, line := range lines {
		if !wellFormed.MatchString(line) {
			return nil, input.Errorf("--header takes 'Name: value', in ASCII on one line")
		}
		name, value, _ := strings.Cut(line, ":")
		if slices.Contains(reserved, http.CanonicalHeaderKey(name)) {
			return nil, input.Errorf("gridauth sets the %s header itself", name)
		}
		header.Add(name, strings.TrimSpace(value))
	}
	return header, nil
}
