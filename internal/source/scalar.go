package source

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/light-workflow/light-workflow/internal/value"
)

// These are the numbers of YAML 1.2's core schema, in which a leading zero does not mean octal.
var (
	decimal   = regexp.MustCompile(`^[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?$`)
	prefixed  = regexp.MustCompile(`^(0x[0-9a-fA-F]{1,1000}|0o[0-7]{1,1000})$`)
	notFinite = regexp.MustCompile(`^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$`)
)

var taggedTypes = map[string]string{"!!null": "null", "!!bool": "boolean", "!!int": "number", "!!float": "number"}

// scalar reads a scalar by our own rules, since the library's make dates of some and round others.
func scalar(node *yaml.Node) (any, error) {
	switch {
	case node.Style == 0:
		return plain(node.Value)
	case node.Style&yaml.TaggedStyle == 0, node.Tag == "!!str", node.Tag == "!!timestamp":
		return node.Value, nil
	}
	want, known := taggedTypes[node.Tag]
	if !known {
		return nil, unknownTag(node)
	}
	v, err := plain(node.Value)
	if err == nil && value.TypeName(v) != want {
		err = fmt.Errorf("this is not a %s, as its tag says", want)
	}
	return v, err
}

func unknownTag(node *yaml.Node) error {
	return fmt.Errorf("the YAML tag %.64s is not supported; put text that starts with ! in quotes", node.Tag)
}

func plain(text string) (any, error) {
	switch text {
	case "", "~", "null", "Null", "NULL":
		return nil, nil
	case "true", "True", "TRUE":
		return true, nil
	case "false", "False", "FALSE":
		return false, nil
	}
	switch {
	case !strings.ContainsAny(text[:1], "+-.0123456789"):
	case decimal.MatchString(text):
		n, err := value.ParseNumber(text)
		if err != nil {
			return nil, fmt.Errorf("%w; put it in quotes if it is text", err)
		}
		return n, nil
	case prefixed.MatchString(text):
		n, _ := new(big.Int).SetString(text, 0)
		return value.Integer(n)
	case notFinite.MatchString(text):
		return nil, fmt.Errorf("%s is not a number that JSON can hold; put it in quotes if it is text", text)
	}
	return text, nil
}
