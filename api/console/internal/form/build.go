package form

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/ask"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Past these, and where a schema refers to itself without end, a field takes JSON.
const (
	mostFields = 2000
	deepest    = 6
)

// longestKey bounds what the browser calls an item, since every name inside the item repeats it.
const longestKey = 32

const localTime = "2006-01-02T15:04:05"

// builder fills the fields from entered, or with their defaults if that is nil.
type builder struct {
	root    any
	entered url.Values
	made    *int
}

// ForInput makes the form for a workflow's input. entered is nil until it has been sent.
func ForInput(schema any, entered url.Values) *Field {
	f := &Field{Name: "input", Label: "Input", Required: schema != nil}
	return builder{schema, entered, new(int)}.fill(f, schema, nil, 0)
}

// ForTask makes the form for a task's answer. entered is nil until it has been sent.
func ForTask(task client.Task, entered url.Values) *Field {
	schema, initial := task.Schema, task.Default
	if schema == nil {
		schema = value.At(task.Validate, "schema")
	}
	if task.Sensitive {
		initial = nil // The API shows only its mask.
	}
	b := builder{schema, entered, new(int)}
	f := &Field{Name: "value", Label: "Your answer", Required: task.Required && task.Default == nil, Masked: task.Sensitive}
	for _, option := range task.Options {
		f.Options = append(f.Options, Option{Label: Label(option), Description: option.Description, Value: option.Value})
	}
	switch mode := ask.Mode(task.Mode); {
	case mode == ask.Upload:
		f.Kind, f.Label = Upload, "File"
	case mode == ask.MultiChoice:
		f.Kind = Choices
	case f.Options != nil:
		f.Kind = Choice
	case mode == ask.Text && typeOf(flatten(schema, schema)) == "":
		plain := map[string]any{"type": "string", "format": "textarea", "enum": value.At(task.Validate, "enum")}
		return b.fill(f, value.Merge(plain, flatten(schema, schema)), initial, 0)
	default:
		return b.fill(f, schema, initial, 0)
	}
	return b.enter(f, initial)
}

// Label names an option for people. It rewords only the options that an ask has by default.
func Label(option client.TaskOption) string {
	return cmp.Or(map[string]string{"APPROVED": "Approve", "REJECTED": "Reject", "true": "Yes", "false": "No"}[option.Label], option.Label)
}

func (b builder) fill(f *Field, written, initial any, depth int) *Field {
	schema := flatten(written, b.root)
	f.Label, f.Help = cmp.Or(value.Text(schema["title"]), f.Label), value.Text(schema["description"])
	f.Masked = f.Masked || schema["writeOnly"] == true || schema["format"] == "password"
	if examples := list(schema["examples"]); len(examples) > 0 {
		f.Example = value.Text(examples[0])
	}
	if initial == nil {
		initial = schema["default"]
	}
	*b.made++
	room := depth < deepest && *b.made < mostFields
	f.Kind, f.Options = JSON, optionsOf(schema)
	switch kind := typeOf(schema); {
	case f.Options != nil:
		f.Kind = Choice
	case kind == "string":
		f.Kind = kindOfString(schema)
	case kind == "number" || kind == "integer":
		f.Kind = Number
	case kind == "object" && room && len(propertiesOf(schema)) > 0:
		return b.object(f, schema, initial, depth)
	case kind == "array" && room && schema["items"] != nil:
		items := flatten(schema["items"], b.root)
		if f.Options = optionsOf(items); f.Options == nil || typeOf(items) == "boolean" {
			return b.list(f, schema, initial, depth)
		}
		f.Kind = Choices
	}
	return b.enter(f, initial)
}

func (b builder) object(f *Field, schema map[string]any, initial any, depth int) *Field {
	f.Kind = Object
	for _, name := range propertiesOf(schema) {
		child := &Field{
			Name: f.Name + "/" + url.QueryEscape(name), Key: name, Label: Words(name),
			Required: slices.Contains(list(schema["required"]), any(name)), Masked: f.Masked,
		}
		f.Fields = append(f.Fields, b.fill(child, value.At(schema, "properties", name), value.At(initial, name), depth+1))
	}
	return f
}

func (b builder) list(f *Field, schema map[string]any, initial any, depth int) *Field {
	f.Kind, f.Options = List, nil
	item := func(b builder, key string, initial any) *Field {
		return b.fill(&Field{Name: f.Name + "/" + key, Key: key, Label: "Item", Masked: f.Masked}, schema["items"], initial, depth+1)
	}
	// No escaped name holds a *, and each depth has its own mark, so the browser can replace it blindly.
	f.Blank = item(builder{b.root, nil, b.made}, fmt.Sprintf("*%d*", depth), nil)
	if b.entered != nil {
		for _, key := range b.entered[f.Name] {
			if *b.made >= mostFields || len(key) > longestKey {
				f.Error = fmt.Sprintf("has more items than fit a form of %d fields", mostFields)
				break
			}
			f.Fields = append(f.Fields, item(b, key, nil))
		}
		return f
	}
	items := list(initial)
	if items == nil && f.Required {
		items = []any{nil}
	}
	for i, v := range items {
		f.Fields = append(f.Fields, item(b, strconv.Itoa(i), v))
	}
	return f
}

// enter gives a single control its content.
func (b builder) enter(f *Field, initial any) *Field {
	for i := range f.Options {
		option := &f.Options[i]
		option.Key = strconv.Itoa(i)
		if b.entered != nil {
			option.Chosen = slices.Contains(b.entered[f.Name], option.Key)
			continue
		}
		same := func(v any) bool { return value.Equal(v, option.Value) }
		option.Chosen = same(initial) || f.Kind == Choices && slices.ContainsFunc(list(initial), same)
	}
	switch f.Text = value.Text(initial); {
	case b.entered != nil:
		f.Text = b.entered.Get(f.Name)
	case f.Kind == JSON && initial != nil:
		f.Text = string(value.Encode(initial))
	case f.Kind == DateTime:
		if t, err := time.Parse(time.RFC3339, f.Text); err == nil {
			f.Text = t.UTC().Format(localTime)
		}
	}
	return f
}
