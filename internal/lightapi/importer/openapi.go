package importer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

const formType = "application/x-www-form-urlencoded"

func (d *drafter) addOpenAPI() {
	servers := list(d.described, "servers")
	if host := text(d.described, "host"); host != "" {
		scheme := "https"
		if schemes := list(d.described, "schemes"); slices.Contains(schemes, "http") && !slices.Contains(schemes, "https") {
			scheme = "http"
		}
		servers = []any{object{"url": scheme + "://" + host + text(d.described, "basePath")}}
	} else if base := text(d.described, "basePath"); base != "" {
		servers = []any{object{"url": base}}
	}
	d.addEnvironments(servers)
	paths := value.At(d.described, "paths")
	for _, path := range keys(paths) {
		item := d.follow(value.At(paths, path))
		for _, method := range []string{"get", "head", "post", "put", "patch", "delete", "options", "trace"} {
			if operation := value.At(item, method); operation != nil && strings.HasPrefix(path, "/") {
				d.addHTTP(strings.ToUpper(method), path, item, operation)
			}
		}
	}
}

func (d *drafter) addHTTP(method, path string, item, operation any) {
	var input fields
	request := d.request(&input, operation, slices.Concat(list(item, "parameters"), list(operation, "parameters")))
	drafted := object{
		"protocol": "http", "method": method, "endpoint": "${env.baseUrl}" + value.Text(escaped(path)),
		"summary": text(operation, "summary"), "description": text(operation, "description"), "tags": list(operation, "tags"),
		"authentication": d.authentication(operation), "input": input.input(), "request": request, "result": d.result(operation),
	}
	switch method {
	case "GET", "HEAD", "OPTIONS":
		drafted["idempotency"] = object{"safeToRetry": true}
	case "DELETE":
		drafted["safety"] = object{"destructive": true}
	default:
		drafted["safety"] = object{"requiresConfirmation": true}
	}
	if value.At(operation, "deprecated") == true {
		drafted["lifecycle"] = "deprecated"
	}
	d.add(cmp.Or(text(operation, "operationId"), strings.ToLower(method)+path), drafted)
}

// request places each parameter, and adds it to the input. A request body is the input's `body`.
func (d *drafter) request(input *fields, operation any, parameters []any) object {
	request := object{}
	put := func(part, name, template string) { request[part] = value.Merge(request[part], object{name: template}) }
	for _, p := range parameters {
		p = d.follow(p)
		name, in, schema := text(p, "name"), text(p, "in"), value.At(p, "schema")
		if schema == nil && value.At(p, "type") != nil {
			schema = p
		}
		part := map[string]string{"path": "path", "query": "query", "header": "headers", "formData": "body"}[in]
		switch required := value.At(p, "required") == true || in == "path"; {
		case in == "body":
			request["body"] = input.add("body", d.schema(schema), text(p, "description"), required)
		case part != "":
			put(part, name, input.add(name, d.schema(schema), text(p, "description"), required))
		case p != nil:
			d.warn("the %s parameter %.100q is left out", in, name)
		}
		if in == "formData" {
			put("headers", "Content-Type", formType)
		}
	}
	body := d.follow(value.At(operation, "requestBody"))
	if mediaType := preferred(value.At(body, "content")); mediaType != "" {
		schema := d.schema(value.At(body, "content", mediaType, "schema"))
		request["body"] = input.add("body", schema, text(body, "description"), value.At(body, "required") == true)
		if mediaType != "application/json" && !strings.Contains(mediaType, "*") {
			put("headers", "Content-Type", value.Text(escaped(mediaType)))
		}
	}
	return request
}

// preferred chooses JSON, then a form, and then the first.
func preferred(content any) string {
	types := keys(content)
	for _, wanted := range []string{"application/json", "json", formType, ""} {
		if i := slices.IndexFunc(types, func(t string) bool { return strings.Contains(t, wanted) }); i >= 0 {
			return types[i]
		}
	}
	return ""
}

func (d *drafter) result(operation any) object {
	result, failures := object{}, object{}
	responses := value.At(operation, "responses")
	for _, code := range keys(responses) {
		var status any = code
		if number, err := strconv.Atoi(code); err == nil {
			status = number
		}
		switch response := d.follow(value.At(responses, code)); {
		case strings.HasPrefix(code, "2") && result["success"] != nil:
			result = object{"success": object{"status": "2xx"}}
		case strings.HasPrefix(code, "2"):
			result["success"] = object{"status": status}
			if mediaType := preferred(value.At(response, "content")); strings.Contains(mediaType, "json") {
				response = value.At(response, "content", mediaType)
			}
			result["schema"] = d.schema(value.At(response, "schema"))
		case strings.HasPrefix(code, "4"), strings.HasPrefix(code, "5"):
			failures["status"+code] = object{"status": status}
		}
	}
	result["failure"] = failures
	return pruned(result)
}

// authentication names the operation's first security scheme, and adds that to the document.
func (d *drafter) authentication(operation any) string {
	if value.At(operation, "security") == nil {
		operation = d.described
	}
	choices := list(operation, "security")
	if len(choices) == 0 || len(keys(choices[0])) == 0 {
		return ""
	}
	name := keys(choices[0])[0]
	if value.At(d.document, "authentications", name) != nil {
		return name
	}
	secret := func(suffix string) string {
		secretName := strings.ReplaceAll(nameOf(d.Namespace+"-"+name+suffix), ".", "-")
		d.document["secrets"] = append(list(d.document, "secrets"), secretName)
		return "${secrets." + secretName + "}"
	}
	scheme := d.follow(value.At(value.Merge(value.At(d.described, "securityDefinitions"), value.Merge(value.At(d.described, "components", "securitySchemes"), nil)), name))
	var drafted object
	switch kind := text(scheme, "type"); {
	case kind == "apiKey":
		drafted = object{"type": kind, "name": escaped(text(scheme, "name")), "in": text(scheme, "in"), "value": secret("")}
	case kind == "basic" || strings.EqualFold(text(scheme, "scheme"), "basic"):
		drafted = object{"type": "basic", "username": secret("-user"), "password": secret("-password")}
	default:
		if drafted = (object{"type": "bearer", "token": secret("")}); !strings.EqualFold(text(scheme, "scheme"), "bearer") {
			d.warn("the security scheme %.100q is drafted as a bearer token: rewrite it if the server should fetch its own", name)
		}
	}
	d.document["authentications"] = value.Merge(d.document["authentications"], object{name: drafted})
	return name
}
