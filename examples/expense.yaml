# Two people in the loop: whoever claims an expense gives its details, and a manager other than
# them decides. Try it alone with: light-workflow run examples/expense.yaml
document:
  dsl: 1.0.3
  namespace: examples
  name: expense
  version: 1.0.0
  title: Expense claim
do:
  - details:
      ask:
        prompt: What did you spend?
        mode: form
        schema:
          type: object
          properties:
            amount: {type: number, exclusiveMinimum: 0}
            purpose: {type: string, minLength: 3}
          required: [amount, purpose]
      output:
        as: .value
      export:
        as: .
  - approve:
      explain:
        purpose: Every expense is checked by a second person.
      ask:
        prompt: ${ "Pay \($workflow.startedBy) \(.amount) for \(.purpose)?" }
        mode: approval
        assignment:
          role: manager
          exclude: ['${ $workflow.startedBy }']
          priority: ${ if .amount > 1000 then 10 else 0 end }
          due: P2D
          categoryCode: expense
        timeout:
          after: P5D
        onTimeout:
          action: escalate
          role: finance
output:
  as: '$context + {decision: .value, decidedBy: .answeredBy}'
