package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

var reference = regexp.MustCompile(`^\$\{([A-Za-z_][\w.-]*)(:[^{}]*)?\}`)

// expand fills in ${name} and ${name:default}; $${ is a literal ${. It works on one value after the
// file has been parsed, and once, so a variable can add neither settings nor references.
func expand(text string, lookup func(name string) (string, bool)) (string, error) {
	var out strings.Builder
	for {
		at := strings.Index(text, "${")
		if at < 0 {
			return out.String() + text, nil
		}
		if at > 0 && text[at-1] == '$' {
			out.WriteString(text[:at] + "{")
			text = text[at+2:]
			continue
		}
		match := reference.FindStringSubmatch(text[at:])
		if match == nil {
			return "", errors.New("write a variable as ${name} or ${name:default}, and a literal ${ as $${")
		}
		filling, isSet := lookup(match[1])
		if fallback, ok := strings.CutPrefix(match[2], ":"); ok && filling == "" {
			filling = fallback
		} else if !isSet {
			return "", fmt.Errorf("the environment variable %s is not set: set it, or give a default as in ${%[1]s:default}", match[1])
		}
		out.WriteString(text[:at] + filling)
		text = text[at+len(match[0]):]
	}
}
