package files

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/rehearsal"
	"github.com/light-workflow/light-workflow/engine/dsl"
)

// ReadSuites reads the test files that are named, and those in the folders that are. A workflow's
// file stands for the test file beside it. The error has all the mistakes.
func ReadSuites(paths []string, o Options) (suites []*rehearsal.Suite, _ error) {
	var errs []error
	for _, path := range paths {
		found, err := testsAt(path)
		errs = append(errs, err)
		for _, file := range found {
			suite, err := rehearsal.ReadSuite(file, o.Limits, func(path string) (*dsl.Plan, error) { return ReadPlan(path, o) })
			suites, errs = append(suites, suite), append(errs, err)
		}
	}
	return suites, errors.Join(errs...)
}

func testsAt(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		extension := filepath.Ext(path)
		beside := strings.TrimSuffix(path, extension) + ".test" + extension
		if _, err := os.Stat(beside); err == nil {
			path = beside
		}
		return []string{path}, nil
	}
	found, err := walk(path)
	if found = slices.DeleteFunc(found, func(file string) bool { return !isTest(file) }); len(found) == 0 && err == nil {
		err = fmt.Errorf("the folder %s holds no NAME.test.yaml", path)
	}
	return found, err
}

// ReadPlan compiles one file, which must be a valid workflow, for a run that makes no call.
func ReadPlan(path string, o Options) (*dsl.Plan, error) {
	o.CheckOnly = true
	file, err := ReadWorkflow(path, o)
	return file.plan, err
}
