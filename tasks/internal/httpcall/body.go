package httpcall

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"strings"

	"golang.org/x/net/http/httpguts"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// The media types of forms.
const (
	Form      = "application/x-www-form-urlencoded"
	Multipart = "multipart/form-data"
)

// Body encodes a body as the Content-Type in header says, and sets that header where it must.
func Body(body any, header http.Header) ([]byte, error) {
	if body == nil {
		return nil, nil
	}
	text, isText := body.(string)
	fields, isObject := body.(map[string]any)
	if header.Get("Content-Type") == "" {
		if isText {
			header.Set("Content-Type", "text/plain; charset=utf-8")
		} else {
			header.Set("Content-Type", "application/json")
		}
	}
	switch media := outbound.ParseMediaType(header.Get("Content-Type")); {
	case media.IsJSON() && !isJSONText(text):
		return inCharset(value.Encode(body), media.Charset)
	case media.Name == Form && isObject:
		return formBody(fields, media.Charset)
	case media.Name == Multipart && isObject:
		return multipartBody(fields, header)
	case isText && (media.IsText() || media.Charset != "" || strings.HasPrefix(media.Name, "multipart/")):
		return inCharset([]byte(text), media.Charset)
	case isText:
		return binary(text, "a body of type "+media.Name)
	case media.Name == "text/plain":
		return inCharset(value.Encode(body), media.Charset)
	default:
		return nil, problem.Validation.New("a body of type %s must be a string, but its type is %s", media.Name, value.TypeName(body))
	}
}

// isJSONText reports whether an author has written out an object or an array by hand.
func isJSONText(text string) bool {
	text = strings.TrimSpace(text)
	return (strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")) && json.Valid([]byte(text))
}

func inCharset(text []byte, charset string) ([]byte, error) {
	if charset == "" || charset == "utf-8" {
		return text, nil
	}
	encoding, err := htmlindex.Get(charset)
	if err != nil {
		return nil, problem.Validation.New("the Content-Type header has the unknown charset %q", charset)
	}
	if text, err = encoding.NewEncoder().Bytes(text); err != nil {
		return nil, problem.Validation.New("the body has a character that the charset %s lacks", charset)
	}
	return text, nil
}

func binary(text, what string) ([]byte, error) {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return nil, problem.Validation.New("%s is written in base64, but this is not (%v); to send text, add a charset to its type", what, err)
	}
	return data, nil
}

func formBody(fields map[string]any, charset string) ([]byte, error) {
	var pairs []string
	for _, name := range value.Keys(fields) {
		for _, item := range Items(fields[name]) {
			text, err := inCharset([]byte(value.Text(item)), charset)
			if err != nil {
				return nil, err
			}
			pairs = append(pairs, Escape(name)+"="+Escape(string(text)))
		}
	}
	return []byte(strings.Join(pairs, "&")), nil
}

func multipartBody(fields map[string]any, header http.Header) ([]byte, error) {
	var body bytes.Buffer
	writer := multipart.NewWriter(&body)
	for _, name := range value.Keys(fields) {
		for _, item := range Items(fields[name]) {
			if err := writePart(writer, name, item); err != nil {
				return nil, err
			}
		}
	}
	header.Set("Content-Type", writer.FormDataContentType())
	err := writer.Close()
	return body.Bytes(), err
}

// writePart writes a file, given as {filename, content, contentType}; any other object, as JSON; or text.
func writePart(writer *multipart.Writer, name string, item any) error {
	object, isObject := item.(map[string]any)
	if !isObject {
		return writer.WriteField(name, value.Text(item))
	}
	header, content := http.Header{}, item
	header.Set("Content-Disposition", `form-data; name="`+quoted.Replace(name)+`"`)
	if filename, isFile := object["filename"].(string); isFile && object["content"] != nil {
		contentType := cmp.Or(value.Text(object["contentType"]), "application/octet-stream")
		if !httpguts.ValidHeaderFieldValue(contentType) {
			return problem.Validation.New("the contentType of the part %q holds a line break or another control character", name)
		}
		header.Set("Content-Disposition", fmt.Sprintf(`form-data; name="%s"; filename="%s"`, quoted.Replace(name), quoted.Replace(filename)))
		header.Set("Content-Type", contentType)
		content = object["content"]
	}
	data, err := Body(content, header)
	if err != nil {
		return problem.Validation.New("in the part %q, %v", name, err)
	}
	part, err := writer.CreatePart(textproto.MIMEHeader(header))
	if err == nil {
		_, err = part.Write(data)
	}
	return err
}

var quoted = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\r", "%0D", "\n", "%0A")
