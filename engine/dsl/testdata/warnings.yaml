document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
input: {schema: {resource: {endpoint: "https://example.com/unreachable"}}}
do:
  - greet:
      set:
        text: Hello ${ .name }
        mention: ${ "$secrets.none" }
  - maybe: {if: .stop, raise: {error: {type: t, status: 400}}}
  - jump: {set: {}, then: last}
  - skipped: {set: {}}
  - last: {set: {}, then: end}
  - end: {set: {}}

# Expected:
# warning 2:39: this schema was not checked: remote documents are not fetched here
# warning 6:21: this ${ is only text, since jq evaluates whole strings; to insert a value, write ${ "text \(.value)" }
# warning 10:5: the task "skipped" never runs: nothing leads to it
# warning 11:27: this is the directive end, and does not go to the task of that name; rename the task
# warning 12:5: the task "end" never runs: nothing leads to it
# compiles, in pipe flow
