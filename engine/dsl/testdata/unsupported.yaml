document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
evaluate: {mode: loose}
schedule: {every: PT1H}
use: {catalogs: {}}
do:
  - c: {emit: {}}
  - d: {listen: {}, foreach: {}}
  - e: {run: {}}
  - f: {call: "log:1.0.0@default"}
  - g: {call: asyncapi}

# Expected:
# 2:18: evaluate.mode: loose is not supported; write expressions in ${ }
# 3:1: schedule is not supported
# 4:7: use.catalogs is not supported
# 6:9: the task type emit is not supported
# 7:9: the task type listen is not supported
# 8:9: the task type run is not supported
# 9:15: the catalog function "log:1.0.0@default" is not supported; copy it into use.functions
# 10:15: the call "asyncapi" is not supported: it is neither a task type nor in use.functions
