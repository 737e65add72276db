package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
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
		entries[i] = query.Entry{
			ID:          fmt.Sprintf("Customer:%04d", i),
			Email:       fmt.Sprint(i, "@example.com"),
			FullName:    "Zoë\x00?",
			TradingName: "?",
		}
		if i%3 > 0 {
			entries[i] = entries[i].WithAccounts([]string{"a", "b"}[:2*(i%3-1)]...)
		}
	}
	f := In(filepath.Join(t.TempDir(), "index"), "https://grid.example", "id")
	check(t, f.Create(t.Context(), slices.Clone(entries), Checkpoint{}))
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
	checkpoint := Checkpoint{Since: time.Unix(1e9, 0).UTC(), LastChangedID: "Customer:new"}
	check(t, f.Update(t.Context(), before, Change{
		Put:        []query.Entry{entries[3], entries[0]},
		Remove:     []string{"Customer:0000", "Customer:never"},
		Checkpoint: checkpoint,
	}))
	check(t, f.Update(t.Context(), before, Change{Remove: []string{"Customer:0002"}}))
	f.want(t, entries)
	if after, _ := f.State(); after.Checkpoint != checkpoint {
		t.Errorf("the checkpoint is %v", after.Checkpoint)
	}
}

func TestADeletedIndexStaysDeleted(t *testing.T) {
	t.Parallel()
	f, entries := create(t, 1)
	before, _ := f.State()
	check(t, os.WriteFile(f.Path+draftSuffix, []byte("left by a kill"), 0o600))
	existed, err := f.Delete(t.Context())
	if !existed || err != nil {
		t.Fatal(existed, err)
	}
	check(t, f.Replace(t.Context(), entries, Checkpoint{}))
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
	check(t, transact(f.Path, updating, func(tx *bbolt.Tx) error {
		check(t, tx.DeleteBucket([]byte(customersBucket)))
		return tx.Bucket([]byte(metaBucket)).Put([]byte(versionKey), []byte("2"))
	}))
	content, _ := os.ReadFile(f.Path)
	_, err := f.all()
	for i, err := range []error{
		err,
		f.Create(t.Context(), entries, Checkpoint{}),
		f.Replace(t.Context(), entries, Checkpoint{}),
		f.Update(t.Context(), before, Change{}),
	} {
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
		content := slices.Clone(whole)
		at := random.IntN(used)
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
			err = damaged.Update(t.Context(), state, Change{Put: slices.Clone(entries[:50])})
			if err == nil {
				got, err = damaged.all()
			}
		}
		if err == nil && !slices.Equal(got, entries) || err != nil && !errors.Is(err, statefile.ErrDamaged) {
			t.Fatalf("round %d: got %d entries, %v", round, len(got), err)
		}
		if err != nil {
			noticed++
			if noticed%50 == 1 {
				check(t, damaged.Replace(t.Context(), entries, Checkpoint{}))
				damaged.want(t, entries)
			}
		}
	}
	if noticed < rounds/2 {
		t.Errorf("only %d rounds did damage", noticed)
	}
}

// rootPage returns the id and the size of the first page of the customers.
func (f File) rootPage(t *testing.T) (root, size int) {
	t.Helper()
	check(t, transact(f.Path, reading, func(tx *bbolt.Tx) error {
		root = int(tx.Bucket([]byte(customersBucket)).Root())
		size = tx.DB().Info().PageSize
		return nil
	}))
	return root, size
}

func TestEnormousSizesInAPage(t *testing.T) {
	t.Parallel()
	f, entries := create(t, 300)
	root, size := f.rootPage(t)
	whole, err := os.ReadFile(f.Path)
	check(t, err)
	firstLeaf := int(binary.NativeEndian.Uint64(whole[root*size+24:]))
	for name, offset := range map[string]int{
		"the length of a page":  root*size + 12,
		"the length of a key":   firstLeaf*size + 24,
		"the length of a value": firstLeaf*size + 28,
	} {
		content := slices.Clone(whole)
		binary.NativeEndian.PutUint32(content[offset:], 1<<29)
		check(t, os.WriteFile(f.Path, content, 0o600))
		if _, err := f.all(); !errors.Is(err, statefile.ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}

	// Only a write reads the keys of a branch.
	binary.NativeEndian.PutUint32(whole[root*size+20:], 1<<29)
	check(t, os.WriteFile(f.Path, whole, 0o600))
	f.want(t, entries)
	state, err := f.State()
	check(t, err)
	err = f.Update(t.Context(), state, Change{Put: entries[299:]})
	if !errors.Is(err, statefile.ErrDamaged) {
		t.Errorf("the length of a branch's key: got %v", err)
	}
}

// bbolt would follow each of these loops until memory ran out.
func TestPagesThatLeadInACircle(t *testing.T) {
	t.Parallel()
	const firstChild, secondChild = 24, 40 // where a branch page has their ids
	f, entries := create(t, 20_000)
	root, size := f.rootPage(t)
	whole, err := os.ReadFile(f.Path)
	check(t, err)
	child := int(binary.NativeEndian.Uint64(whole[root*size+firstChild:]))
	leadToRoot := func(at int) []byte {
		content := slices.Clone(whole)
		binary.NativeEndian.PutUint64(content[at:], uint64(root))
		return content
	}
	uncounted := leadToRoot(root*size + firstChild)
	clear(uncounted[root*size+10:][:2])

	// A small bucket has its one page inside its parent's, after its name and a header of 16 bytes.
	small, _ := create(t, 1)
	inline, err := os.ReadFile(small.Path)
	check(t, err)
	clear(inline[bytes.Index(inline, []byte(customersBucket))+len(customersBucket)+16:][:32])

	for name, content := range map[string][]byte{
		"its own first child":     leadToRoot(root*size + firstChild),
		"its own second child":    leadToRoot(root*size + secondChild),
		"its own grandchild":      leadToRoot(child*size + firstChild),
		"a child that is hidden":  uncounted,
		"a blank page in another": inline,
	} {
		t.Run(name, func(t *testing.T) {
			check(t, os.WriteFile(f.Path, content, 0o600))
			if _, err := f.all(); !errors.Is(err, statefile.ErrDamaged) {
				t.Errorf("got %v", err)
			}
			check(t, f.Replace(t.Context(), entries[:3], Checkpoint{}))
			f.want(t, entries[:3])
		})
	}
}
