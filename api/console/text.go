package console

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/a-h/templ"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/value"
)

// mostShown bounds one value on a page.
const mostShown = 256 << 10

// indented writes a value as JSON. It goes through no float, so integers stay exact.
func indented(v any) string {
	compact := value.Encode(v)
	var out bytes.Buffer
	if len(compact) > mostShown {
		return fmt.Sprintf("%s…\n\nThis is the first %s of %s. The API has all of it.",
			strings.ToValidUTF8(string(compact[:mostShown]), ""), size(mostShown), size(len(compact)))
	}
	// Indenting what is nested very deep makes it many times as long.
	if json.Indent(&out, compact, "", "  ") != nil || out.Len() > 4*mostShown {
		return string(compact)
	}
	return out.String()
}

func size(bytes int) string {
	switch {
	case bytes < 1<<10:
		return count(bytes, "byte")
	case bytes < 1<<20:
		return fmt.Sprintf("%.0f KiB", float64(bytes)/(1<<10))
	}
	return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20))
}

func lasting(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return "<1 ms"
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < time.Hour:
		return fmt.Sprintf("%d min %d s", d/time.Minute, d%time.Minute/time.Second)
	case d < 48*time.Hour:
		return fmt.Sprintf("%d h %d min", d/time.Hour, d%time.Hour/time.Minute)
	}
	return count(int(d/(24*time.Hour)), "day")
}

// took is empty for what has not ended.
func took(began, ended time.Time) string {
	if ended.IsZero() {
		return ""
	}
	return lasting(ended.Sub(began))
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func percent(part, whole float64) string {
	return strconv.FormatFloat(100*part/cmp.Or(whole, 1), 'f', 2, 64) + "%"
}

// shortID keeps the end of a UUID, since its beginning is the time.
func shortID(id string) string { return id[max(len(id)-8, 0):] }

// sentence makes one of an error's text.
func sentence(text string) string {
	first, width := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(text[width:], ".") + "."
}

func headline(refusal *problem.Problem) string {
	return cmp.Or(map[int]string{
		http.StatusForbidden:           "That is not allowed",
		http.StatusNotFound:            "There is nothing here",
		http.StatusInternalServerError: "Something went wrong",
		http.StatusServiceUnavailable:  "Try again in a moment",
	}[refusal.Status], "That did not work")
}

func current(is bool) templ.Attributes {
	if is {
		return templ.Attributes{"aria-current": "page"}
	}
	return nil
}
