package models

import (
	"cmp"
	"net/url"
	"time"

	"github.com/light-workflow/light-workflow/internal/duration"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/nearest"
	"github.com/light-workflow/light-workflow/internal/schema"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
	"github.com/light-workflow/light-workflow/schemas"
)

// Type is a kind of provider.
type Type string

// The types. Mock stands for no model: a task on such a route gives its mockOutput.
const (
	OpenAI     Type = "openai"
	Azure      Type = "azure"
	Compatible Type = "compatible"
	Anthropic  Type = "anthropic"
	Bedrock    Type = "bedrock"
	Gemini     Type = "gemini"
	Mock       Type = "mock"
)

// Route is a name for a model. It is whole in itself, so it can be stored apart from its file.
type Route struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	// Targets are tried in order.
	Targets []Target `json:"targets"`
	// Retries is for each target, and TimeoutMillis for each try.
	Retries         int     `json:"retries"`
	TimeoutMillis   int     `json:"timeoutMillis"`
	MaxOutputTokens int     `json:"maxOutputTokens"`
	Callers         Callers `json:"callers,omitzero"`
}

// Target is one model at one provider.
type Target struct {
	Provider string `json:"provider"`
	Type     Type   `json:"type"`
	Model    string `json:"model,omitempty"`
	BaseURL  string `json:"baseUrl,omitempty"`
	Region   string `json:"region,omitempty"`
	// Secret names the one that holds the Key.
	Secret string `json:"secret,omitempty"`
	// StructuredOutput says that the provider may be sent a Request's Schema.
	StructuredOutput bool `json:"structuredOutput"`
}

// IsMock reports whether the route leads to no model. A mock is never one target among others.
func (r *Route) IsMock() bool { return r.Targets[0].Type == Mock }

// Secrets names those that a request on the route may need.
func (r *Route) Secrets() []string {
	var names []string
	for _, target := range r.Targets {
		if target.Secret != "" {
			names = append(names, target.Secret)
		}
	}
	return names
}

var format = schema.Embedded(schemas.Models)

// Compile reads a file of model routes, whole or not at all. The error is source.Mistakes.
func Compile(file string, text []byte, l limits.Limits) ([]Route, error) {
	document, err := source.Parse(file, text, l)
	if err != nil {
		return nil, err
	}
	if err := document.Check(format()).Err(); err != nil {
		return nil, err
	}
	c := compiler{providers: map[string]Target{}}
	for node := range document.At("models", "providers").Fields() {
		c.providers[node.Name] = c.provider(node)
		c.names = append(c.names, node.Name)
	}
	var routes []Route
	for node := range document.At("models", "routes").Fields() {
		routes = append(routes, c.route(node))
	}
	return routes, c.mistakes.Err()
}

type compiler struct {
	providers map[string]Target
	names     []string
	mistakes  source.Mistakes
}

func (c *compiler) refuse(m source.Mistake) { c.mistakes = append(c.mistakes, m) }

func (c *compiler) provider(n source.Node) Target {
	t := Target{
		Provider: n.Name, Type: Type(n.At("type").Text()), Region: n.At("region").Text(), Secret: n.At("secret").Text(),
		StructuredOutput: n.At("structuredOutput").Value != false,
	}
	if t.Type == Mock {
		return t
	}
	t.BaseURL = cmp.Or(n.At("baseUrl").Text(), map[Type]string{
		OpenAI:    "https://api.openai.com/v1",
		Anthropic: "https://api.anthropic.com",
		Bedrock:   "https://bedrock-runtime." + t.Region + ".amazonaws.com",
		Gemini:    "https://generativelanguage.googleapis.com",
	}[t.Type])
	for field, missing := range map[string]bool{
		"baseUrl": t.BaseURL == "", "region": t.Type == Bedrock && t.Region == "", "secret": t.Type != Compatible && t.Secret == "",
	} {
		if missing {
			c.refuse(n.KeyMistake("a provider of the type %s needs the field %q", t.Type, field))
		}
	}
	if base, err := url.Parse(t.BaseURL); t.BaseURL != "" && (err != nil || base.Host == "" || base.User != nil || base.RawQuery != "") {
		c.refuse(n.At("baseUrl").Mistake("baseUrl must be a URL with no user and no query: a key belongs in a secret"))
	}
	return t
}

func (c *compiler) route(n source.Node) Route {
	route := Route{Retries: 2, MaxOutputTokens: 4096}
	if err := value.Into(n.Value, &route); err != nil {
		c.refuse(n.Mistake("%v", err))
	}
	route.Name, route.Targets = n.Name, []Target{c.target(n)}
	for _, item := range n.At("fallbacks").Items() {
		fallback := c.target(item)
		if fallback.Type == Mock || route.IsMock() {
			c.refuse(item.Mistake("a mock provider can neither be a fallback nor have one: a model's failure must not turn into a made-up answer"))
		}
		route.Targets = append(route.Targets, fallback)
	}
	timeout, err := duration.Parse(cmp.Or(n.At("timeout").Text(), "PT2M"))
	if err != nil || timeout < time.Millisecond || timeout > time.Hour {
		c.refuse(n.At("timeout").Mistake("timeout must be an ISO 8601 duration of at most an hour, such as PT30S"))
	}
	route.TimeoutMillis = int(timeout.Milliseconds())
	return route
}

func (c *compiler) target(n source.Node) Target {
	name := n.At("provider").Text()
	target, known := c.providers[name]
	switch target.Model = n.At("model").Text(); {
	case !known:
		c.refuse(n.At("provider").Mistake("this file has no provider %q%s", name, nearest.Hint(name, c.names)))
	case target.Model == "" && target.Type != Mock:
		c.refuse(n.At("provider").Mistake("say which model of %s to use, in the field \"model\"", name))
	}
	return target
}
