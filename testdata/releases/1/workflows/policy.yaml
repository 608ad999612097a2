runnerPolicy:
  pools: {main: {runners: ["*"], profiles: [shell]}}
  profiles: {shell: {tasks: [run.shell], commands: ["*"], attempts: 2, leaseSeconds: 5}}
