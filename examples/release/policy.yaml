runnerPolicy:
  pools:
    release:
      runners: [release-runner-*, local-runner]
      profiles: [build, publish]
      capabilities: [git]
  profiles:
    # The repository's own scripts run here, with no network and no secret.
    build:
      tasks: [run.shell]
      sandbox: workflow-session
      commands: ["*"]
      mounts: [/srv/git]
    # Only the one command below runs here.
    publish:
      tasks: [run.shell]
      sandbox: per-task
      commands: [upload]
      network: [registry.example.com:443]
      secrets: [registryToken]
  commandTemplates:
    upload:
      command: |
        for file in dist/*.tar.gz; do
          echo "Authorization: Bearer $TOKEN" | curl --fail --silent --show-error --header @- --upload-file "$file" "$1/" || exit
        done
      arguments: ['https?://[\w.:/-]+']
      environment: [TOKEN]
