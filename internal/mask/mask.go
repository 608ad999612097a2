// Package mask hides secrets in what readers are shown.
//
// It stops accidents, not authors: it finds a value as it is and in its usual encodings, and cannot
// find one that a workflow has reversed or cut up.
package mask

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"html"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Hidden stands where a value was.
const Hidden = "***"

// shortest is the length from which text is hidden inside other text. Shorter text is hidden only
// where it is a whole value, since masking every "a" would give it away and ruin the rest.
const shortest = 4

// Mask hides a set of values. The nil Mask hides nothing.
type Mask struct {
	// whole holds, as text, what is hidden where it is a whole string or number.
	whole map[string]bool
	parts []string
	// answers holds the answeredAt of each sensitive answer.
	answers map[string]bool
}

// New returns a mask for the strings and numbers in the given JSON values.
func New(concealed []any) *Mask {
	if len(concealed) == 0 {
		return nil
	}
	m := &Mask{whole: map[string]bool{}, answers: map[string]bool{}}
	parts := map[string]bool{}
	m.collect(concealed)
	for text := range m.whole {
		if len(text) >= shortest {
			for _, form := range forms(text) {
				parts[form] = len(form) >= shortest
			}
		}
	}
	maps.DeleteFunc(parts, func(_ string, long bool) bool { return !long })
	m.parts = slices.Collect(maps.Keys(parts))
	return m
}

func (m *Mask) collect(v any) {
	switch v := v.(type) {
	case nil, bool:
	case []any:
		for _, item := range v {
			m.collect(item)
		}
	case map[string]any:
		if at, ok := v[answeredKey].(string); ok && len(v) == 1 {
			m.answers[at] = true
			return
		}
		for _, item := range v {
			m.collect(item)
		}
	default:
		if text := value.Text(v); text != "" {
			m.whole[text] = true
			m.whole[cmp.Or(strings.TrimSpace(text), text)] = true
		}
	}
}

var (
	htmlEntities = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "'", "&apos;")
	jsonForHTML  = strings.NewReplacer("&", `\u0026`, "<", `\u003c`, ">", `\u003e`)
)

// forms lists the ways in which text is likely to be written.
func forms(text string) []string {
	quoted := value.AppendString(nil, text)
	query := url.QueryEscape(text)
	all := []string{
		text, string(quoted[1 : len(quoted)-1]), hex.EncodeToString([]byte(text)),
		query, strings.ReplaceAll(query, "+", "%20"), url.PathEscape(text),
		// HTML and a shell's quotes, as Go and jq write them, and JSON as Go and PHP do.
		html.EscapeString(text), htmlEntities.Replace(text), strings.ReplaceAll(text, "'", `'\''`),
		strings.ReplaceAll(string(quoted[1:len(quoted)-1]), "/", `\/`), jsonForHTML.Replace(string(quoted[1 : len(quoted)-1])),
	}
	for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.URLEncoding} {
		all = append(all, encoding.EncodeToString([]byte(text)))
		// Inside longer data, such as user:password, the text can start at any of three offsets.
		// The characters at each end also depend on its neighbours, and are left out.
		for offset := range 3 {
			encoded := encoding.EncodeToString(append(make([]byte, offset), text...))
			all = append(all, encoded[(offset*8+5)/6:(offset+len(text))*8/6])
		}
	}
	return all
}

// Text hides the values in s.
func (m *Mask) Text(s string) string {
	if m == nil {
		return s
	}
	if m.whole[s] {
		return Hidden
	}
	var covered []bool // matches may overlap, and all of each must go
	for _, part := range m.parts {
		for from := 0; ; {
			at := strings.Index(s[from:], part)
			if at < 0 {
				break
			}
			if covered == nil {
				covered = make([]bool, len(s))
			}
			for i := range len(part) {
				covered[from+at+i] = true
			}
			from += at + len(part)
		}
	}
	if covered == nil {
		return s
	}
	var out strings.Builder
	for i, hide := range covered {
		if !hide {
			out.WriteByte(s[i])
		} else if i == 0 || !covered[i-1] {
			out.WriteString(Hidden)
		}
	}
	return out.String()
}

// Value hides the values in JSON, in its keys too.
func (m *Mask) Value(v any) any {
	if m == nil {
		return v
	}
	switch v := v.(type) {
	case nil, bool:
		return v
	case string:
		return m.Text(v)
	case []any:
		masked := make([]any, len(v))
		for i, item := range v {
			masked[i] = m.Value(item)
		}
		return masked
	case map[string]any:
		masked := make(map[string]any, len(v))
		for key, item := range v {
			if len(key) >= shortest {
				key = m.Text(key)
			}
			masked[key] = m.Value(item)
		}
		m.hideAnswer(v, masked)
		return masked
	}
	if m.whole[value.Text(v)] {
		return Hidden
	}
	return v
}

// Fields hides the values in an object of our own, whose keys hold none.
func (m *Mask) Fields(object map[string]any) map[string]any {
	if m == nil {
		return object
	}
	masked := make(map[string]any, len(object))
	for key, item := range object {
		masked[key] = m.Value(item)
	}
	return masked
}

// Problem hides the values in an error.
func (m *Mask) Problem(p *problem.Problem) *problem.Problem {
	if m == nil || p == nil {
		return p
	}
	masked := *p
	masked.Type, masked.Title, masked.Detail, masked.Data = m.Text(p.Type), m.Text(p.Title), m.Text(p.Detail), m.Value(p.Data)
	masked.Errors = slices.Clone(p.Errors)
	for i, field := range p.Errors {
		masked.Errors[i] = problem.Field{Location: m.Text(field.Location), Message: m.Text(field.Message)}
	}
	return &masked
}
