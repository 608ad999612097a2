document:
  dsl: 1.0.3
  namespace: light-workflow
  name: runner-drift
  version: 1.0.0
  title: Look into a quarantined runner
  summary: Tells the operators that a runner is no longer what it registered as.
evaluate:
  language: cel
do:
  - reviewRunner:
      ask:
        prompt: |
          The runner ${ .runner } has been quarantined and its leases revoked: ${ .reason }.
          What was the cause? If the change was meant, an admin can run: light-workflow runner release ${ .runner }
        assignment:
          candidateRoles: [operator, admin]
          categoryCode: runner-drift
