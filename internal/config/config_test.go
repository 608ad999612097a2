package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
)

type settings struct {
	Listen, DataDir string
	Load            []string
	Services        map[string]string
	Size, Count     int
	Grace           time.Duration
}

func load(t *testing.T, text string, args ...string) (s settings, folder string, err error) {
	t.Helper()
	s.Services = map[string]string{}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Var(Text(&s.Listen, "ADDR", nil), "listen", "")
	MarkPath(flags.VarPF(Text(&s.DataDir, "DIR", nil), "data-dir", "", ""))
	MarkPath(flags.VarPF(&List{Items: &s.Load}, "load", "", ""))
	flags.Var(&Map{Entries: s.Services, Check: func(_, _ string) error { return nil }}, "service", "")
	flags.Var(Size(&s.Size), "max-size", "")
	flags.Var(Count(&s.Count), "max-count", "")
	flags.Var(Duration(&s.Grace), "grace", "")
	folder = t.TempDir()
	path := filepath.Join(folder, "c.yaml")
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err = Load(path, flags, nil)
	return s, folder, err
}

func TestFlagsLieOverTheFile(t *testing.T) {
	t.Setenv("CONFIG_TEST_SIZE", "3MiB")
	got, folder, err := load(t, `
listen: file
dataDir: data
load: [flows, /abs]
service: {a: file, b: file}
maxSize: ${CONFIG_TEST_SIZE:1}
maxCount: 7
grace: PT1M
`, "--listen=flag", "--load=here", "--service=a=flag")
	want := settings{
		Listen: "flag", DataDir: filepath.Join(folder, "data"), Load: []string{"here", filepath.Join(folder, "flows"), "/abs"},
		Services: map[string]string{"a": "flag", "b": "file"}, Size: 3 << 20, Count: 7, Grace: time.Minute,
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestEveryMistakeHasItsPosition(t *testing.T) {
	t.Parallel()
	_, folder, err := load(t, "data-dir: x\nlisten: [a]\nservice: a\nmaxSize: 8MB\nmaxCount: 0\ngrace: 5\nload:\n  - ${CONFIG_TEST_UNSET}\n")
	want := `c.yaml:1:1: unknown setting "data-dir"; did you mean "dataDir"?
c.yaml:2:9: listen: expected one value, but got an array
c.yaml:3:10: expected a map of NAME: VALUE, but got a value of type string
c.yaml:4:10: maxSize: expected a size above zero, such as 65536, 512KiB, 8MiB or 1GiB
c.yaml:5:11: maxCount: expected a whole number from 1 to 2147483647
c.yaml:6:8: grace: expected a duration above zero, such as 500ms, 30s, 12h or P90D
c.yaml:8:5: load[0]: the environment variable CONFIG_TEST_UNSET is not set: set it, or give a default as in ${CONFIG_TEST_UNSET:default}`
	if err == nil || strings.ReplaceAll(err.Error(), folder+"/", "") != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestExpand(t *testing.T) {
	t.Parallel()
	env := map[string]string{"A": "a", "EMPTY": "", "NESTED": "${A}\nlisten: x"}
	lookup := func(name string) (string, bool) { v, ok := env[name]; return v, ok }
	for text, want := range map[string]string{
		"${A}-${A:x}": "a-a", "${B:http://h:1/}": "http://h:1/", "${B:}": "", "${EMPTY:x}": "x", "${EMPTY}": "",
		"$${A} $A": "${A} $A", "${NESTED}": env["NESTED"],
	} {
		if got, err := expand(text, lookup); err != nil || got != want {
			t.Errorf("%s gave %q, %v; want %q", text, got, err, want)
		}
	}
	for _, text := range []string{"${B}", "${A", "${}", "${ A }", "${B:${A}}"} {
		if got, err := expand(text, lookup); err == nil {
			t.Errorf("%s gave %q, want an error", text, got)
		}
	}
}
