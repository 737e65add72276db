package lockdown

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/config"
	"gridauth/pkg/statefile"
)

// Every lockdown keeps its report in the state folder. A wallet has at most one in the
// folder "unfinished", which the next run continues. Once it is over, it moves up a folder for good.

// A shelf is where the reports of one Grid are kept.
type shelf struct {
	dir string
	// prefix starts the name of each unfinished report, and stands for the Grid's base URL.
	prefix string
}

func newShelf(settings *config.Settings) shelf {
	return shelf{dir: settings.Dirs.Lockdowns(settings.Local), prefix: shortHash(settings.BaseURL) + "-"}
}

// shortHash makes a part of a file's name out of any text.
func shortHash(text string) string {
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(text)))
}

func (s shelf) unfinishedDir() string { return filepath.Join(s.dir, "unfinished") }

// pathFor returns where the unfinished report of r's wallet is, or is to be.
func (s shelf) pathFor(r *lockdown.Report) string {
	own := filepath.Join(s.unfinishedDir(), s.prefix+shortHash(r.AccountID)+".json")
	if _, err := os.Stat(own); err == nil {
		return own
	}
	// It may have been begun on another of the wallet's accounts.
	names, _ := statefile.Names(s.unfinishedDir(), ".json") // a folder that cannot be read fails the saving too
	for _, name := range names {
		if !strings.HasPrefix(name, s.prefix) {
			continue
		}
		path := filepath.Join(s.unfinishedDir(), name+".json")
		if other, _, err := readReport(path); err == nil && r.IsOfWallet(other) {
			return path
		}
	}
	return own
}

// lock takes the lock of a wallet. walletID is its customer's id or, if that is not known, the account's.
func (s shelf) lock(ctx context.Context, walletID string) (*flock.Flock, error) {
	return lockBeside(ctx, filepath.Join(s.unfinishedDir(), s.prefix+shortHash(walletID)))
}

// open locks and reads the file for the unfinished report of r's wallet. One that cannot be continued is put away.
func (s shelf) open(ctx context.Context, r *lockdown.Report, warn func(string)) (*reportFile, error) {
	if err := os.MkdirAll(s.unfinishedDir(), 0o700); err != nil {
		return nil, fmt.Errorf("cannot save the report: %w", err)
	}
	path := s.pathFor(r)
	f, err := openFile(ctx, path)
	if errors.Is(err, lockdown.ErrNotAReport) {
		aside := path + statefile.AsideSuffix()
		if err := statefile.Rename(path, aside); err != nil {
			return nil, err
		}
		warn("the report of an unfinished lockdown cannot be read, and was set aside as " + aside)
		f, err = openFile(ctx, path)
	}
	if err != nil {
		return nil, err
	}
	if f.earlier.Outcome != "" && f.earlier.HasLapsed(time.Now()) {
		err = s.putAway(f)
	}
	return f, err
}

// fileTime is a time as it stands in a file's name.
const fileTime = "20060102T150405Z"

// finalPath returns a new name for a report that is over.
func (s shelf) finalPath(r *lockdown.Report) string {
	stem := filepath.Join(s.dir, r.StartedAt.UTC().Format(fileTime)+"-"+shortHash(r.AccountID))
	path := stem + ".json"
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path = fmt.Sprintf("%s-%d.json", stem, n)
	}
}

// putAway keeps the earlier report in f as it is, and leaves f empty for a new lockdown.
func (s shelf) putAway(f *reportFile) error {
	err := statefile.Rename(f.path, s.finalPath(&f.earlier))
	f.earlier = lockdown.Report{}
	return err
}

// finish saves a report that is done under its final name, in place of its unfinished one.
func (s shelf) finish(f *reportFile, r *lockdown.Report) error {
	r.SavedIn = s.finalPath(r)
	if err := writeReport(r.SavedIn, r); err != nil {
		r.SavedIn = ""
		return err
	}
	if err := os.Remove(f.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
