document:
  dsl: 2.0.0
  namespace: my_team
  version: 1.0
  titel: Mistakes of shape
inptu: {}
evaluate: {language: CEL}
do:
  - misspelt:
      sett: {a: 1}
  - empty: {}
  - blank:
  - both:
      set: {a: 1}
      wait: PT1S
  - flat:
    set: {a: 1}
    then: end
  - loop:
      for: {each: $item, in: 3, concurrency: 0}
  - same:
      for: {each: index, in: [], concurrency: 10001}
      do: []
  - lonely:
      try: []
  - twice:
      set: {a: 1, a: 2}
      end: true
      tiemout: {after: PT1S}
  - just text

# Expected:
# 1:1: document.name is required
# 2:8: document.dsl must be a 1.0 version of the language, such as 1.0.3
# 3:14: document.namespace must be at most 63 letters, digits and hyphens, with no hyphen at either end
# 4:12: document.version must be a string, not a number; put it in quotes
# 5:3: document.titel is not a known field; did you mean "title"?
# 6:1: inptu is not a known field; did you mean "input"?
# 7:22: evaluate.language must be "jq" or "cel"; did you mean "cel"?
# 10:7: misspelt.sett is not a known field; did you mean "set"?
# 11:5: the task "empty" does nothing; give it one of ask, assert, call, do, emit, for, fork, listen, raise, run, set, switch, try, wait
# 12:5: do[2].blank must be an object, not null
# 15:7: a task does one thing, and this one has both set and wait; make them two tasks
# 16:5: each task is written as `- NAME:`, with its fields indented further than the name
# 19:5: loop.do is required with "for"
# 20:19: for.each must be a name of letters, digits and _, without $, of at most 64 characters
# 20:30: for.in must be a string or an array, not a number
# 20:46: for.concurrency must be at least 1
# 22:7: the item and its index are both called "index"; change each or at
# 22:47: concurrency is more than the limit of 10000 branches
# 24:5: lonely.catch is required with "try"
# 27:19: the key "a" is repeated; it is first on line 27
# 28:7: end belongs to context flow; write `then: end`, or set evaluate.language to cel
# 29:7: twice.tiemout is not a known field; did you mean "timeout"?
# 30:5: do[9] must be an object, not a string
