package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// List is a flag that can be repeated, and a list in the file.
type List struct {
	Items *[]string
	// Form names an item in help, as in PATH.
	Form string
	// Check may be nil.
	Check func(item string) error
}

// Set implements pflag.Value.
func (l *List) Set(item string) error {
	if l.Check != nil {
		if err := l.Check(item); err != nil {
			return err
		}
	}
	*l.Items = append(*l.Items, item)
	return nil
}

// Type implements pflag.Value.
func (l *List) Type() string   { return l.Form }
func (l *List) String() string { return strings.Join(*l.Items, ",") }

// Map is a flag KEY=VALUE that can be repeated, and a map in the file.
type Map struct {
	Entries map[string]string
	// Form names an entry in help, as in HOST=URL.
	Form  string
	Check func(key, value string) error
}

// Set implements pflag.Value.
func (m *Map) Set(entry string) error {
	key, value, ok := strings.Cut(entry, "=")
	if !ok {
		return fmt.Errorf("expected %s", m.Form)
	}
	delete(m.Entries, key)
	return m.setDefault(key, value)
}

func (m *Map) setDefault(key, value string) error {
	if err := m.Check(key, value); err != nil {
		return err
	}
	if _, given := m.Entries[key]; !given {
		m.Entries[key] = value
	}
	return nil
}

// Type implements pflag.Value.
func (m *Map) Type() string { return m.Form }

func (m *Map) String() string {
	var entries []string
	for _, key := range slices.Sorted(maps.Keys(m.Entries)) {
		entries = append(entries, key+"="+m.Entries[key])
	}
	return strings.Join(entries, ",")
}
