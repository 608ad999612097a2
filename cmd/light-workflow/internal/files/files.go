// Package files reads what validate, apply and --load are given, and publishes it.
package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/engine/dsl"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/source"
	"github.com/light-workflow/light-workflow/tasks"
)

// Options are what files are checked against.
type Options struct {
	Limits limits.Limits
	Types  []tasks.Spec
	// CheckOnly is as in dsl.Options: the files will not be published.
	CheckOnly bool
}

// File is what was found in one file.
type File struct {
	Path    string `json:"file"`
	Valid   bool   `json:"valid"`
	Kind    string `json:"kind,omitempty"`
	Name    string `json:"name,omitempty"`
	Version string `json:"version,omitempty"`
	// Flow is a workflow's: pipe or context.
	Flow     string          `json:"flow,omitempty"`
	Errors   source.Mistakes `json:"errors,omitempty"`
	Warnings source.Mistakes `json:"warnings,omitempty"`

	// plan is set for a valid workflow.
	plan *dsl.Plan
	// reach orders files of one kind, so that one which refers to others comes after them.
	reach int
	// publish is set if the file is valid. What the server finds wrong in the file is source.Mistakes.
	publish func(context.Context, *client.Client) (Published, error)
}

// Published is what the server made of a file.
type Published struct {
	Path     string   `json:"file"`
	Kind     string   `json:"kind"`
	Name     string   `json:"name"`
	Version  string   `json:"version"`
	Digest   string   `json:"digest"`
	Warnings []string `json:"warnings"`
}

// Read checks the files that are named and those in the folders that are, and returns them in the
// order for publishing. The error is for paths that give no file; the other paths are still read.
func Read(paths []string, o Options) ([]File, error) {
	var files []File
	var errs []error
	for _, path := range paths {
		found, err := readPath(path, o)
		files, errs = append(files, found...), append(errs, err)
	}
	slices.SortStableFunc(files, func(a, b File) int { return cmp.Or(rank(a.Kind)-rank(b.Kind), a.reach-b.reach) })
	return files, errors.Join(errs...)
}

// ReadValid is Read for those who need every file to be valid. The error has all the mistakes.
func ReadValid(paths []string, o Options) ([]File, error) {
	files, err := Read(paths, o)
	for _, file := range files {
		err = errors.Join(err, file.Errors.Err())
	}
	return files, err
}

// readFile returns a file with no Kind for one that is of none.
func readFile(path string, o Options) (File, error) {
	file := File{Path: path}
	text, err := source.ReadFile(path, o.Limits.DefinitionBytes)
	if err == nil {
		var k *kind
		if k, err = kindOf(path, text, o); k != nil {
			file.Kind = k.name
			err = k.read(&file, text, o)
		}
	}
	file.Valid = err == nil
	if mistakes, ok := errors.AsType[source.Mistakes](err); ok {
		file.Errors = mistakes
	} else if err != nil {
		return file, fmt.Errorf("cannot read %w", err)
	}
	return file, nil
}

// Publish sends valid files to the server, and tells done of each. It goes on past a file that is
// refused for itself, and stops at a failure that the rest would meet too.
func Publish(ctx context.Context, c *client.Client, files []File, done func(Published)) error {
	var errs []error
	for _, file := range files {
		published, err := file.publish(ctx, c)
		if err == nil {
			done(published)
			continue
		}
		errs = append(errs, err)
		if _, inFile := errors.AsType[source.Mistakes](err); !inFile && !problem.HasStatus(err, http.StatusConflict) {
			break
		}
	}
	return errors.Join(errs...)
}
