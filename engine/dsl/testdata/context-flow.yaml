document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
do:
  - decide:
      if: .status == REJECTED
      set: {text: "${ .a } and ${{ b }}"}
      export:
        as: {decision: .output, state: DONE}
      end: true

# Expected:
# warning 4:11: the bare word REJECTED is read as a string: write 'REJECTED' to say so, or .REJECTED for a key of the context
# warning 7:40: this exports the context's DONE; for the text itself, write ${ "DONE" }
# compiles, in context flow
