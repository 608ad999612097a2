document: {dsl: 1.0.3, namespace: test, name: case, version: 1.0.0}
use:
  secrets: [apiKey]
  functions:
    inner: {set: "${ $item }"}
  extensions:
    - log: {extend: all, before: [note: {set: "${ $item }"}]}
do:
  - broken:
      if: .a ==
      set:
        plain: ${ .a + ) }
        quoted: "${ \"é\" | ) }"
        block: |
          ${ .a
             | ] }
        secret: ${ "Bearer " + $secrets.apikey }
        indexed: ${ $secrets["other"] }
  - loop:
      for: {in: $item}
      do: [inside: {call: inner, with: {fine: "${ [$item, $index] }"}}]
  - guarded:
      try: [inside: {set: "${ $error }"}]
      catch: {as: failure, when: $error, errors: {with: {type: "${ .type }"}}}

# Expected:
# 5:22: $item does not exist here, where the variables are $authorization, $context, $input, $output, $runtime, $secrets, $task, $workflow (read as jq)
# 7:51: $item does not exist here, where the variables are $authorization, $context, $input, $output, $runtime, $secrets, $task, $workflow (read as jq)
# 10:16: unexpected EOF (read as jq)
# 12:24: unexpected token ")" (read as jq)
# 13:29: unexpected token ")" (read as jq)
# 16:16: unexpected token "]" (read as jq)
# 17:32: the secret "apikey" is not in use.secrets; did you mean "apiKey"?
# 18:21: the secret "other" is not in use.secrets
# 20:17: $item does not exist here, where the variables are $authorization, $context, $input, $output, $runtime, $secrets, $task, $workflow (read as jq)
# 23:31: $error does not exist here, where the variables are $authorization, $context, $input, $output, $runtime, $secrets, $task, $workflow (read as jq)
# 24:34: $error does not exist here, where the variables are $authorization, $context, $failure, $input, $output, $runtime, $secrets, $task, $workflow (read as jq)
# 24:64: a filter is compared as it is written; put an expression in catch.when
