package outbound

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// MediaType is a Content-Type header, taken apart.
type MediaType struct {
	// Name is in lower case, such as "application/json".
	Name    string
	Charset string
}

// ParseMediaType makes what it can of a Content-Type header.
func ParseMediaType(header string) MediaType {
	name, _, hasParameters := strings.Cut(header, ";")
	media := MediaType{Name: strings.ToLower(strings.TrimSpace(name))}
	if hasParameters {
		_, parameters, _ := mime.ParseMediaType(header)
		media.Charset = strings.ToLower(parameters["charset"])
	}
	return media
}

// IsJSON reports whether the type is JSON, or built on it.
func (m MediaType) IsJSON() bool {
	return m.Name == "application/json" || m.Name == "text/json" || strings.HasSuffix(m.Name, "+json")
}

// IsText reports whether the type is known to be text.
func (m MediaType) IsText() bool {
	switch m.Name {
	case "application/xml", "application/yaml", "application/x-yaml", "application/javascript", "application/graphql",
		"application/x-www-form-urlencoded", "application/x-ndjson", "application/jsonl", "application/jwt",
		"application/sql", "application/toml":
		return true
	}
	return m.IsJSON() || strings.HasPrefix(m.Name, "text/") || strings.HasSuffix(m.Name, "+xml") || strings.HasSuffix(m.Name, "+yaml")
}

// Content is the body as JSON: parsed if it is JSON, a string if it is text, in base64 if it is
// anything else, and nil if it is empty.
func (r *Response) Content() (any, error) {
	media := ParseMediaType(r.Header.Get("Content-Type"))
	switch encoding := r.Header.Get("Content-Encoding"); {
	case len(r.Body) == 0:
		return nil, nil
	case encoding == "br" || encoding == "zstd":
		return nil, r.unreadable("is compressed with %s; leave out the Accept-Encoding header", encoding)
	case media.IsJSON():
		return r.JSON()
	case media.Name == "" && utf8.Valid(r.Body):
		if content, err := r.JSON(); err == nil {
			return content, nil
		}
	case !media.IsText():
		return base64.StdEncoding.EncodeToString(r.Body), nil
	}
	text, err := r.Text()
	return string(text), err
}

// JSON parses the body, whatever type it claims to have.
func (r *Response) JSON() (any, error) {
	text, err := r.Text()
	if err != nil || len(bytes.TrimSpace(text)) == 0 {
		return nil, err
	}
	content, err := value.Decode(text)
	if err != nil {
		if p := problem.As(err); p != nil {
			return nil, p
		}
		return nil, r.unreadable("is not valid JSON: %v", err)
	}
	return content, nil
}

// Text is the body in UTF-8.
func (r *Response) Text() ([]byte, error) {
	text, err := ToUTF8(r.Body, ParseMediaType(r.Header.Get("Content-Type")).Charset)
	if err != nil {
		return nil, r.unreadable("%v", err)
	}
	return text, nil
}

func (r *Response) unreadable(format string, args ...any) *problem.Problem {
	start := strings.ToValidUTF8(string(r.Body[:min(len(r.Body), excerptBytes)]), "\uFFFD")
	return problem.Protocol(nil, start, "the response from %s %s", Describe(r.Request.URL), fmt.Sprintf(format, args...))
}

var byteOrderMarks = []struct{ mark, charset string }{
	{"\xEF\xBB\xBF", "utf-8"}, {"\xFF\xFE", "utf-16le"}, {"\xFE\xFF", "utf-16be"},
}

// ToUTF8 decodes text. A byte-order mark wins over charset, which may be empty.
func ToUTF8(text []byte, charset string) ([]byte, error) {
	for _, bom := range byteOrderMarks {
		if rest, ok := bytes.CutPrefix(text, []byte(bom.mark)); ok {
			text, charset = rest, bom.charset
			break
		}
	}
	if (charset == "" || charset == "utf-8") && utf8.Valid(text) {
		return text, nil
	}
	if charset == "" {
		charset = "windows-1252" // what unlabelled text that is not UTF-8 nearly always is
	}
	encoding, err := htmlindex.Get(charset)
	switch {
	case err == nil:
		return encoding.NewDecoder().Bytes(text)
	case utf8.Valid(text):
		return text, nil
	}
	return nil, fmt.Errorf("has the unknown charset %q", charset)
}
