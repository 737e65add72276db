package emulator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"gridauth/pkg/statefile"
)

// formatVersion is that of the stored state. In version 1 the state file was a
// [snapshot]. In version 2 it is a [header], so that an older release can still
// tell that it is newer, and the state is in a database beside it.
const formatVersion = 2

type header struct {
	// Database is always databaseKind.
	Database string `json:"database"`
}

const databaseKind = "bbolt"

// content is a state file of either version.
type content struct {
	// old is nil if the state is in the database.
	old *snapshot
	err error
}

// UnmarshalJSON spares a header the work of decoding a snapshot. It keeps an
// error for Validate, so that the file's version is read whatever its shape.
func (c *content) UnmarshalJSON(data []byte) error {
	var h header
	if c.err = json.Unmarshal(data, &h); h.Database != databaseKind {
		c.old = &snapshot{}
		c.err = json.Unmarshal(data, c.old)
	}
	return nil
}

// Validate lets [statefile.File] tell a damaged file.
func (c *content) Validate() error {
	if c.err != nil || c.old == nil {
		return c.err
	}
	return c.old.validate()
}

// A stateFile is an emulator's state on disk, which processes share. Writers
// take the file's lock. Readers change nothing on disk, not even to migrate.
type stateFile struct {
	path   string
	notify func(message string)
	// fresh is how it starts if there is no file.
	fresh origin
}

func (f stateFile) database() string { return f.path + ".db" }

func (f stateFile) file() statefile.File[content] {
	return statefile.File[content]{Path: f.path, Version: formatVersion}
}

// with runs use on the state, and stores it afterwards if writes is set. If the
// state proves to be damaged, use runs a second time, on a fresh one.
func (f stateFile) with(ctx context.Context, writes bool, use func(*state)) error {
	if !writes {
		c, err := f.file().Peek()
		if err == nil {
			err = f.run(ctx, c, false, use)
		}
		if f.notify == nil || !errors.Is(err, statefile.ErrDamaged) {
			return err
		}
	}
	c, unlock, err := f.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if err = f.run(ctx, c, writes, use); f.notify != nil && errors.Is(err, statefile.ErrDamaged) {
		if err = f.setAside(err); err == nil {
			err = f.run(ctx, nil, writes, use)
		}
	}
	return err
}

func (f stateFile) lock(ctx context.Context) (c *content, unlock func(), err error) {
	if unlock, err = statefile.Lock(ctx, f.path); err != nil {
		return nil, nil, err
	}
	if c, err = f.file().Peek(); f.notify != nil && errors.Is(err, statefile.ErrDamaged) {
		err = f.setAside(err)
	}
	if err != nil {
		unlock()
		return nil, nil, err
	}
	return c, unlock, nil
}

// run calls use on the state that the file's content describes. With no file
// (c is nil) or a version 1 file, the state is loaded into memory, and the first
// write stores it as a database. So starting afresh and migrating are one path.
func (f stateFile) run(ctx context.Context, c *content, writes bool, use func(*state)) error {
	var v volatile
	switch {
	case c == nil:
		s, err := f.fresh.start()
		if err != nil {
			return err
		}
		v = s.load(f.fresh)
	case c.old != nil:
		c.old.number() // version 1 had no serials
		v = c.old.load(c.old.origin())
	default:
		return useDatabase(ctx, f.database(), writes, use)
	}
	if use(v.state); !writes {
		return nil
	}
	v.save()
	return f.replace(&snapshot{*v.platform, v.memory.all()}, v.origin())
}

// replace makes s the whole state. The database is in place before the header
// names it, so a kill leaves the old state or the new.
func (f stateFile) replace(s *snapshot, from origin) error {
	if err := writeDatabase(f.database(), s, from); err != nil {
		return fmt.Errorf("writing %s: %w", f.database(), err)
	}
	return statefile.File[header]{Path: f.path, Version: formatVersion}.Write(&header{databaseKind})
}

func (f stateFile) reset(ctx context.Context, s *snapshot, from origin) error {
	_, unlock, err := f.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	return f.replace(s, from)
}

// setAside moves both files, since either is of no use without the other.
func (f stateFile) setAside(damage error) error {
	suffix := ".damaged-" + time.Now().UTC().Format("20060102T150405.000000000")
	var aside []string
	for _, path := range []string{f.database(), f.path} {
		if err := statefile.Rename(path, path+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%w; setting it aside: %w", damage, err)
		} else if err == nil {
			aside = append(aside, path+suffix)
		}
	}
	f.notify(fmt.Sprintf("%v; it was set aside as %s", damage, strings.Join(aside, " and ")))
	return nil
}
