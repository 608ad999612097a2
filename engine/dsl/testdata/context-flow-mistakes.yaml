document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
evaluate: {language: cel}
do:
  - decide:
      set: {text: "fine ${ a } broken ${ a + } end", key: "${ $secrets.key }"}
      export:
        as: {note: two words}
      then: decide
      end: true

# Expected:
# 5:46: the expression ends too soon (read as cel)
# 5:63: the secret "key" is not in use.secrets
# 7:24: unexpected 'words' expecting <EOF> (read as cel)
# 9:7: a task cannot have both `end: true` and `then: decide`
