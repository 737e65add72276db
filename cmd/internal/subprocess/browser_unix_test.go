//go:build unix

package subprocess

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const testURL = "http://localhost:1/a?b=%2F&c=$(d)%s"

func TestBrowserConventions(t *testing.T) {
	home := t.TempDir()
	t.Chdir(home)
	t.Setenv("HOME", home)
	t.Setenv("PATH", home)
	for name, script := range map[string]string{
		"surf":     `printf '[%s]' "$@" >opened`,
		"my surf":  `surf "$@"`,
		"xdg-open": `surf "$@"`,
		"open":     `surf "$@"`,
		"broken":   "exit 3",
	} {
		if err := os.WriteFile(name, []byte("#!/bin/sh\n"+script), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	for value, want := range map[string]string{
		"": "[URL]", "surf": "[URL]", "absent:surf": "[URL]", "broken::surf:absent": "[URL]", "~/surf -n": "[-n][URL]",
		"absent:" + filepath.Join(home, "my surf"): "[URL]", `"my surf" 'a:b c'`: "[a:b c][URL]",
		"surf --app=%s 100%%": "[--app=URL][100%]", "surf %%s": "[%s][URL]",
		"surf --proxy=http://localhost:8080": "[--proxy=http://localhost:8080][URL]",
	} {
		_ = os.Remove("opened")
		t.Setenv("BROWSER", value)
		err := Runner{}.Browse(testURL)
		got, _ := os.ReadFile("opened")
		if err != nil || string(got) != strings.ReplaceAll(want, "URL", testURL) {
			t.Errorf("%s: opened %s (%v)", value, got, err)
		}
	}
	t.Setenv("BROWSER", "absent:broken:'unclosed")
	want := "absent: executable file not found in $PATH; broken: exit status 3; " +
		"'unclosed: it is not a well-formed command"
	if err := (Runner{}).Browse(testURL); err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func FuzzBrowserList(f *testing.F) {
	f.Add(`a "b:c" %s:~/d 'e':%%`)
	f.Fuzz(func(t *testing.T, list string) {
		for _, command := range splitList(list) {
			argv, err := browserArgs(command, testURL)
			if err == nil && !strings.Contains(strings.Join(argv[1:], " "), testURL) {
				t.Errorf("%q gives %q", command, argv)
			}
		}
	})
}
