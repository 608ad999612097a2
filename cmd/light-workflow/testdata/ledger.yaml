document: {dsl: 1.0.0, namespace: t, name: ledger, version: 1.0.0}
do:
  - steps:
      for: {each: step, in: "[0, 1, 2, 3, 4]"}
      do:
        - post:
            call: http
            with:
              method: post
              endpoint: https://ledger.example/
              body:
                instance: ${ $workflow.id }
                step: ${ $step }
                hold: ${ $workflow.input.hold and $step == 2 }
