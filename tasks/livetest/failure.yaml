document:
  dsl: 1.0.3
  namespace: light-workflow
  name: live-test-failure
  version: 1.0.0
  title: Look into a failing live test
  summary: Holds the one task that a live test has open. Further failures are comments on it.
do:
  - liveTestFailed:
      ask:
        mode: choice
        prompt: ${ .prompt }
        options:
          - {label: Fixed, value: FIXED}
          - {label: Dismissed, value: DISMISSED}
        assignment:
          role: ${ .role }
          categoryCode: live-test
