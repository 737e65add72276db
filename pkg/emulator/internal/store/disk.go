package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/statefile"
)

// version is that of the stored state. In version 1 the state file was a [model.Snapshot]. Since version 2 it is a
// [fileHeader], which gives the version of the database beside it.
// Version 3 added several currencies, and version 4 the ledger, cards and agents.
const version = 4

const databaseKind = "bbolt"

// A fileHeader is a state file of version 2 or later.
type fileHeader struct {
	// Database is always databaseKind.
	Database string `json:"database"`
	// Ledger is set since version 4.
	Ledger bool `json:"ledger,omitempty"`
}

// A fileContent is a state file of any version.
type fileContent struct {
	header fileHeader
	// version1 is nil if the state is in the database.
	version1  *model.Snapshot
	decodeErr error
}

// UnmarshalJSON never fails. It keeps its error for Validate, so that a file of
// a newer version is reported as newer, and not as damaged.
func (c *fileContent) UnmarshalJSON(data []byte) error {
	c.decodeErr = json.Unmarshal(data, &c.header)
	if c.header.Database == databaseKind {
		return nil
	}
	c.version1 = &model.Snapshot{}
	c.decodeErr = json.Unmarshal(data, c.version1)
	return nil
}

// Validate lets [statefile.File] tell a damaged file.
func (c *fileContent) Validate() error {
	if c.decodeErr != nil {
		return c.decodeErr
	}
	if c.version1 != nil {
		return c.version1.Validate()
	}
	return nil
}

// A diskState is an emulator's state in files that processes share. Writers take
// the state file's lock. Readers change nothing, not even to migrate.
type diskState struct {
	path string
	// notify is nil if damaged files must be left where they are.
	notify func(message string)
	// origin is how the state starts if there is no file.
	origin model.Origin
}

func (d *diskState) databasePath() string {
	return d.path + ".db"
}

func (d *diskState) stateFile() statefile.File[fileContent] {
	return statefile.File[fileContent]{Path: d.path, Version: version}
}

// canSetAside reports whether err is damage that may be mended by starting afresh.
func (d *diskState) canSetAside(err error) bool {
	return d.notify != nil && errors.Is(err, statefile.ErrDamaged)
}

// run runs use on the state, and stores the state afterwards if writes is set.
func (d *diskState) run(ctx context.Context, writes bool, use func(*State)) error {
	if !writes {
		// A reader needs the lock only to set damaged files aside.
		err := d.runOnce(ctx, writes, use)
		if !d.canSetAside(err) {
			return err
		}
	}

	unlock, err := statefile.Lock(ctx, d.path)
	if err != nil {
		return err
	}
	defer unlock()
	err = d.runOnce(ctx, writes, use)
	if !d.canSetAside(err) {
		return err
	}
	if err := d.setAside(err); err != nil {
		return err
	}
	return d.runOnce(ctx, writes, use)
}

// runOnce runs use on whatever is on disk. If that is nothing, or a file of
// version 1, the state is built in memory, and the first write stores it as a database.
func (d *diskState) runOnce(ctx context.Context, writes bool, use func(*State)) error {
	content, err := d.stateFile().Peek()
	if err != nil {
		return err
	}
	if content != nil && content.version1 == nil {
		return useDatabase(ctx, d.databasePath(), writes, func(state *State) error {
			use(state)
			if writes && !content.header.Ledger {
				return d.writeHeader()
			}
			return nil
		})
	}

	snapshot, origin, err := d.firstSnapshot(content)
	if err != nil {
		return err
	}
	state, table := loadIntoMemory(snapshot, origin)
	use(state)
	if !writes {
		return nil
	}
	state.save()
	return d.replace(&model.Snapshot{Platform: *state.Platform, Accounts: table.all()}, table.ledger, origin)
}

// firstSnapshot returns the state from before there is a database: that of a
// version 1 file, or a fresh one if content is nil.
func (d *diskState) firstSnapshot(content *fileContent) (*model.Snapshot, model.Origin, error) {
	if content == nil {
		snapshot, err := seed.Start(d.origin)
		return snapshot, d.origin, err
	}
	content.version1.AssignSerials() // Version 1 had none.
	return content.version1, seed.OriginOf(content.version1), nil
}

// reset replaces the state without opening the database, so that it mends any damage there.
func (d *diskState) reset(ctx context.Context, snapshot *model.Snapshot, origin model.Origin) error {
	unlock, err := statefile.Lock(ctx, d.path)
	if err != nil {
		return err
	}
	defer unlock()
	// The state file is read so that one of a newer version is not overwritten.
	_, err = d.stateFile().Peek()
	if d.canSetAside(err) {
		err = d.setAside(err)
	}
	if err != nil {
		return err
	}
	return d.replace(snapshot, takeLedger(snapshot), origin)
}

// replace makes a snapshot the whole state. The database is in place before the
// state file names it, so a process that is killed leaves the old state or the new.
func (d *diskState) replace(snapshot *model.Snapshot, ledger *memoryMap, origin model.Origin) error {
	if err := createDatabase(d.databasePath(), snapshot, ledger, origin); err != nil {
		return fmt.Errorf("writing %s: %w", d.databasePath(), err)
	}
	return d.writeHeader()
}

func (d *diskState) writeHeader() error {
	file := statefile.File[fileHeader]{Path: d.path, Version: version}
	return file.Write(&fileHeader{Database: databaseKind, Ledger: true})
}

// setAside renames both files, since neither is of use without the other.
func (d *diskState) setAside(damage error) error {
	suffix := statefile.AsideSuffix()
	var renamed []string
	for _, path := range []string{d.databasePath(), d.path} {
		err := statefile.Rename(path, path+suffix)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return fmt.Errorf("%w; setting it aside: %w", damage, err)
		}
		renamed = append(renamed, path+suffix)
	}
	d.notify(fmt.Sprintf("%v; it was set aside as %s", damage, strings.Join(renamed, " and ")))
	return nil
}
