package tokenize

import (
	"regexp"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/value"
)

func TestSchemes(t *testing.T) {
	t.Parallel()
	const card = "4111 1111 1111 1234"
	for number, c := range []struct{ name, text, form, tooShort string }{
		{"UUID", "any text", `[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}`, ""},
		{"GUID", "", `[\w-]{22}`, ""},
		{"LN", "123-45-6789", `\d{3}-\d\d-\d{4}`, "1"},
		{"N", "7", `[0-689]`, "-"},
		{"LN4", "123456789", `\d{5}6789`, "12345"},
		{"AN", "Zoë 1", `[[:alnum:]]{5}`, ""},
		{"AN4", "passport-é123", `[[:alnum:]]{9}é123`, "é123"},
		{"CC", card, `4\d{3}( \d{4}){3}`, "41"},
		{"CC4", card, `4\d{3}( \d{4}){2} 1234`, "411234"},
	} {
		scheme, err := SchemeOf(number)
		if named, _ := SchemeOf(strings.ToLower(c.name)); err != nil || named != scheme || scheme.check(c.text) != nil {
			t.Fatalf("%s is not scheme %d, or refuses %q: %v", c.name, number, c.text, err)
		}
		for range 200 {
			token := scheme.generate(c.text)
			if !regexp.MustCompile("^"+c.form+"$").MatchString(token) || token == c.text || scheme.luhn && !luhn(token) {
				t.Fatalf("%s made %q of %q", c.name, token, c.text)
			}
		}
		if err := scheme.check(c.tooShort); scheme.whole == nil && (err == nil || !strings.Contains(err.Error(), "too short")) {
			t.Errorf("%s of %q: %v", c.name, c.tooShort, err)
		}
	}
}

// luhn is written apart from passesLuhn, and agrees with a number that is known to pass.
func luhn(number string) bool {
	number = strings.NewReplacer(" ", "", "-", "").Replace(number)
	sum := 0
	for i := range len(number) {
		digit := int(number[len(number)-1-i] - '0')
		if i%2 == 1 {
			digit = []int{0, 2, 4, 6, 8, 1, 3, 5, 7, 9}[digit]
		}
		sum += digit
	}
	return sum%10 == 0
}

func TestLuhn(t *testing.T) {
	t.Parallel()
	if !luhn("79927398713") || luhn("79927398710") {
		t.Error("the test's own check is wrong")
	}
}

func TestFields(t *testing.T) {
	t.Parallel()
	const document = `{"a b":"x","n":1,"people":[{"ssn":"y"},{"ssn":null},{}]}`
	for _, c := range []struct {
		path     string
		required bool
		want     string
	}{
		{"$.people[*].ssn", false, `{"a b":"x","n":1,"people":[{"ssn":"Y"},{"ssn":null},{}]}`},
		{"['a b']", true, `{"a b":"X",`},
		{"people[0].ssn", true, `"ssn":"Y"`},
		{"missing.deeper", false, document},
		{"people[*].ssn", true, "$.people[1].ssn is required"},
		{"people[3].ssn", true, "$.people[3] is required"},
		{"n", false, "$.n must be a string, but its type is number"},
		{"people.ssn", false, "$.people must be an object, but its type is array"},
		{"$..ssn", false, "it can have only keys"},
	} {
		v, _ := value.Decode([]byte(document))
		path, err := ParsePath(c.path)
		var changed any
		if err == nil {
			changed, err = Field{Required: c.required}.rewrite(v, path, "$", func(text, _ string) (string, error) { return strings.ToUpper(text), nil })
		}
		got := string(value.Encode(changed))
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) || string(value.Encode(v)) != document {
			t.Errorf("%s gave %s, want %s", c.path, got, c.want)
		}
	}
}
