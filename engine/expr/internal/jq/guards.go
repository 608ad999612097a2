package jq

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/itchyny/gojq"
)

// free lists the builtins that keep next to no memory and take at most linear time in any one
// step. Counting steps and reading the clock is enough for them.
const free = `empty/0 error/0 error/1 not/0 type/0 select/1 has/1 in/1 values/0 nulls/0 booleans/0 numbers/0
	strings/0 arrays/0 objects/0 iterables/0 scalars/0 first/0 last/0 first/1 last/1 limit/2 isempty/1 any/2 all/2
	utf8bytelength/0 startswith/1 endswith/1 ltrimstr/1 rtrimstr/1 trimstr/1 trim/0 ltrim/0 rtrim/0 toboolean/0
	floor/0 ceil/0 round/0 trunc/0 fabs/0 sqrt/0 exp/0 log/0 log2/0 log10/0 pow/2 isnan/0 now/0
	gmtime/0 localtime/0 mktime/0 todate/0 todateiso8601/0`

// priced lists, under the name of a cost in costs.go, the builtins that pay it and then run.
// A $ parameter is a value, which the cost is given too.
var priced = map[string]string{
	"number":   `length abs _negate range($a) range($a;$b)`,
	"items":    `keys reverse implode ascii_downcase ascii_upcase to_entries from_entries any all map(f) with_entries(f) any(f) all(f)`,
	"deep":     `tostring tojson flatten _tohtml _touri _tocsv _totsv _tosh _tobase64 _tobase64d`,
	"pieces":   `explode split($a) fromdate fromdateiso8601`,
	"numerals": `tonumber fromjson`,
	"total":    `add`,
	"join":     `join($a)`,
	"search":   `contains($a) inside($a) index($a) rindex($a) indices($a)`,
	"match":    `test($a) test($a;$b)`,
	"order":    `sort unique min max`,
}

// written holds the other guards. In all of them, pay(cost; values) passes its input on.
const written = `
	def _iterate: pay("items");
	def _key: pay("key");
	def IN(s): any(s as $s | pay("compare"; .; $s) | . == $s; .);
	def del(f): [path(f)] as $paths | pay("paths"; $paths) | _without($paths);
	def map_values(f): pay("items") | .[] |= (f, pay("never"));`

// assignments holds the guards of the assignments that compute nothing.
//
// An update whose right side has no output deletes, and gojq deletes by writing to every array and
// object in its input, which other goroutines are reading. That is why an update pays "never" when
// it has no output, and why del is ours.
var assignments = map[gojq.Operator]string{
	gojq.OpAssign:    `r as $r | pay("paths"; [path(l)]) | l = $r`,
	gojq.OpUpdateAlt: `r as $r | pay("paths"; [path(l)]) | l //= $r`,
	gojq.OpModify:    `pay("paths"; [path(l)]) | l |= (r, pay("never"))`,
}

// operator is a binary operator, with the cost that it pays and the operator that updates with it.
type operator struct {
	op, update gojq.Operator
	cost       string
}

var operators = []operator{
	{gojq.OpAdd, gojq.OpUpdateAdd, "add"},
	{gojq.OpSub, gojq.OpUpdateSub, "subtract"},
	{gojq.OpMul, gojq.OpUpdateMul, "multiply"},
	{gojq.OpDiv, gojq.OpUpdateDiv, "divide"},
	{gojq.OpMod, gojq.OpUpdateMod, "add"},
	{op: gojq.OpEq, cost: "compare"}, {op: gojq.OpNe, cost: "compare"},
	{op: gojq.OpLt, cost: "compare"}, {op: gojq.OpLe, cost: "compare"},
	{op: gojq.OpGt, cost: "compare"}, {op: gojq.OpGe, cost: "compare"},
}

// guards maps name/arity, or an operator's symbol, to the function that stands in for it. A free
// builtin maps to nil.
var guards = sync.OnceValue(func() map[string]*gojq.FuncDef {
	all := map[string]*gojq.FuncDef{}
	for signature := range strings.FieldsSeq(free) {
		all[signature] = nil
	}
	define := func(source string) []*gojq.FuncDef {
		return definitions(strings.ReplaceAll(source, "pay(", "_pay($__budget; "))
	}
	for _, def := range define(written + pricedGuards() + keyedGuards()) {
		all[signature(def.Name, len(def.Args))] = def
	}
	for _, o := range operators {
		all[o.op.String()] = define(fmt.Sprintf(
			`def f(l; r): r as $r | l as $l | pay(%q; $l; $r) | $l %s $r;`, o.cost, o.op))[0]
		if o.update != 0 {
			all[o.update.String()] = define(fmt.Sprintf(
				`def f(l; r): r as $r | pay("paths"; [path(l)]) | l |= (pay(%q; .; $r) | . %s $r);`, o.cost, o.op))[0]
		}
	}
	for op, body := range assignments {
		all[op.String()] = define("def f(l; r): " + body + ";")[0]
	}
	for key, def := range all {
		if def != nil {
			def.Name = "guarded " + key // no query can spell this, and the body still means the builtin
		}
	}
	return all
})

func signature(name string, arity int) string { return fmt.Sprintf("%s/%d", name, arity) }

func pricedGuards() string {
	var source strings.Builder
	valueParameter := regexp.MustCompile(`\$\w`)
	for cost, calls := range priced {
		for call := range strings.FieldsSeq(calls) {
			values := strings.Join(append([]string{""}, valueParameter.FindAllString(call, -1)...), "; ")
			fmt.Fprintf(&source, "def %s: pay(%q%s) | %[1]s;", call, cost, values)
		}
	}
	return source.String()
}

// keyedGuards pay for ordering by the keys, once those are known.
func keyedGuards() string {
	var source strings.Builder
	for name := range strings.FieldsSeq("sort_by group_by unique_by min_by max_by") {
		fmt.Fprintf(&source, `def %s(f): pay("items") | _%[1]s(map([f]) | pay("order"));`, name)
	}
	return source.String()
}
