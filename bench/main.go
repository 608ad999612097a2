// Command bench measures the real binary on a PostgreSQL of its own, and prints a Markdown table.
// It runs from the repository's root, on Linux: see docs/performance.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

// sectionLimit is far more than any section needs on a quiet machine.
const sectionLimit = 10 * time.Minute

type section struct {
	name    string
	measure func(context.Context, *lab) error
}

var sections = []section{
	{"throughput", throughput},
	{"takeover", takeover},
	{"timers", timers},
	{"asks", asks},
	{"events", events},
	{"runner", runner},
	{"rules", rules},
	{"gateway", gateway},
	{"tests", workflowTests},
	{"growth", growth},
	{"history", history},
	{"overload", overload},
	{"idle", idle},
}

// storms take the place of the sections under -chaos.
var storms = []section{
	{"direct", chaos(direct)},
	{"pgbouncer", chaos(throughPgBouncer)},
}

func main() {
	log.SetFlags(0)
	only := flag.String("only", "", "the sections to run, with commas between (default: all)")
	stormy := flag.Bool("chaos", false, "run a cluster under faults, and fail if it loses anything")
	quick := flag.Bool("quick", false, "small sizes and one round: shows that it works, and measures little")
	flag.Parse()
	if *stormy {
		sections = storms
	}
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	chosen := names
	if *only != "" {
		chosen = strings.Split(*only, ",")
	}
	if flag.NArg() > 0 || slices.ContainsFunc(chosen, func(name string) bool { return !slices.Contains(names, name) }) {
		log.Fatalf("usage: bench [-chaos] [-quick] [-only %s]", strings.Join(names, ","))
	}
	if err := run(chosen, *quick); err != nil {
		log.Fatal(err)
	}
}

func run(chosen []string, quick bool) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	l, err := openLab(ctx, quick)
	if err != nil {
		return err
	}
	defer l.close()
	if err := l.printHeading(ctx); err != nil {
		return err
	}
	var failures []error
	begin := time.Now()
	for _, s := range sections {
		if slices.Contains(chosen, s.name) && ctx.Err() == nil {
			if err := s.run(ctx, l); err != nil {
				failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
			}
		}
	}
	fmt.Printf("\nThe run took %s.\n", time.Since(begin).Round(time.Second))
	return errors.Join(failures...)
}

// run leaves nothing behind that could slow the next section.
func (s section) run(ctx context.Context, l *lab) error {
	limited, cancel := context.WithTimeout(ctx, sectionLimit)
	defer cancel()
	l.section = s.name
	err := s.measure(limited, l)
	return errors.Join(err, l.tidy(ctx))
}
