# Checks out a repository, builds and tests it in one workspace, asks a person, and publishes from a
# fresh sandbox that alone is given the token. docs/runners.md shows how to run it.
document:
  dsl: 1.0.3
  namespace: release
  name: release
  version: 1.0.0
  metadata:
    lightWorkflow:
      runner: {runnerPool: release, executionProfile: build, capabilities: [git]}
input:
  schema:
    document:
      type: object
      required: [repository, version, registry]
      properties:
        repository: {type: string}
        version: {type: string, pattern: '^[0-9]+\.[0-9]+\.[0-9]+$'}
        registry: {type: string}
use:
  secrets: [registryToken]
do:
  - checkout:
      run:
        shell:
          command: git config --global safe.directory '*' && git clone --quiet --no-local -- "$1" . && git rev-parse HEAD
          arguments: ["${ .repository }"]
      export:
        as: '${ $context + {commit: rtrimstr("\n")} }'
  - build:
      run:
        shell:
          command: sh build.sh
          arguments: ["${ $context.version }"]
      metadata:
        lightWorkflow:
          artifacts: [dist/*.tar.gz]
  - test:
      run:
        shell:
          command: sh test.sh
  - approve:
      ask:
        mode: approval
        prompt: ${ "Publish \($context.version), built from \($context.commit)?" }
        assignment: {role: release-manager}
  - publish:
      if: ${ .value == "APPROVED" }
      run:
        shell:
          command: |
            for file in dist/*.tar.gz; do
              echo "Authorization: Bearer $TOKEN" | curl --fail --silent --show-error --header @- --upload-file "$file" "$1/" || exit
            done
          arguments: ["${ $context.registry }"]
          environment:
            TOKEN: ${ $secrets.registryToken }
      metadata:
        lightWorkflow:
          runner: {executionProfile: publish}
          restoreArtifacts: [dist/*.tar.gz]
      export:
        as: '${ $context + {published: true} }'
output:
  as: '${ $context | {version, commit, published: (.published // false)} }'
