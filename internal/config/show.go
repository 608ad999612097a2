package config

import (
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/internal/mask"
)

// Setting is one as it may be shown.
type Setting struct {
	// Name is a path in the file, such as tenants.acme.allowEgress.
	Name  string `json:"name"`
	Value string `json:"value"`
	// From is default, file, flag or environment.
	From string `json:"from"`
}

const variableAnnotation = "config.variable"

// MarkVariable tells Show of the environment variable from which a flag has its default.
func MarkVariable(flag *pflag.Flag, name string) { annotate(flag, variableAnnotation, name) }

// Show lists the flags' settings in force, and then those that the file had in its sections.
func Show(flags *pflag.FlagSet, inFile []Setting) (shown []Setting) {
	written := map[string]bool{}
	for _, s := range inFile {
		written[s.Name] = true
	}
	flags.VisitAll(func(flag *pflag.Flag) {
		s := settingOf(Name(flag.Name), flag, "default")
		if flag.Changed {
			s.From = "flag"
		} else if written[s.Name] {
			s.From = "file"
		} else if variable := flag.Annotations[variableAnnotation]; variable != nil && os.Getenv(variable[0]) != "" {
			s.From = "environment"
		}
		shown = append(shown, s)
	})
	for _, s := range inFile {
		if strings.Contains(s.Name, ".") {
			shown = append(shown, s)
		}
	}
	return shown
}

// credentials finds the user and the query of any URL in a text.
var credentials = regexp.MustCompile(`(://)[^/\s]*(@)|(\?)[^\s,]+`)

func settingOf(name string, flag *pflag.Flag, from string) Setting {
	text := credentials.ReplaceAllString(flag.Value.String(), "${1}${3}"+mask.Hidden+"${2}")
	if strings.HasSuffix(flag.Name, "-secret") && text != "" {
		text = mask.Hidden
	}
	return Setting{name, text, from}
}

// MaskDatabase shows only the user, host and name of a database's URL. Of anything else it shows
// nothing, since a password cannot be found with certainty in what is malformed.
func MaskDatabase(text string) string {
	u, err := url.Parse(text)
	if err != nil || !strings.HasPrefix(u.Scheme, "postgres") || u.Opaque != "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return mask.Hidden
	}
	user := ""
	if u.User != nil {
		user = u.User.Username() + ":" + mask.Hidden + "@"
	}
	return fmt.Sprintf("%s://%s%s%s", u.Scheme, user, u.Host, u.Path)
}
