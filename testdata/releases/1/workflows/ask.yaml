document: {dsl: 1.0.3, namespace: kept, name: ask, version: 1.0.0}
do:
  - sum:
      for: {in: '[range(300)]'}
      do: [{add: {set: {total: '${ (.total // 0) + $item }'}}}]
      export: {as: '{total: .total, long: ("0123456789" * 100)}'}
  - approve:
      ask: {prompt: Well?, assignment: {role: clerk}, timeout: {after: P36500D}}
      output: {as: '[.value, $context.total, ($context.long | length)]'}
