package importer

import "github.com/light-workflow/light-workflow/internal/value"

// addOpenRPC cannot tell which methods change something, so it marks them all for confirmation.
func (d *drafter) addOpenRPC() {
	d.addEnvironments(list(d.described, "servers"))
	for _, method := range list(d.described, "methods") {
		if method = d.follow(method); text(method, "name") == "" {
			continue
		}
		var input fields
		var names []string
		var positional, tags []any
		for _, p := range list(method, "params") {
			p = d.follow(p)
			names = append(names, text(p, "name"))
			positional = append(positional, input.add(text(p, "name"), d.schema(value.At(p, "schema")), text(p, "description"), value.At(p, "required") == true))
		}
		for _, tag := range list(method, "tags") {
			tags = append(tags, text(d.follow(tag), "name"))
		}
		drafted := object{
			"protocol": "jsonrpc", "endpoint": "${env.baseUrl}", "method": text(method, "name"),
			"summary": text(method, "summary"), "description": text(method, "description"), "tags": tags,
			"safety": object{"requiresConfirmation": true}, "input": input.input(), "examples": d.pairings(method, names), "result": d.rpcResult(method),
		}
		if text(method, "paramStructure") == "by-position" {
			drafted["request"] = pruned(object{"params": positional})
		}
		if value.At(method, "deprecated") == true {
			drafted["lifecycle"] = "deprecated"
		}
		d.add(text(method, "name"), drafted)
	}
}

func (d *drafter) rpcResult(method any) object {
	failures := object{}
	for _, failure := range list(method, "errors") {
		failure = d.follow(failure)
		failures[nameOf(text(failure, "message"))] = object{"error": object{"code": value.At(failure, "code")}}
	}
	return pruned(object{"schema": d.schema(value.At(d.follow(value.At(method, "result")), "schema")), "failure": failures})
}

// pairings gives the method's examples, whose params are in the order of the method's.
func (d *drafter) pairings(method any, names []string) object {
	examples := object{}
	for _, pairing := range list(method, "examples") {
		pairing = d.follow(pairing)
		input := object{}
		for i, p := range list(pairing, "params") {
			if i < len(names) {
				input[names[i]] = escaped(value.At(d.follow(p), "value"))
			}
		}
		examples[nameOf(text(pairing, "name"))] = pruned(object{"input": input, "output": value.At(d.follow(value.At(pairing, "result")), "value")})
	}
	return examples
}
