package console

import (
	"strings"

	"github.com/light-workflow/light-workflow/api/console/internal/form"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// submit passes on what a form holds, and reports whether it was taken. If not, the form and the
// visit say why, and the page should be shown again.
func (v *visit) submit(f *form.Field, send func(entered any) error) bool {
	entered, readable := f.Read()
	if readable {
		if v.refusal = problem.As(send(entered)); v.refusal == nil || !f.Blame(entered, v.refusal.Errors) {
			return v.refusal == nil
		}
	}
	v.refusal = problem.Invalid("nothing has been sent yet: correct what is marked below")
	return false
}

// text is a posted field, with the line ends that were typed.
func (v *visit) text(name string) string {
	return strings.ReplaceAll(v.r.PostForm.Get(name), "\r\n", "\n")
}
