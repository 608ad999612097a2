package main

import (
	"cmp"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
)

var update = flag.Bool("update", false, "add what is new to testdata/promises")

// keepsPromise fails for a recorded line that is gone, and for a new one that has not been recorded.
func keepsPromise(t *testing.T, name string, lines []string) {
	path := filepath.Join("../../testdata/promises", name)
	text, err := os.ReadFile(path)
	check(t, err)
	slices.Sort(lines)
	lines = slices.Compact(lines)
	for line := range strings.Lines(string(text)) {
		if _, kept := slices.BinarySearch(lines, strings.TrimSpace(line)); !kept {
			t.Errorf("users may rely on this, and it is gone or has changed: %s", line)
		}
	}
	now := strings.Join(lines, "\n") + "\n"
	if *update && !t.Failed() {
		check(t, os.WriteFile(path, []byte(now), 0o644))
	} else if now != string(text) && !t.Failed() {
		t.Errorf("%s has grown: if that is to be kept for good, run go test ./cmd/light-workflow -run Promise -update", name)
	}
}

func TestPromisedCommandsAndFlags(t *testing.T) {
	var lines []string
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		lines = append(lines, cmd.CommandPath())
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) { lines = append(lines, cmd.CommandPath()+" --"+f.Name) })
		for _, sub := range cmd.Commands() {
			walk(sub)
		}
	}
	walk(rootCommand(&app{Printer: &terminal.Printer{}, settings: service.NewSettings()}))
	keepsPromise(t, "commands.txt", lines)
}

func TestPromisedGoNames(t *testing.T) {
	var lines []string
	check(t, fs.WalkDir(os.DirFS("../.."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() && slices.Contains([]string{"internal", "testdata", ".git"}, entry.Name()) {
			return cmp.Or(err, fs.SkipDir)
		}
		if !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join("../..", path), nil, parser.SkipObjectResolution)
		if err == nil && file.Name.Name != "main" && ast.FileExports(file) {
			for _, name := range exportsOf(file) {
				lines = append(lines, filepath.Dir(path)+" "+name)
			}
		}
		return err
	}))
	keepsPromise(t, "go.txt", lines)
}

// exportsOf is given a file that has been cut down to its exported names.
func exportsOf(file *ast.File) (names []string) {
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			name := node.Name.Name
			if node.Body = nil; node.Recv != nil {
				name = strings.TrimPrefix(types.ExprString(node.Recv.List[0].Type), "*") + "." + name
			}
			if ast.IsExported(name) {
				names = append(names, name+typesOf(node.Type.Params)+typesOf(node.Type.Results))
			}
		case *ast.ValueSpec:
			for _, name := range node.Names {
				names = append(names, name.Name)
			}
		case *ast.TypeSpec:
			names = append(names, node.Name.Name)
			if structure, ok := node.Type.(*ast.StructType); ok {
				for _, field := range structure.Fields.List {
					for _, name := range field.Names {
						names = append(names, node.Name.Name+"."+name.Name+" "+types.ExprString(field.Type))
					}
				}
			}
		}
	}
	return names
}

// typesOf leaves out the names of parameters, which may change.
func typesOf(fields *ast.FieldList) string {
	if fields == nil {
		return ""
	}
	var list []string
	for _, field := range fields.List {
		list = append(list, slices.Repeat([]string{types.ExprString(field.Type)}, max(len(field.Names), 1))...)
	}
	return "(" + strings.Join(list, ", ") + ")"
}
