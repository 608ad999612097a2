document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
evaluate: {mode: loose}
schedule: {on: {any: [], until: "true"}}
use: {catalogs: {}}
do:
  - e: {run: {container: {image: a, ports: {80: 80}}}}
  - f: {call: "log:1.0.0@default"}
  - g: {call: asyncapi}

# Expected:
# 2:18: evaluate.mode: loose is not supported; write expressions in ${ }
# 3:26: schedule.on.until is not supported
# 4:7: use.catalogs is not supported
# 6:37: publishing a container's ports is not supported
# 7:15: the catalog function "log:1.0.0@default" is not supported; copy it into use.functions
# 8:15: the call "asyncapi" is not supported: it is neither a task type nor in use.functions
