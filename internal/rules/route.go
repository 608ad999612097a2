package rules

import (
	"slices"
	"strings"
)

// anySegment is what a {name} is in an endpoint's shape.
const anySegment = "{}"

// split takes /path@method apart. A key of any other form is a name, and has no segments.
func split(key string) (segments []string, method string, isPath bool) {
	at := strings.LastIndexByte(key, '@')
	if at < 0 || key[0] != '/' {
		return nil, "", false
	}
	return strings.FieldsFunc(key[:at], func(r rune) bool { return r == '/' }), strings.ToLower(key[at+1:]), true
}

// shape is the same for /a/{id}@GET and /a/{key}/@get.
func shape(key string) string {
	segments, method, isPath := split(key)
	if !isPath {
		return key
	}
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") && strings.HasSuffix(segment, "}") {
			segments[i] = anySegment
		}
	}
	return "/" + strings.Join(segments, "/") + "@" + method
}

// route is a node in the tree of endpoints' paths.
type route struct {
	below    map[string]*route
	byMethod map[string]*Endpoint
}

func (r *route) add(segments []string, method string, e *Endpoint) {
	for _, segment := range segments {
		if r.below == nil {
			r.below = map[string]*route{}
		}
		if r.below[segment] == nil {
			r.below[segment] = &route{}
		}
		r = r.below[segment]
	}
	if r.byMethod == nil {
		r.byMethod = map[string]*Endpoint{}
	}
	r.byMethod[method] = e
}

// find returns the endpoint that covers the most segments, and of two such the one whose first
// difference is a literal.
func (r *route) find(segments []string, method string) (found *Endpoint, covered int) {
	found = r.byMethod[method]
	if len(segments) == 0 {
		return found, 0
	}
	for _, name := range slices.Compact([]string{segments[0], anySegment}) {
		if next := r.below[name]; next != nil {
			if e, below := next.find(segments[1:], method); e != nil && below+1 > covered {
				found, covered = e, below+1
			}
		}
	}
	return found, covered
}
