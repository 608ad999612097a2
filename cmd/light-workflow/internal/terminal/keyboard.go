package terminal

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
)

// Keyboard reads what someone types.
type Keyboard struct {
	fd    int
	lines *bufio.Reader
	out   io.Writer
	// reading is the read that is under way. A read cannot be called off, so it may outlive its question.
	reading chan typed
}

type typed struct {
	text string
	err  error
}

// NewKeyboard returns nil unless in is a terminal.
func NewKeyboard(in *os.File, out io.Writer) *Keyboard {
	if !Is(in) {
		return nil
	}
	return &Keyboard{fd: int(in.Fd()), lines: bufio.NewReader(in), out: out}
}

// Line reads one line, which is not echoed if it is hidden.
func (k *Keyboard) Line(ctx context.Context, prompt string, hidden bool) (string, error) {
	// What was begun for an earlier question must not answer this one.
	if k.reading != nil {
		fmt.Fprint(k.out, "The last question has lapsed. Press Enter, and then answer this one.")
		if _, err := k.await(ctx); err != nil {
			return "", err
		}
	}
	state, err := term.GetState(k.fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(k.fd, state) //nolint:errcheck // it fails only on a terminal that has gone
	fmt.Fprint(k.out, prompt)
	reading := make(chan typed, 1)
	k.reading = reading
	go func() { reading <- k.read(hidden) }()
	text, err := k.await(ctx)
	if hidden || err != nil {
		fmt.Fprintln(k.out)
	}
	return text, err
}

func (k *Keyboard) read(hidden bool) typed {
	if hidden {
		text, err := term.ReadPassword(k.fd)
		return typed{string(text), err}
	}
	text, err := k.lines.ReadString('\n')
	return typed{strings.TrimRight(text, "\r\n"), err}
}

func (k *Keyboard) await(ctx context.Context) (string, error) {
	select {
	case line := <-k.reading:
		k.reading = nil
		return line.text, line.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
