package mistake

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/walletkey"
)

type vectors struct {
	Payloads map[string]string
	Stamps   []struct {
		Payload string
		By      string
		Want    []Code
		Stamp   string
	}
}

func readVectors(t testing.TB) (v vectors) {
	data, err := os.ReadFile("testdata/vectors.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(data, &v); err != nil || len(v.Stamps) == 0 {
		t.Fatal("no vectors:", err)
	}
	return v
}

func stampOver(t testing.TB, text string) string {
	key, err := walletkey.Generate()
	if err != nil {
		t.Fatal(err)
	}
	stamp, err := key.Stamp([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return stamp
}

func TestStampsOfOtherPrograms(t *testing.T) {
	v := readVectors(t)
	for _, c := range v.Stamps {
		payload := []byte(v.Payloads[c.Payload])
		var found Finding
		if _, err := walletkey.VerifyStamp(c.Stamp, payload); err != nil {
			found = Find(c.Stamp, payload)
		}
		if !slices.Equal(found.Codes(), c.Want) {
			t.Errorf("%s, %s: got %v (%v), want %v", c.Payload, c.By, found.Codes(), found, c.Want)
		}
	}
}

// The same mistakes prove nothing about a payload that was not the one signed.
func TestNothingIsNamedWithoutProof(t *testing.T) {
	for i, c := range readVectors(t).Stamps {
		if _, readable := open(c.Stamp); !readable || (testing.Short() && i%8 != 0) {
			continue
		}
		if found := Find(c.Stamp, []byte("x")); !slices.Equal(found.Codes(), []Code{Unknown}) {
			t.Errorf("%s, %s: got %v", c.Payload, c.By, found.Codes())
		}
	}
}

func TestItSaysOnlyWhatChanged(t *testing.T) {
	for _, c := range []struct{ payload, signed, want string }{
		{`{"b": 1, "a": 2}`, `{"b":1,"a":2}`, "compact"},
		{`{"b":1,"a":2}`, `{"a":2,"b":1}`, "compact, with its keys in another order"},
		{`{"a":1,"b":2}`, `{"a": 1, "b": 2}`, "with a space after each comma and colon"},
		{`["<"]`, `["\u003c"]`, "compact, with Go's escapes, as of <, > and &"},
		{`["é"]`, `["\u00e9"]`, "compact, with only ASCII left unescaped"},
		{`[1.0]`, "[\n  1\n]", "indented by 2 spaces, with numbers rounded or spelled another way"},
	} {
		got := Find(stampOver(t, c.signed), []byte(c.payload)).Error()
		if !strings.HasSuffix(got, ": "+c.want) {
			t.Errorf("%s as %s: %s", c.payload, c.signed, got)
		}
	}
}

func nested(depth int, inner string) string {
	return strings.Repeat("[", depth) + inner + strings.Repeat("]", depth)
}

func TestDeepNestingIsNotIndentedWithoutEnd(t *testing.T) {
	payload := nested(9999, " 1")
	for text, mistakes := range texts([]byte(payload)) {
		if len(text) > 2<<20 {
			t.Fatalf("%d bytes became %d: %v", len(payload), len(text), mistakes)
		}
	}
	if got := Find(stampOver(t, nested(9999, "1")), []byte(payload)).Code(); got != Reserialized {
		t.Errorf("compacted: %s", got)
	}
	tooDeep := nested(500_000, "")
	if got := Find(stampOver(t, tooDeep+"\n"), []byte(tooDeep)).Code(); got != Whitespace {
		t.Errorf("too deep to parse: %s", got)
	}
}

// BenchmarkUnknown tries everything, on payloads of about 1 MiB that every dialect writes differently.
func BenchmarkUnknown(b *testing.B) {
	v := readVectors(b)
	awkward := v.Payloads["awkward"]
	var keys strings.Builder
	for i := range 90_000 {
		fmt.Fprintf(&keys, `"%d":0,`, i*7919%90_001)
	}
	stamp := stampOver(b, "another")
	for name, payload := range map[string]string{
		"usual":   v.Payloads["activity"],
		"objects": "[" + strings.Repeat(awkward+",", 1<<20/(len(awkward)+1)-1) + "0]",
		"numbers": "[" + strings.Repeat("0,", 520_000) + awkward + "]",
		"keys":    "{" + keys.String() + `"a":` + awkward + "}",
		"deep":    nested(9000, strings.Repeat("0,", 500_000)+awkward),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_ = Find(stamp, []byte(payload))
			}
		})
	}
}

func FuzzFind(f *testing.F) {
	v := readVectors(f)
	for i := 0; i < len(v.Stamps); i += 10 {
		f.Add(v.Stamps[i].Stamp, v.Payloads[v.Stamps[i].Payload])
	}
	f.Fuzz(func(t *testing.T, stamp, payload string) {
		found := Find(stamp, []byte(payload))
		if len(found) == 0 {
			t.Fatal("no finding")
		}
		_, err := walletkey.VerifyStamp(stamp, []byte(payload))
		if err == nil && found.Code() != Unknown {
			t.Fatalf("a good stamp has the mistake %v", found)
		}
	})
}
