package dsl

import "github.com/light-workflow/light-workflow/internal/source"

// declareExtensions compiles use.extensions. It lists them by kind first, since compiling one may
// compile a function, whose tasks they extend when it is called from elsewhere.
func (c *compiler) declareExtensions(list source.Node) {
	members := c.members(list, "extension")
	extensions := make([]Extension, len(members))
	for i, m := range members {
		for _, k := range kinds() {
			if extends(m.At("extend").Text(), k.field) {
				c.extensions[k.field] = append(c.extensions[k.field], &extensions[i])
			}
		}
	}
	inside := scope{inExtension: true}
	for i, m := range members {
		pointer := m.pointerIn("/use/extensions")
		extensions[i] = Extension{
			Name:   m.Name,
			When:   c.condition(m.At("when"), inside),
			Before: c.list(m.At("before"), pointer+"/before", inside),
			After:  c.list(m.At("after"), pointer+"/after", inside),
		}
	}
}

func extends(extend, kind string) bool {
	return extend == kind || extend == "all" || extend == "composite" && (kind == "do" || kind == "fork")
}
