document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
do:
  - start:
      switch:
        - a: {when: .a, then: finsh}
        - b: {when: .b, then: inner}
        - b: {then: outer}
        - c: {then: end}
  - outer:
      do:
        - inner: {set: {}, then: finish}
  - race:
      fork:
        branches:
          - left: {set: {}, then: right}
          - right: {set: {}}
  - finish: {call: probe, with: {otherwise: {then: nowhere}}}
  - finish: {try: [], catch: {then: exti}}

# Expected:
# 5:31: there is no task named "finsh"; did you mean "finish"?
# 6:31: the task "inner", on line 11, is at another depth or in another branch; `then` reaches only the tasks of its own list
# 7:11: the case name "b" is repeated in this list; it is first on line 6
# 8:11: the case on line 7 is the default already; give this one a `when`
# 11:34: the task "finish", on line 18, is at another depth or in another branch; `then` reaches only the tasks of its own list
# 15:35: the task "right", on line 16, is at another depth or in another branch; `then` reaches only the tasks of its own list
# 17:52: there is no task named "nowhere"
# 18:5: the task name "finish" is repeated in this list; it is first on line 17
# 18:37: there is no task named "exti"; did you mean "exit"?
