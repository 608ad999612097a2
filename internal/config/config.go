// Package config reads a configuration file whose settings are a program's flags: --data-dir is dataDir.
// So a new flag is a setting too, with the same checks.
package config

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Sections read the settings that are too deep to be flags, by name.
type Sections map[string]func(*File, source.Node)

// File is a configuration file that is being read.
type File struct {
	folder   string
	mistakes source.Mistakes
	// path leads to the map that is being read, and read is the settings so far.
	path []string
	read []Setting
}

// Load lays a file's settings beneath the flags: a flag that was given wins, and lists and maps
// hold both. It returns what the file had, for Show. What is wrong in it comes back as source.Mistakes.
func Load(path string, flags *pflag.FlagSet, sections Sections) ([]Setting, error) {
	text, err := source.ReadFile(path, limits.Default().DefinitionBytes)
	if err != nil {
		return nil, err
	}
	document, err := source.Parse(path, text, limits.Default())
	if err != nil {
		return nil, err
	}
	f := File{folder: filepath.Dir(path)}
	f.Apply(document.At(), flags, sections)
	return f.read, f.mistakes.Err()
}

// Apply reads one map of settings.
func (f *File) Apply(settings source.Node, flags *pflag.FlagSet, sections Sections) {
	defer f.enter(settings)()
	byName := map[string]*pflag.Flag{}
	flags.VisitAll(func(flag *pflag.Flag) { byName[Name(flag.Name)] = flag })
	for _, setting := range f.Fields(settings) {
		if flag := byName[setting.Name]; flag != nil {
			f.set(flag, setting)
			f.read = append(f.read, settingOf(strings.Join(append(slices.Clip(f.path), setting.Name), "."), flag, "file"))
		} else if read := sections[setting.Name]; read != nil {
			leave := f.enter(setting)
			read(f, setting)
			leave()
		} else {
			known := append(slices.Sorted(maps.Keys(byName)), slices.Sorted(maps.Keys(sections))...)
			f.Refuse(setting.KeyMistake("unknown setting %q%s", setting.Name, nearest.Hint(setting.Name, known)))
		}
	}
}

// enter adds n's name to the path until leave. A section, or an item of one, is there already when its reader applies it.
func (f *File) enter(n source.Node) (leave func()) {
	before := f.path
	f.path = slices.Clone(before)
	if last := len(before) - 1; last >= 0 && strings.Split(n.Name, "[")[0] == before[last] {
		f.path[last] = n.Name
	} else if n.Name != "" {
		f.path = append(f.path, n.Name)
	}
	return func() { f.path = before }
}

// Fields returns the members of what must be a map, or empty.
func (f *File) Fields(n source.Node) []source.Node {
	if n.Value != nil && n.Object() == nil {
		f.Refuse(n.Mistake("expected a map of NAME: VALUE, but got a value of type %s", value.TypeName(n.Value)))
	}
	return slices.Collect(n.Fields())
}

// Refuse notes a mistake, and reading goes on.
func (f *File) Refuse(mistake source.Mistake) { f.mistakes = append(f.mistakes, mistake) }

func (f *File) set(flag *pflag.Flag, setting source.Node) {
	if setting.Value == nil {
		return
	}
	switch target := flag.Value.(type) {
	case *Map:
		for _, entry := range f.Fields(setting) {
			f.scalar(entry, func(text string) error { return target.setDefault(entry.Name, text) })
		}
	case *List:
		add := f.located(flag, target.Set)
		if _, isList := setting.Value.([]any); !isList {
			f.scalar(setting, add)
		}
		for _, item := range setting.Items() {
			f.scalar(item, add)
		}
	default:
		if !flag.Changed {
			f.scalar(setting, f.located(flag, target.Set))
		}
	}
}

func (f *File) scalar(n source.Node, set func(text string) error) {
	var err error
	switch n.Value.(type) {
	case []any, map[string]any:
		err = fmt.Errorf("expected one value, but got an %s", value.TypeName(n.Value))
	default:
		var text string
		if text, err = expand(value.Text(n.Value), os.LookupEnv); err == nil {
			err = set(text)
		}
	}
	if err != nil {
		f.Refuse(n.Mistake("%s: %v", n.Name, err))
	}
}

const pathAnnotation = "config.path"

// MarkPath makes a setting's relative paths start at the file's folder, wherever the program is run.
func MarkPath(flag *pflag.Flag) { annotate(flag, pathAnnotation) }

func annotate(flag *pflag.Flag, name string, values ...string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[name] = values
}

func (f *File) located(flag *pflag.Flag, set func(string) error) func(string) error {
	_, isPath := flag.Annotations[pathAnnotation]
	return func(text string) error {
		if isPath && text != "" && !filepath.IsAbs(text) {
			text = filepath.Join(f.folder, text)
		}
		return set(text)
	}
}

// Name is the setting that stands for a flag.
func Name(flag string) string {
	words := strings.Split(flag, "-")
	for i := 1; i < len(words); i++ {
		words[i] = strings.ToUpper(words[i][:1]) + words[i][1:]
	}
	return strings.Join(words, "")
}
