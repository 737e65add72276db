// Package yamlfile reads YAML that a person or a tool wrote, and says in plain
// words what is wrong with text that is not YAML. Seeds and the config file share it.
//
// It is for gridauth's own use, and may change in any release.
package yamlfile

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// Parse returns the documents of text, leaving out those that are empty. An
// error begins with its line, as in "line 3: ", and quotes nothing of the text.
//
// A caller may follow every alias: none forms a loop, and what they repeat is limited.
func Parse(text string) ([]*yaml.Node, error) {
	text = Normalize(text)
	reader := &lineReader{unread: text}
	documents, err := parse(reader)
	if err != nil {
		return nil, explain(strings.TrimSuffix(text, reader.unread), err)
	}
	if err := checkAliases(documents); err != nil {
		return nil, err
	}
	return documents, nil
}

// A lineReader gives out no more than a line at a time, so what is unread shows where the parser stopped.
type lineReader struct {
	unread string
}

func (r *lineReader) Read(p []byte) (int, error) {
	if r.unread == "" {
		return 0, io.EOF
	}
	next := r.unread[:min(len(p), len(r.unread))]
	if end := strings.IndexByte(next, '\n'); end >= 0 {
		next = next[:end+1]
	}
	r.unread = r.unread[len(next):]
	return copy(p, next), nil
}

func parse(text io.Reader) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	decoder := yaml.NewDecoder(text)
	for {
		document := &yaml.Node{}
		err := decoder.Decode(document)
		if errors.Is(err, io.EOF) {
			return documents, nil
		}
		if err != nil {
			return nil, err
		}
		if document.Content[0].ShortTag() != "!!null" {
			documents = append(documents, document)
		}
	}
}

// Normalize respells what is valid but is unknown to the YAML library: the directive
// %YAML 1.2, a later document's byte order mark, a tab that begins a blank line or a
// comment, and JSON's \/, surrogate pairs and unprintable text. Every line keeps its number.
func Normalize(text string) string {
	text = strings.ReplaceAll(text, "\n\ufeff", "\n")
	if strings.Contains(text, "\t") {
		text = regexp.MustCompile(`(?m)^\t[ \t]*(#|\r?$)`).ReplaceAllString(text, "$1")
	}
	if strings.Contains(text, "%YAML") {
		text = regexp.MustCompile(`(?m)^%YAML[ \t]+1\.2\b`).ReplaceAllString(text, "%YAML 1.1")
	}
	if !json.Valid([]byte(text)) {
		return text
	}
	// In JSON a tab is only ever space between values, and YAML takes none at the start of a document.
	text = strings.ReplaceAll(text, "\t", " ")
	needsRespelling := func(r rune) bool { return r == '\\' || (r > '~' && !unicode.IsPrint(r)) }
	if !strings.ContainsFunc(text, needsRespelling) {
		return text
	}
	stringLiteral := regexp.MustCompile(`"(\\.|[^"\\])*"`)
	return stringLiteral.ReplaceAllStringFunc(text, func(literal string) string {
		var value string
		_ = json.Unmarshal([]byte(literal), &value) // The whole text is valid, so each string is.
		return strconv.QuoteToASCII(value)
	})
}
