document:
  dsl: 1.0.3
  namespace: test
  name: case
  version: 1.0.0
  metadata: {lightWorkflow: {security: {sandbox: {mode: per-task}}}}
do:
  - a: {run: {shell: {command: ls}, script: {language: js, code: "1"}}}
  - b: {run: {shell: {command: ls}, await: false}}
  - c: {run: {script: {language: ruby}}}
  - d: {run: {shell: {command: ls}}, metadata: {lightWorkflow: {artifacts: [../up, /etc/passwd, "a["]}}}
  - e: {run: {shell: {command: ls}}, metadata: {lightWorkflow: {security: {sandbox: {mode: workflow-session}, secrets: [key]}}}}
  - f: {set: {a: 1}, metadata: {lightWorkflow: {artifacts: [out]}}}

# Expected:
# 8:15: run does one thing, and this one has both script and shell
# 9:44: await: false is not supported for a process, whose sandbox ends with its task; run it in a branch of a fork
# 10:15: a script needs either code or source
# 10:34: script.language must be "js" or "python"
# 11:77: an artifact is a path or a pattern inside the workspace, such as dist/*.tar.gz, with no leading / and no . or .. step
# 11:84: an artifact is a path or a pattern inside the workspace, such as dist/*.tar.gz, with no leading / and no . or .. step
# 11:97: an artifact is a path or a pattern inside the workspace, such as dist/*.tar.gz, with no leading / and no . or .. step
# 12:92: a task may ask for stricter isolation than its workflow's per-task, but not for weaker
# 12:121: the secret "key" is not in use.secrets
# 13:49: artifacts is for a task on a runner: a process, or a call of a task type that has lightWorkflow.runner
