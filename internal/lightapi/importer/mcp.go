package importer

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/internal/value"
)

// MCPLists are what MCP takes: each is the field of the result of the method NAME/list.
var MCPLists = []string{"tools", "resources", "prompts"}

// MCP imports what the server at o.Location has listed.
func MCP(listed map[string]any, o Options) (Draft, error) {
	location, err := url.Parse(cmp.Or(o.Server, o.Location))
	if err != nil {
		return Draft{}, err
	}
	d := newDrafter(listed, o, cmp.Or(o.Namespace, location.Hostname()), "")
	if location.User != nil || location.RawQuery != "" {
		location.User, location.RawQuery = nil, ""
		d.warn("the URL's user and query may be credentials, and are left out")
	}
	d.document["sources"] = object{"server": object{
		"type": "mcp", "version": "1", "transport": "streamable-http", "servers": object{"default": object{"endpoint": escaped(location.String())}},
	}}
	for _, kinds := range MCPLists {
		for _, item := range list(listed, kinds) {
			kind, name := strings.TrimSuffix(kinds, "s"), text(item, "name")
			drafted := object{"protocol": "mcp", "server": "server", "kind": kind, "summary": cmp.Or(text(item, "description"), text(item, "title"))}
			switch kind {
			case "tool":
				describeTool(drafted, item)
			case "resource":
				drafted["uri"] = escaped(text(item, "uri"))
			default:
				var input fields
				for _, argument := range list(item, "arguments") {
					input.add(text(argument, "name"), object{"type": "string"}, text(argument, "description"), value.At(argument, "required") == true)
				}
				drafted["name"], drafted["input"] = name, input.input()
			}
			d.add(name, drafted)
		}
	}
	return d.finish()
}

// describeTool takes a tool for destructive unless it says otherwise, as the protocol does.
func describeTool(drafted object, tool any) {
	drafted["name"] = text(tool, "name")
	drafted["input"] = pruned(object{"schema": value.At(tool, "inputSchema")})
	drafted["result"] = pruned(object{"schema": value.At(tool, "outputSchema")})
	if value.At(tool, "annotations", "readOnlyHint") == true {
		drafted["idempotency"] = object{"safeToRetry": true}
	} else {
		drafted["safety"] = object{"destructive": value.At(tool, "annotations", "destructiveHint") != false}
	}
}
