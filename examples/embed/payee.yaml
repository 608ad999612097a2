document: {dsl: 1.0.3, namespace: examples, name: payee, version: 1.0.0}
do:
  - check:
      try:
        - account:
            call: iban
            with: {number: "${ .account }"}
            output: {as: '"an account in " + .country'}
      catch:
        errors: {with: {type: https://example.com/errors/iban}}
        do:
          - refuse:
              set: {reason: "${ $error.detail }"}
              output: {as: .reason}
