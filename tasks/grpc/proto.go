package grpc

import (
	"bytes"
	"context"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/ast"
	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/reporter"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks/internal/document"
)

// compile reads a proto file and all that it imports.
func compile(ctx context.Context, reader *document.Reader) (*protoregistry.Files, error) {
	sources, root := map[string]string{}, path.Base(reader.Root.Path)
	if err := gather(ctx, reader, sources, root, reader.Root); err != nil {
		return nil, err
	}
	compiler := protocompile.Compiler{
		Resolver:       protocompile.WithStandardImports(&protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(sources)}),
		MaxParallelism: 1,
	}
	compiled, err := compiler.Compile(ctx, root)
	files := &protoregistry.Files{}
	if err == nil {
		err = register(files, compiled[0])
	}
	if err != nil {
		return nil, problem.Configuration.New("%s does not compile: %.500s", document.Name(reader.Root), err.Error())
	}
	return files, nil
}

func gather(ctx context.Context, reader *document.Reader, sources map[string]string, name string, location *url.URL) error {
	if _, done := sources[name]; done {
		return nil
	}
	content, err := reader.Read(ctx, location)
	if err != nil {
		return err
	}
	sources[name] = string(content)
	for _, imported := range imports(location.Path, content) {
		if err := gather(ctx, reader, sources, imported.name, document.Resolve(location, &url.URL{Path: imported.path})); err != nil {
			return err
		}
	}
	return nil
}

func register(files *protoregistry.Files, file protoreflect.FileDescriptor) error {
	if _, err := files.FindFileByPath(file.Path()); err == nil {
		return nil
	}
	for i := range file.Imports().Len() {
		if err := register(files, file.Imports().Get(i).FileDescriptor); err != nil {
			return err
		}
	}
	return files.RegisterFile(file)
}

// protoImport is an import as it is written, and its path from the folder of the file that has it.
type protoImport struct{ name, path string }

func includes(reference string, content []byte) (paths []string) {
	for _, imported := range imports(reference, content) {
		paths = append(paths, imported.path)
	}
	return paths
}

// imports lists a file's imports, other than the built-in ones. Mistakes are left for the compiler to report.
func imports(location string, content []byte) []protoImport {
	file, _ := parser.Parse(location, bytes.NewReader(content), reporter.NewHandler(nil))
	if file == nil {
		return nil
	}
	var names, packagePath []string
	for _, declaration := range file.Decls {
		switch declaration := declaration.(type) {
		case *ast.PackageNode:
			packagePath = strings.Split(string(declaration.Name.AsIdentifier()), ".")
		case *ast.ImportNode:
			if name := declaration.Name.AsString(); !strings.HasPrefix(name, "google/protobuf/") {
				names = append(names, name)
			}
		}
	}
	folder, found := strings.Split(path.Dir(location), "/"), make([]protoImport, len(names))
	for i, name := range names {
		found[i] = protoImport{name, strings.Repeat("../", depth(folder, packagePath, strings.Split(path.Dir(name), "/"))) + name}
	}
	return found
}

// depth says how far a file's folder is below the root that its imports start from. protoc is told
// that root. We take it to be above the folders that spell the package, or that the import repeats.
func depth(folder, packagePath, importFolder []string) int {
	endsWith := func(tail []string) bool {
		return len(tail) <= len(folder) && slices.Equal(folder[len(folder)-len(tail):], tail)
	}
	if importFolder[0] == "." {
		return 0
	}
	if len(packagePath) > 0 && endsWith(packagePath) {
		return len(packagePath)
	}
	n := len(importFolder)
	for !endsWith(importFolder[:n]) {
		n--
	}
	return n
}
