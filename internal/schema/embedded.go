package schema

import (
	"sync"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Embedded compiles the schema of one of our own formats when it is first used. That can only fail in development.
func Embedded(text string) func() *Schema {
	return sync.OnceValue(func() *Schema {
		document, err := value.Decode([]byte(text))
		if err != nil {
			panic(err)
		}
		compiled, err := Compile(document)
		if err != nil {
			panic(err)
		}
		return compiled
	})
}
