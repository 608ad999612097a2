package terminal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"golang.org/x/term"

	"github.com/light-workflow/light-workflow/internal/value"
)

// Printer sends results to Out and progress to Err.
type Printer struct {
	Out, Err io.Writer
	// ForceJSON asks for JSON on a terminal too.
	ForceJSON bool
}

// Table is rows of cells. Its first row is usually a heading.
type Table [][]string

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

func (p *Printer) forPeople() bool { return !p.ForceJSON && Is(p.Out) }

// Result prints the table on a terminal, and otherwise the structure as JSON.
func (p *Printer) Result(structure any, table Table) error {
	if !p.forPeople() {
		return p.JSON(value.From(structure))
	}
	return table.write(p.Out)
}

func (t Table) write(w io.Writer) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range t {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Escape(cell)
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	return columns.Flush()
}

// Entry prints one of a stream of results: the line on a terminal, and otherwise a line of JSON.
func (p *Printer) Entry(structure any, line string) error {
	if p.forPeople() {
		line = Escape(line)
	} else {
		line = escapeJSON(value.Encode(value.From(structure)))
	}
	_, err := fmt.Fprintln(p.Out, line)
	return err
}

// JSON prints a value, indented.
func (p *Printer) JSON(v any) error {
	var indented bytes.Buffer
	if err := json.Indent(&indented, value.Encode(v), "", "  "); err != nil {
		return err
	}
	_, err := fmt.Fprintln(p.Out, escapeJSON(indented.Bytes()))
	return err
}

// Progress prints a line that is not a result.
func (p *Printer) Progress(format string, args ...any) {
	fmt.Fprintln(p.Err, Escape(fmt.Sprintf(format, args...)))
}

// Time is t for a table: local, and empty if it is zero.
func Time(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format(time.DateTime)
}

// Elapsed is d with no more digits than people read.
func Elapsed(d time.Duration) string {
	if d >= time.Minute {
		return d.Round(time.Second).String()
	}
	if d < time.Millisecond {
		return "<1ms"
	}
	return d.Round(time.Millisecond).String()
}
