package dsl

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/source"
)

// secretReference matches $secrets.name, $secrets."name" and $secrets["name"], and notes a "(" after
// the name, which makes it a method.
var secretReference = regexp.MustCompile(`\$secrets(?:\.([A-Za-z_]\w*)(\()?|\."([^"\\]+)"|\.?\[\s*["']([^"'\\]+)["']\s*\])`)

func (c *compiler) declareSecrets(list source.Node) {
	for _, item := range list.Items() {
		if name := item.Text(); !c.secrets[name] {
			c.secrets[name] = true
			c.plan.Secrets = append(c.plan.Secrets, name)
			c.plan.Sealed = true
		}
	}
}

func (c *compiler) undeclaredSecret(name string) string {
	return fmt.Sprintf("the secret %.64q is not in use.secrets%s", name, nearest.Hint(name, c.plan.Secrets))
}

// checkSecretsIn reports the first undeclared secret that n's expression names outright.
func (c *compiler) checkSecretsIn(n source.Node, s scope, as reading) {
	text := n.Text()
	if !strings.Contains(text, "$secrets") || slices.Contains(s.locals, "secrets") {
		return
	}
	for _, match := range secretReference.FindAllStringSubmatch(text, -1) {
		name := cmp.Or(match[1], match[3], match[4])
		if c.secrets[name] || match[2] != "" {
			continue
		}
		// Text that compiles without the variable only mentions it.
		without := s.in(c.language)
		without.Variables = slices.DeleteFunc(without.Variables, func(v string) bool { return v == "secrets" })
		if _, err := as(without, text); err != nil {
			c.add(n.MistakeInside(strings.Index(text, match[0]), "%s", c.undeclaredSecret(name)))
		}
		return
	}
}
