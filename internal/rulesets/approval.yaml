document:
  dsl: 1.0.3
  namespace: light-workflow
  name: rule-approval
  version: 1.0.0
  title: Approve a rule set
  summary: Asks someone other than its author whether a rule set may have more than the strict profile.
evaluate:
  language: cel
do:
  - read:
      call: rule-approval
      with: {step: read, name: "${ .name }", revision: "${ .revision }"}
      export:
        as: {review: .output}
  - approveRuleSet:
      ask:
        mode: approval
        prompt: |
          Activate revision ${ .review.revision } of the rule set ${ .review.name }, by ${ .review.author }?
          It asks for the ${ .review.profile } profile, in: ${ .review.rules.join(", ") }.

          ${ .review.source }
        assignment:
          candidateRoles: ${ .review.roles }
          exclude: ["${ .review.author }"]
          categoryCode: rule-approval
      export:
        as: {answer: .output}
  - activate:
      if: ${ .answer.value == "APPROVED" }
      call: rule-approval
      with:
        step: activate
        name: ${ .review.name }
        revision: ${ .review.revision }
        digest: ${ .review.digest }
        approver: ${ .answer.answeredBy }
  - report:
      set:
        name: ${ .review.name }
        revision: ${ .review.revision }
        digest: ${ .review.digest }
        profile: ${ .review.profile }
        author: ${ .review.author }
        approved: ${ .answer.value == "APPROVED" }
        decidedBy: ${ .answer.answeredBy }
        decidedAt: ${ .answer.answeredAt }
        comment: ${ .answer.comment }
