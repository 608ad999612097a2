document:
  dsl: 1.0.3
  namespace: test
  name: case
  version: 1.0.0
  metadata:
    lightWorkflow: {startRole: [clerk]}
    light-workflow: {startRoles: [clerk]}
metadata:
  lightWorkflow: {startRoles: []}
do:
  - a: {set: {}, metadata: {free: 1, lightWorkflow: {runner: any}}}

# Expected:
# 7:21: lightWorkflow.startRole is not a known field; did you mean "startRoles"?
# 8:5: "light-workflow" would have no effect; write "lightWorkflow"
# 10:3: metadata.lightWorkflow is also in document.metadata, on line 7; keep one
# 10:19: lightWorkflow.startRoles must have at least 1 item
# 12:54: runner is for a task on a runner: a process, or a call of a task type that has lightWorkflow.runner
# 12:62: lightWorkflow.runner must be an object, not a string
