document: {dsl: 1.0.3, namespace: kept, name: listen, version: 1.0.0}
do:
  - paid:
      listen: {to: {one: {with: {type: com.example.paid}, correlate: {order: {from: .data.order, expect: '${ 7 }'}}}}}
