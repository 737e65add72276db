package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/statefile"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t *testing.T, n int) (File, []query.Entry) {
	t.Helper()
	entries := make([]query.Entry, n)
	for i := range entries {
		entries[i] = query.Entry{ID: fmt.Sprintf("Customer:%04d", i), Email: fmt.Sprint(i, "@example.com"), FullName: "Zoë\x00?", TradingName: "?"}
		if i%3 > 0 {
			entries[i] = entries[i].Link([]string{"a", "b"}[:2*(i%3-1)]...)
		}
	}
	f := In(filepath.Join(t.TempDir(), "index"), "https://grid.example", "id")
	check(t, f.Create(t.Context(), slices.Clone(entries), Mark{}))
	return f, entries
}

func (f File) all() (entries []query.Entry, err error) {
	_, err = f.Each(func(e query.Entry) { entries = append(entries, e) })
	return entries, err
}

func (f File) want(t *testing.T, want []query.Entry) {
	t.Helper()
	if got, err := f.all(); err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestOnlyTheFirstOfTwoUpdatesCounts(t *testing.T) {
	t.Parallel()
	f, entries := create(t, 4)
	before, err := f.State()
	check(t, err)
	entries[1].Email = "new@example.com"
	entries = append(entries[1:], query.Entry{ID: "Customer:new"})
	mark := Mark{time.Unix(1e9, 0).UTC(), "Customer:new"}
	check(t, f.Update(t.Context(), before, Change{[]query.Entry{entries[3], entries[0]}, []string{"Customer:0000", "Customer:never"}, mark}))
	check(t, f.Update(t.Context(), before, Change{Remove: []string{"Customer:0002"}}))
	f.want(t, entries)
	if after, _ := f.State(); after.Mark != mark {
		t.Errorf("the mark is %v", after.Mark)
	}
}

func TestADeletedIndexStaysDeleted(t *testing.T) {
	t.Parallel()
	f, entries := create(t, 1)
	before, _ := f.State()
	check(t, os.WriteFile(f.Path+draftSuffix, []byte("left by a kill"), 0o600))
	if existed, err := f.Delete(t.Context()); !existed || err != nil {
		t.Fatal(existed, err)
	}
	check(t, f.Replace(t.Context(), entries, Mark{}))
	if err := f.Update(t.Context(), before, Change{Put: entries}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	if left, _ := filepath.Glob(f.Path + "*"); !slices.Equal(left, []string{f.Path + ".lock"}) {
		t.Errorf("there is still %v", left)
	}
}

func TestANewerIndexIsLeftAlone(t *testing.T) {
	t.Parallel()
	f, entries := create(t, 1)
	before, _ := f.State()
	check(t, transact(f.Path, updating, func(tx *bbolt.Tx, _ io.ReaderAt) error {
		return errors.Join(tx.Bucket([]byte(metaBucket)).Put([]byte(versionKey), []byte("2")), tx.DeleteBucket([]byte(customersBucket)))
	}))
	content, _ := os.ReadFile(f.Path)
	_, err := f.all()
	for i, err := range []error{err, f.Create(t.Context(), entries, Mark{}), f.Replace(t.Context(), entries, Mark{}), f.Update(t.Context(), before, Change{})} {
		if !errors.Is(err, statefile.ErrNewer) {
			t.Errorf("%d: got %v", i, err)
		}
	}
	if now, _ := os.ReadFile(f.Path); !bytes.Equal(now, content) {
		t.Error("the file changed")
	}
}

// Damage may fall where it does no harm, but must never pass for other entries, or end the process.
func TestDamageIsNoticed(t *testing.T) {
	t.Parallel()
	f, entries := create(t, 300)
	whole, err := os.ReadFile(f.Path)
	check(t, err)
	used := len(bytes.TrimRight(whole, "\x00"))
	random := rand.New(rand.NewPCG(1, 1))
	noticed := 0
	const rounds = 400
	for round := range rounds {
		content, at := slices.Clone(whole), random.IntN(used)
		page := content[at-at%4096:][:4096]
		switch round % 4 {
		case 0:
			content[at] ^= 1 << random.IntN(8)
		case 1:
			page[random.IntN(64)] ^= 1 << random.IntN(8) // where a page says what is in it
		case 2:
			content = content[:at*min(round/4, 1)]
		case 3:
			clear(page)
		}
		damaged := File{fmt.Sprint(f.Path, round)}
		check(t, os.WriteFile(damaged.Path, content, 0o600))
		got, err := damaged.all()
		if err == nil && round%4 > 0 { // a writer goes by pages that a reader does not
			state, _ := damaged.State()
			if err = damaged.Update(t.Context(), state, Change{Put: slices.Clone(entries[:50])}); err == nil {
				got, err = damaged.all()
			}
		}
		if err == nil && !slices.Equal(got, entries) || err != nil && !errors.Is(err, statefile.ErrDamaged) {
			t.Fatalf("round %d: got %d entries, %v", round, len(got), err)
		}
		if err != nil {

			if noticed++; noticed%50 == 1 {
				check(t, damaged.Replace(t.Context(), entries, Mark{}))
				damaged.want(t, entries)
			}
		}
	}
	if noticed < rounds/2 {
		t.Errorf("only %d rounds did damage", noticed)
	}
}

func TestPagesThatNeverEnd(t *testing.T) {
	t.Parallel()
	f, _ := create(t, 300)
	var root, size int
	check(t, transact(f.Path, reading, func(tx *bbolt.Tx, _ io.ReaderAt) error {
		root, size = int(tx.Bucket([]byte(customersBucket)).Root()), tx.DB().Info().PageSize
		return nil
	}))
	whole, err := os.ReadFile(f.Path)
	check(t, err)
	for name, damage := range map[string]func(page []byte){
		"its own child":     func(page []byte) { binary.NativeEndian.PutUint64(page[24:], uint64(root)) },
		"an enormous key":   func(page []byte) { binary.NativeEndian.PutUint32(page[20:], 1<<29) },
		"billions of pages": func(page []byte) { binary.NativeEndian.PutUint32(page[12:], 1<<31) },
	} {
		content := slices.Clone(whole)
		damage(content[root*size:])
		check(t, os.WriteFile(f.Path, content, 0o600))
		if _, err := f.all(); !errors.Is(err, statefile.ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
