package expr

import (
	"errors"
	"strings"
	"testing"
)

func FuzzScan(f *testing.F) {
	for _, seed := range []string{
		"", "${", "${}", "${{}}", "${{ a }} ${ b }", " ${ .a }\n", `${ "\("}")" }`, `${ "\`, `${ "\(`, `${ r'\' '''`,
		"${ a # }\n}", "${ a // '}", "{a}/${ {'b': 1} }/{", "${ '\xff' + }", "${ .`a }", "${\r\n. .\r\n$ }", ".a == b-c", "\u00a0${ . }",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, language := range []Language{JQ, CEL} {
			for from := 0; ; {
				at, found := language.next(text, from)
				if !found {
					break
				}
				if at.start < from || at.end > len(text) || !strings.HasPrefix(text[at.start:at.end], opening) ||
					at.closed && text[at.end-1] != '}' || !at.closed && at.end != len(text) {
					t.Fatalf("%s: %+v is no ${ } after %d", language, at, from)
				}
				from = at.end
			}
			scope := Scope{Language: language}
			e, err := scope.Text(text)
			if err == nil {
				if v, constant := e.Constant(); constant == language.HasExpression(text) || constant && v != text {
					t.Errorf("%s: Text and HasExpression disagree, or data was changed to %q", language, v)
				}
			}
			_, uriErr := scope.URI(text)
			_, expressionErr := scope.Expression(text)
			_, _, conditionErr := scope.Condition(text)
			for _, err := range []error{err, uriErr, expressionErr, conditionErr} {
				if mistake, ok := errors.AsType[*SyntaxError](err); err != nil && (!ok || mistake.Offset < 0 || mistake.Offset > len(text)) {
					t.Errorf("%s: %#v has no place in the text", language, err)
				}
			}
		}
	})
}
