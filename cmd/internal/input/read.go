package input

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
)

const (
	kibibyte = 1 << 10
	mebibyte = 1 << 20
)

// Size limits in bytes. Each is far above real use.
const (
	// MaxSecret is for a code, a token or an API secret.
	MaxSecret = 64 * kibibyte
	// MaxConfig is for a file of settings.
	MaxConfig = mebibyte
	// MaxPayload is for a payload to sign, a request body or an authenticator's answer.
	MaxPayload = mebibyte
	// MaxList is for a list of accounts or a seed.
	MaxList = 16 * mebibyte
)

// Read reads all of r, and fails as soon as it has more than limit bytes. name is what errors call r.
func Read(ctx context.Context, name string, r io.Reader, limit int) ([]byte, error) {
	return Interruptible(ctx, func() ([]byte, error) {
		return readLimited(name, r, limit)
	})
}

// ReadFile is [Read] for the file at a [Path]. A missing file is an [*Error] too.
func ReadFile(ctx context.Context, path string, limit int) ([]byte, error) {
	path, err := Path(path)
	if err != nil {
		return nil, err
	}
	return Interruptible(ctx, func() ([]byte, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, readError(path, err)
		}
		defer func() { _ = file.Close() }()
		return readLimited(path, file, limit)
	})
}

func readLimited(name string, r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return nil, readError(name, err)
	}
	if len(data) <= limit {
		return data, nil
	}
	if limit >= mebibyte {
		return nil, Errorf("%s is larger than the limit of %d MiB", name, limit/mebibyte)
	}
	return nil, Errorf("%s is larger than the limit of %d KiB", name, limit/kibibyte)
}

func readError(name string, err error) error {
	reason := err
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		reason = pathErr.Err // The message names the file already.
	}
	return Errorf("cannot read %s: %v", name, reason).WithCause(err)
}

// Interruptible lets a signal end the wait for work that takes no context, such as a read of a
// pipe or the parsing of a long file. The work goes on until the process ends, so it must write nothing.
func Interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := work()
		done <- result{value: value, err: err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}
