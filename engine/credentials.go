package engine

import (
	"github.com/light-workflow/light-workflow/internal/mask"
	"github.com/light-workflow/light-workflow/internal/outbound"
)

// hideCredentials masks the credentials in a call's arguments, sealed or not: the values of
// credential headers, and all of an authentication policy but what says which one it is.
func hideCredentials(arguments any) any {
	object, ok := arguments.(map[string]any)
	if !ok {
		return arguments
	}
	return mapFields(object, func(key string, v any) any {
		fields, ok := v.(map[string]any)
		switch {
		case !ok:
			return v
		case key == "authentication":
			return mapFields(fields, hidePolicy)
		case key == "headers" || key == "metadata":
			return mapFields(fields, hideHeader)
		}
		return hideCredentials(v)
	})
}

func hideHeader(name string, v any) any {
	if outbound.IsCredentialHeader(name) {
		return mask.Hidden
	}
	return v
}

func hidePolicy(key string, v any) any {
	if fields, ok := v.(map[string]any); ok {
		return mapFields(fields, hidePolicy)
	}
	switch key {
	case "use", "integration", "authority", "grant", "scopes", "audiences", "replay":
		return v
	}
	return mask.Hidden
}

func mapFields(object map[string]any, change func(key string, v any) any) map[string]any {
	changed := make(map[string]any, len(object))
	for key, v := range object {
		changed[key] = change(key, v)
	}
	return changed
}
