package input

import (
	"encoding/json"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// NotText is what errors say of a file in an encoding that is not read, such as UTF-32.
const NotText = "not UTF-8 text, nor UTF-16 with a byte-order mark"

// Text decodes UTF-8, or UTF-16 with a byte-order mark. It drops the mark, and makes
// every line end in LF. Other encodings cannot be told apart, so they are an error.
func Text(name string, raw []byte) (string, error) {
	text := Decode(raw)
	for offset := 0; offset < len(text); {
		r, size := utf8.DecodeRuneInString(text[offset:])
		invalid := r == utf8.RuneError && size == 1
		if invalid || r == 0 {
			return "", Errorf("%s, line %d: %s", name, lineAt(text, offset), NotText).
				WithHint("save it as UTF-8")
		}
		offset += size
	}
	return text, nil
}

// JSON returns a JSON document in UTF-8 and without padding, but otherwise as it was written.
func JSON(name string, raw []byte) ([]byte, error) {
	text, err := Text(name, raw)
	if err != nil {
		return nil, err
	}
	text = strings.TrimRightFunc(text, isBlank)
	document := []byte(strings.TrimLeftFunc(text, isBlank))
	if len(document) == 0 {
		return nil, Errorf("%s is empty", name)
	}
	err = json.Unmarshal(document, new(json.RawMessage))
	if syntaxErr, ok := errors.AsType[*json.SyntaxError](err); ok {
		padding := len(text) - len(document)
		offset := max(padding+int(syntaxErr.Offset)-1, 0) // Offset counts the wrong byte too.
		return nil, Errorf("%s, line %d: not valid JSON: %v", name, lineAt(text, offset), syntaxErr)
	}
	return document, nil
}

// lineAt returns the number of the line that has the byte at offset, counting from 1.
func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:offset], "\n")
}

// Decode is [Text] without the check for invalid bytes. It is for a list of
// customers, where such a byte in a name or a note must not spoil the whole file.
func Decode(raw []byte) string {
	decoded, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), raw) // It replaces what it cannot read.
	text := strings.ReplaceAll(string(decoded), "\r\n", "\n")
	return strings.ReplaceAll(text, "\r", "\n")
}
