package dsl

import (
	"regexp"

	"github.com/light-workflow/light-workflow/engine/expr"
	"github.com/light-workflow/light-workflow/internal/source"
)

var bareOutput = regexp.MustCompile(`^\s*\.output\b`)

// chooseFlow goes by evaluate.language. A file that names none is in context flow if it exports a
// bare .output, which in the standard would only be that text.
func chooseFlow(root source.Node) (Flow, expr.Language) {
	language := root.At("evaluate", "language")
	if language.Text() == string(expr.CEL) || !language.Exists() && anyBareExport(root) {
		return contextFlow{}, expr.CEL
	}
	return pipeFlow{}, expr.JQ
}

func anyBareExport(root source.Node) bool {
	for function := range root.At("use", "functions").Fields() {
		if exportsBare(function) {
			return true
		}
	}
	for _, item := range root.At("use", "extensions").Items() {
		for extension := range item.Fields() {
			if listsExportBare(extension.At("before"), extension.At("after")) {
				return true
			}
		}
	}
	return listsExportBare(root.At("do"))
}

func listsExportBare(lists ...source.Node) bool {
	for _, list := range lists {
		for _, item := range list.Items() {
			for task := range item.Fields() {
				if exportsBare(task) {
					return true
				}
			}
		}
	}
	return false
}

func exportsBare(task source.Node) bool {
	for exported := range task.At("export", "as").Fields() {
		if bareOutput.MatchString(exported.Text()) {
			return true
		}
	}
	return listsExportBare(task.At("do"), task.At("try"), task.At("catch", "do"), task.At("fork", "branches"), task.At("foreach", "do"))
}
