package mask

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

func TestText(t *testing.T) {
	t.Parallel()
	const secret = `p@ss "word"/?+`
	m := New([]any{map[string]any{"password": secret, "short": "ab", "pin": 4711}, "abcdef", "defghi\n"})
	for text, want := range map[string]string{
		"it is " + secret + ".":               "it is ***.",
		"?p=" + url.QueryEscape(secret) + "&": "?p=***&",
		"/" + url.PathEscape(secret):          "/***",
		string(value.Encode(secret)):          `"***"`,
		"p@ss &#34;word&#34;/?+":              "***",
		"p@ss &quot;word&quot;/?+":            "***",
		"ab":                                  "***",
		"about":                               "about",
		"pin 4711":                            "pin ***",
		"-abcdefghi-":                         "-***-",
		"password":                            "password",
	} {
		if got := m.Text(text); got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
	for _, before := range []string{"", "u:", "us:", "use:"} {
		for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.RawURLEncoding} {
			encoded := encoding.EncodeToString([]byte(before + secret + "!"))
			if got := m.Text(encoded); !strings.Contains(got, Hidden) || len(got) > len(Hidden)+11 {
				t.Errorf("%q in base64 gave %q", before+secret, got)
			}
		}
	}
}

func TestValue(t *testing.T) {
	t.Parallel()
	v := map[string]any{"hunter2": []any{"a hunter2", 42, 43, true, nil}}
	if got := string(value.Encode(New([]any{"hunter2", 42, true}).Value(v))); got != `{"***":["a ***","***",43,true,null]}` {
		t.Errorf("got %s", got)
	}
	if got := New(nil).Value(v); !value.Same(got, v) {
		t.Errorf("an empty mask gave %v", got)
	}
}
