package input

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Size limits, each far above real use.
const (
	MaxSecret  = 64 << 10 // a code, a token or an API secret
	MaxConfig  = 1 << 20
	MaxPayload = 1 << 20 // a payload to sign, a request body or an authenticator's answer
	MaxList    = 16 << 20
)

// Read reads all of r, called name in errors, and stops at once past limit.
func Read(ctx context.Context, name string, r io.Reader, limit int) ([]byte, error) {
	return interruptible(ctx, func() ([]byte, error) { return read(name, r, limit) })
}

// ReadFile is [Read] for the file at a [Path]. A missing one is an [*Error] too.
func ReadFile(ctx context.Context, path string, limit int) ([]byte, error) {
	path, err := Path(path)
	if err != nil {
		return nil, err
	}
	return interruptible(ctx, func() ([]byte, error) {
		f, err := os.Open(path)
		if err != nil {
			return nil, unreadable(path, err)
		}
		defer func() { _ = f.Close() }()
		return read(path, f, limit)
	})
}

func read(name string, r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	switch {
	case err != nil:
		return nil, unreadable(name, err)
	case len(data) <= limit:
		return data, nil
	case limit >= 1<<20:
		return nil, Errorf("%s is larger than the limit of %d MiB", name, limit>>20)
	default:
		return nil, Errorf("%s is larger than the limit of %d KiB", name, limit>>10)
	}
}

func unreadable(name string, err error) error {
	reason := err
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		reason = e.Err
	}
	return Errorf("cannot read %s: %v", name, reason).WithCause(err)
}

// interruptible lets Ctrl-C end a read that is blocked on a terminal or a pipe.
func interruptible(ctx context.Context, read func() ([]byte, error)) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Text decodes UTF-8, UTF-16 or UTF-32, drops the byte-order mark, and makes
// every line end in LF. Other encodings cannot be told apart, and are an error.
func Text(name string, raw []byte) (string, error) {
	text := decode(raw)
	for i, r := range text {
		if _, size := utf8.DecodeRuneInString(text[i:]); r == utf8.RuneError && size == 1 || r == 0 {
			return "", Errorf("%s, line %d: not UTF-8 or UTF-16 text", name, 1+strings.Count(text[:i], "\n")).
				WithHint("save it as UTF-8")
		}
	}
	return text, nil
}

// decode is Text without the check, for files where only ASCII matters.
func decode(raw []byte) string {
	starts := func(prefix string) bool { return bytes.HasPrefix(raw, []byte(prefix)) }
	// Every file that we read starts in ASCII, which gives unmarked UTF-16 away.
	unmarked := len(raw) >= 2 && len(raw)%2 == 0 && (raw[0] == 0) != (raw[1] == 0)
	// The decoders replace what they cannot read, and do not fail.
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		raw, _ = utf32.UTF32(utf32.BigEndian, utf32.UseBOM).NewDecoder().Bytes(raw)
	case starts("\xff\xfe") || unmarked && raw[1] == 0:
		raw, _ = xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM).NewDecoder().Bytes(raw)
	case starts("\xfe\xff") || unmarked:
		raw, _ = xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM).NewDecoder().Bytes(raw)
	}
	text := strings.TrimRight(strings.TrimLeft(string(raw), "\ufeff"), "\x1a") // DOS ends a file with ^Z
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// blank reports a character that shows as nothing: any space, a zero-width one, a BOM.
func blank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// Trim removes the padding and the quotes that copying adds around a value.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return blank(r) || strings.ContainsRune("\"'`“”‘’«»", r) })
}
