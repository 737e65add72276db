package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text decodes UTF-8, UTF-16 or UTF-32, drops the byte-order mark, and makes
// every line end in LF. Other encodings cannot be told apart, so they are an error.
func Text(name string, raw []byte) (string, error) {
	text := decode(raw)
	for offset := 0; offset < len(text); {
		r, size := utf8.DecodeRuneInString(text[offset:])
		invalid := r == utf8.RuneError && size == 1
		if invalid || r == 0 {
			return "", Errorf("%s, line %d: not UTF-8 or UTF-16 text", name, lineAt(text, offset)).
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

// decode is [Text] without the check for invalid bytes. It is for a list of
// customers, where such a byte in a name or a note must not spoil the whole file.
func decode(raw []byte) string {
	const (
		byteOrderMark = "\ufeff"
		dosEndOfFile  = "\x1a"
	)
	if wide := wideEncoding(raw); wide != nil {
		raw, _ = wide.NewDecoder().Bytes(raw) // A decoder replaces what it cannot read, and does not fail.
	}
	text := strings.TrimLeft(string(raw), byteOrderMark)
	text = strings.TrimRight(text, dosEndOfFile)
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return strings.ReplaceAll(text, "\r", "\n")
}

// wideEncoding returns the form of UTF-16 or UTF-32 that raw is in, or nil if it is in neither.
func wideEncoding(raw []byte) encoding.Encoding {
	startsWith := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	littleEndian := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	bigEndian := unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	switch {
	case startsWith("\xff\xfe\x00\x00"), startsWith("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case startsWith("\xff\xfe"):
		return littleEndian
	case startsWith("\xfe\xff"):
		return bigEndian
	}

	// There is no byte-order mark. Every file that gridauth reads starts with an
	// ASCII character, and in UTF-16 one of that character's two bytes is zero.
	switch {
	case len(raw) == 0 || len(raw)%2 != 0:
		return nil
	case raw[0] != 0 && raw[1] == 0:
		return littleEndian
	case raw[0] == 0 && raw[1] != 0:
		return bigEndian
	default:
		return nil
	}
}
