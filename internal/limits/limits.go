// Package limits holds the bounds that keep one workflow from harming a node.
package limits

import "time"

// Limits are the language's bounds. Each is a setting.
type Limits struct {
	DefinitionBytes  int // with YAML aliases counted as expanded
	DefinitionDepth  int
	ValueBytes       int // one input, output, context or response body, as JSON
	ValueDepth       int
	ExpressionTime   time.Duration
	ExpressionMemory int
	Branches         int // open at once in one instance
	Events           int // in one instance
	SubWorkflowDepth int
	FileBytes        int // one file uploaded to a task
}

// Default returns the limits that hold unless a setting changes them.
func Default() Limits {
	return Limits{
		DefinitionBytes:  2 << 20,
		DefinitionDepth:  64,
		ValueBytes:       8 << 20,
		ValueDepth:       256,
		ExpressionTime:   2 * time.Second,
		ExpressionMemory: 512 << 20,
		Branches:         10_000,
		Events:           1_000_000,
		SubWorkflowDepth: 32,
		FileBytes:        10 << 20,
	}
}
