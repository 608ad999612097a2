package lightapi

import (
	"cmp"
	"errors"
	"net/textproto"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/assertion"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/internal/value"
)

// Expectation is a result case as the checks of an `assert` on an Exchange.
type Expectation struct {
	// ResultPath leads to the result proper, such as an HTTP response's body.
	ResultPath string
	// Fails says that an error is what is expected.
	Fails bool
	// checks are operands, which may be templates, by path and by check.
	checks map[string]map[string]any
	// outputs are those that the case adds.
	outputs map[string]any
}

// Map returns the `json` of an assert, with each operand but a schema changed.
func (x *Expectation) Map(change func(operand any) (any, error)) (_ map[string]any, err error) {
	paths := map[string]any{}
	for path, checks := range x.checks {
		changed := value.Merge(checks, nil)
		for name, operand := range checks {
			if name == "schema" {
				continue
			}
			if changed[name], err = change(operand); err != nil {
				return nil, err
			}
		}
		paths[path] = changed
	}
	return paths, nil
}

// expecter builds an expectation. With no environment, it leaves the variables as they are written.
type expecter struct {
	Expectation
	document *Document
	protocol string
	env      *environment
	errs     []error
}

// expectation is that of an example or a step. One that says nothing has the operation's result.success.
func (e *Endpoint) expectation(holder source.Node, env *environment) (*Expectation, error) {
	x := &expecter{document: e.Document, protocol: e.Protocol, env: env}
	return x.build(holder, e.node.At("result"))
}

func (x *expecter) build(holder, general source.Node) (*Expectation, error) {
	x.checks = map[string]map[string]any{}
	x.ResultPath = map[string]string{"http": "$.response.body", "grpc": "$.response", "mcp": "$.content"}[x.protocol]
	x.ResultPath = cmp.Or(x.ResultPath, "$.response.result")

	result := holder.At("result")
	expected, failures := first(result.At("success"), general.At("success")), slices.Collect(result.At("failure").Fields())
	switch {
	case result.At("use").Exists():
		var err error
		if expected, err = x.document.find("results", result.At("use")); err != nil {
			return nil, err
		}
	case result.At("success").Exists():
	case len(failures) > 1:
		return nil, wrong(result.At("failure"), "one call has one result: keep one of these failures")
	case len(failures) == 1:
		expected, x.Fails = failures[0], true
	case holder.At("error").Exists():
		expected, x.Fails = holder.With(map[string]any{"error": holder.At("error").Value}), true
	}
	x.Fails = x.Fails || expected.At("error").Exists()
	x.addCase(expected)
	switch {
	case x.Fails:
		x.set("$.error", "exists", true)
	case x.checks["$.response.status"] == nil && x.checks["$.error.status"] == nil && x.checks["$.error.code"] == nil:
		x.set("$.failure", "exists", false)
	}
	if !x.Fails {
		x.add(x.ResultPath, "schema", first(result.At("schema"), general.At("schema")))
	}
	return &x.Expectation, errors.Join(x.errs...)
}

func (x *expecter) addCase(n source.Node) {
	x.outputs = n.At("outputs").Object()
	x.addStatus(n.At("status"))
	for header := range n.At("headers").Fields() {
		if x.protocol != "http" {
			x.errs = append(x.errs, wrong(header, "headers can be checked only in an HTTP response"))
		}
		x.addChecks("$.response.headers"+member(textproto.CanonicalMIMEHeaderKey(header.Name)), header)
	}
	body := "$.response"
	if x.protocol == "http" {
		body = x.ResultPath
	}
	x.addBody(body, n.At("body"))
	x.addBody(x.ResultPath, n.At("content"))
	x.add("$.response", "rule", n.At("rule"))
	for field := range n.At("error").Fields() {
		if field.Name == "message" {
			x.add("$.error.message", "contains", field)
		} else {
			x.add("$.error"+member(field.Name), "equals", field)
		}
	}
}

var statusClass = regexp.MustCompile(`^[1-5][xX][xX]$`)

// addStatus passes over a success in any protocol but HTTP, where only a failure has a status.
func (x *expecter) addStatus(n source.Node) {
	text, path := value.Text(n.Value), "$.response.status"
	number, err := strconv.Atoi(text)
	switch {
	case !n.Exists():
	case x.protocol == "grpc" && (text == "0" || text == "OK"):
	case x.protocol == "grpc" && err == nil:
		x.set("$.error.code", "equals", number)
	case x.protocol == "grpc":
		x.set("$.error.status", "equals", text)
	case x.protocol != "http" && strings.HasPrefix(text, "2"):
	case err == nil:
		x.set(path, "equals", number)
	case statusClass.MatchString(text):
		lowest := int(text[0]-'0') * 100
		x.set(path, "gte", lowest)
		x.set(path, "lt", lowest+100)
	default:
		x.errs = append(x.errs, wrong(n, "a status is a number such as 200, or a class such as 2xx"))
	}
}

// dollar matches the $ of a JSONPath, and its strings so that they are passed over.
var dollar = regexp.MustCompile(`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\$`)

func (x *expecter) addBody(root string, n source.Node) {
	x.add(root, "schema", n.At("schema"))
	x.add(root, "rule", n.At("rule"))
	for checks := range n.At("json").Fields() {
		if !strings.HasPrefix(checks.Name, "$") {
			x.errs = append(x.errs, source.Mistakes{checks.KeyMistake("a JSONPath begins with $, as in $.items[0].name")})
			continue
		}
		x.addChecks(dollar.ReplaceAllStringFunc(checks.Name, func(match string) string {
			if match == "$" {
				return root
			}
			return match
		}), checks)
	}
}

func (x *expecter) addChecks(path string, n source.Node) {
	n = first(x.document.root.At("components", "assertions", n.Text()), n)
	if n.Object() == nil {
		x.add(path, "equals", n)
	} else if len(n.Object()) == 0 {
		x.errs = append(x.errs, wrong(n, "there is no check here, so nothing could fail"))
	}
	for check := range n.Fields() {
		x.add(path, check.Name, check)
	}
}

// add tries each check on its own, so that a wrong one is reported where it is written.
func (x *expecter) add(path, check string, n source.Node) {
	if !n.Exists() || strings.HasPrefix(check, "x-") {
		return
	}
	operand, err := n.Value, error(nil)
	if check == "schema" {
		operand, err = x.document.schema(n)
	} else if x.env != nil {
		operand, err = x.env.fill(n)
	}
	tried := operand
	if check != "schema" && len(References(operand)) > 0 {
		tried = assertion.Later{}
	}
	if err == nil {
		if _, mistakes := assertion.Compile(map[string]any{"json": map[string]any{path: map[string]any{check: tried}}}); len(mistakes) > 0 {
			err = wrong(n, "%s", mistakes[0].Message)
		}
	}
	x.errs = append(x.errs, err)
	x.set(path, check, operand)
}

func (x *expecter) set(path, check string, operand any) {
	x.checks[path] = value.Merge(x.checks[path], map[string]any{check: operand})
}

var identifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// member is the step of a JSONPath that leads to a key.
func member(key string) string {
	if identifier.MatchString(key) {
		return "." + key
	}
	return "[" + string(value.Encode(key)) + "]"
}
