package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/internal/source"
)

// Profile names what a CEL expression may do. A rule can ask for one, and can change none.
type Profile int

// The profiles, from the weakest up.
const (
	Strict Profile = iota
	Standard
	InternalAdmin
)

type allowance struct {
	name string
	// bytes bounds the expression, and loops how deep its macros such as exists may nest.
	bytes, loops int
	// memory bounds one evaluation.
	memory int
}

var profiles = []allowance{
	Strict:        {"strict", 2 << 10, 1, 16 << 20},
	Standard:      {"standard", 8 << 10, 2, 64 << 20},
	InternalAdmin: {"internal-admin", 64 << 10, 4, 512 << 20},
}

// Besides these, every profile has the operators, the macros and the functions that stand for
// native operators. internal-admin has all that context flow has.
var (
	strictFunctions   = strings.Fields("size contains startsWith endsWith int uint double string bool type dyn")
	standardFunctions = strings.Fields(`matches timestamp duration bytes
		getFullYear getMonth getDate getDayOfMonth getDayOfWeek getDayOfYear getHours getMinutes getSeconds getMilliseconds
		lowerAscii upperAscii trim split join substring indexOf lastIndexOf charAt replace`)
)

func (p Profile) allows(function string) bool {
	return p == InternalAdmin || slices.Contains(strictFunctions, function) || p == Standard && slices.Contains(standardFunctions, function)
}

func (p Profile) String() string { return profiles[p].name }

// ParseProfile finds a profile by its name.
func ParseProfile(name string) (Profile, error) {
	if i := slices.IndexFunc(profiles, func(a allowance) bool { return a.name == name }); i >= 0 {
		return Profile(i), nil
	}
	return Strict, fmt.Errorf("%q is not a profile: use strict, standard or internal-admin", name)
}

func (c *compiler) profile(n source.Node) Profile {
	p, _ := ParseProfile(n.Text()) // the schema has refused any other name
	if p > c.Ceiling {
		c.refuse(n.Mistake("this server allows no profile above %s; its operator can raise that with --max-rule-profile", c.Ceiling))
	}
	return p
}
