document: {dsl: 1.0.3, namespace: kept, name: parent, version: 1.0.0}
do:
  - child: {run: {workflow: {namespace: kept, name: child, version: 1.0.0}}}
