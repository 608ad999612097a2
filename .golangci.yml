version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - forbidigo
    - gocognit
    - gosec
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    gosec:
      excludes:
        - G115 # conversions between integer types: sizes here are bounded by the limits
        - G304 # the command line reads the files that its user names
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|NewTimer|NewTicker|Tick)$
          msg: the machine is given the time
    depguard:
      rules:
        dsl:
          files: ["${config-path}/engine/dsl/**", "!$test"]
          deny:
            - &os { pkg: os, desc: this package does no I/O }
            - &net { pkg: net$, desc: this package does no I/O }
            - &http { pkg: net/http, desc: this package does no I/O }
            - &pgx { pkg: github.com/jackc/pgx, desc: SQL belongs in store }
            - &store { pkg: github.com/light-workflow/light-workflow/store, desc: declare the storage you need instead }
            - &api { pkg: github.com/light-workflow/light-workflow/api, desc: the API is a client of this package }
        machine:
          files: ["${config-path}/engine/machine/**", "!$test"]
          deny:
            - *os
            - *net
            - *http
            - *pgx
            - *store
            - *api
            - { pkg: math/rand, desc: the machine is deterministic }
            - { pkg: crypto/rand, desc: the machine is deterministic }
        engine:
          files: ["${config-path}/engine/**", "!$test"]
          deny:
            - *pgx
            - *store
            - *api
            - { pkg: github.com/light-workflow/light-workflow/tasks/, desc: task types are wired in by the command }
        tasks:
          files: ["${config-path}/tasks/**", "!$test"]
          deny: [*pgx, *store, *api]
        store:
          files: ["${config-path}/store/**", "!$test"]
          deny: [*api]
        api:
          files: ["${config-path}/api/**", "!$test"]
          deny: [*pgx]
        runner:
          files: ["${config-path}/runner/**", "!$test"]
          deny:
            - *pgx
            - *store
            - { pkg: github.com/light-workflow/light-workflow/engine$, desc: a runner sees only its lease }
        internal:
          files: ["${config-path}/internal/**", "!$test"]
          deny:
            - *store
            - *api
            - { pkg: github.com/light-workflow/light-workflow/cmd, desc: internal holds leaves }
            - { pkg: github.com/light-workflow/light-workflow/engine, desc: internal holds leaves }
            - { pkg: github.com/light-workflow/light-workflow/runner, desc: internal holds leaves }
            - { pkg: github.com/light-workflow/light-workflow/tasks, desc: internal holds leaves }
  exclusions:
    presets: [std-error-handling]
    rules:
      - linters: [forbidigo]
        path-except: engine/machine/
      - linters: [unparam] # Input fixes the signature, and some inputs are never refused
        path: engine/machine/
        text: '\)\.decide - result 0'
      - linters: [forbidigo, gosec, gocognit]
        path: _test\.go

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt, goimports]
