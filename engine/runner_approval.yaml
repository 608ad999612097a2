document:
  dsl: 1.0.3
  namespace: light-workflow
  name: runner-approval
  version: 1.0.0
  title: Approve a runner's task
  summary: Asks for the approval that a runner profile demands before each of its tasks.
evaluate:
  language: cel
do:
  - approveRunnerTask:
      ask:
        mode: approval
        prompt: |
          Let the task ${ .task } of ${ .workflow } go to a runner? ${ .startedBy } started it, as instance ${ .instanceId }.

          ${ .type }: ${ .arguments }

          It would be granted: ${ .policy }
        assignment:
          role: ${ .role }
          exclude: ["${ .startedBy }"]
          categoryCode: runner-approval
