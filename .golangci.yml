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
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilnesserr
    - noctx
    - nolintlint
    - nosprintfhostport
    - predeclared
    - revive
    - rowserrcheck
    - sloglint
    - sqlclosecheck
    - testifylint
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign

  settings:
    depguard:
      rules:
        # Folders are floors, from the lowest up. Each denies those above it.
        assignment:
          files: ["**/assignment/*.go", "!$test"]
          list-mode: lax
          allow: [teamsync/internal/base/phrase]
          deny:
            - { pkg: teamsync/, desc: the rules import nothing of ours but their sentences }
        below-store:
          files: ["**/internal/base/**", "**/store/*.go", "**/camunda/*.go", "**/bpmn/*.go", "!$test"]
          list-mode: lax
          allow: [teamsync/assignment, teamsync/internal/base/]
          deny: &upwards
            - { pkg: teamsync/, desc: "no import runs to a higher floor; see docs/architecture.md" }
        engine:
          files: ["**/internal/engine/**", "!$test"]
          list-mode: lax
          allow: [teamsync/assignment, teamsync/internal/base/, teamsync/store, teamsync/camunda, teamsync/bpmn, teamsync/internal/engine/]
          deny: *upwards
        work:
          files: ["**/internal/work/**", "!$test"]
          deny:
            - { pkg: teamsync/internal/files/, desc: &higher "that is a higher floor; see docs/architecture.md" }
            - { pkg: teamsync/internal/problem, desc: *higher }
        files:
          files: ["**/internal/work/**", "**/internal/files/**", "**/internal/problem/**", "!$test"]
          deny:
            - { pkg: teamsync/worker, desc: *higher }
            - { pkg: teamsync/webhooks, desc: *higher }
        worker:
          files: ["**/internal/work/**", "**/internal/files/**", "**/internal/problem/**", "**/worker/*.go", "**/webhooks/*.go", "!$test"]
          deny:
            - { pkg: teamsync/internal/command/, desc: *higher }
            - { pkg: teamsync/internal/web/, desc: *higher }
        command:
          files: ["**/internal/command/**", "!$test"]
          deny:
            - { pkg: teamsync/internal/web/, desc: *higher }
        gin:
          files:
            - "**/assignment/*.go"
            - "**/bpmn/*.go"
            - "**/camunda/*.go"
            - "**/store/*.go"
            - "**/worker/*.go"
            - "**/internal/base/**"
            - "**/internal/engine/**"
            - "**/internal/work/**"
            - "**/internal/files/**"
            - "**/internal/command/**"
          deny:
            - pkg: github.com/gin-gonic/gin
              desc: Gin stays in the packages that serve HTTP
        sql:
          files: [$all, "!$test", "!**/store/**", "!**/internal/**/*sql.go", "!**/internal/base/database/**", "!**/internal/base/loop/monitor.go", "!**/internal/base/postgres/**", "!**/internal/dev/**", "!**/bench/**"]
          deny:
            - { pkg: github.com/jmoiron/sqlx, desc: &sql "SQL lives in store, or in the sql.go of a feature's own package" }
            - { pkg: github.com/lib/pq, desc: *sql }
        dev:
          files: [$all, "!$test", "!**/internal/dev/**", "!**/bench/**"]
          deny:
            - pkg: teamsync/internal/dev
              desc: what is under internal/dev never ships
    forbidigo:
      forbid:
        # Store.DB hands out a pool without any import, so the calls are forbidden too.
        - pattern: '\.((Get|Select|Exec|NamedExec|Query|Queryx|QueryRow|QueryRowx|Prepare)Context|BeginTxx?|Connx)$|^database\.(Rows|Row|Exec|InTx)$'
          msg: *sql
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - name: context-as-argument
          arguments:
            # A test helper takes its test first.
            - allowTypesBefore: "*testing.T,*testing.B,testing.TB"
    testifylint:
      disable:
        # Whether a test can go on after a failed check is its author's call.
        - require-error
        # Counters and gauges are floats that hold exact values.
        - float-compare

  exclusions:
    generated: strict
    presets:
      # Nothing can be done about a failed Close after reading, or a failed print.
      - std-error-handling
    rules:
      # Outside internal/, every exported name is a promise and needs its comment.
      - path: (^|/)(internal|cmd|bench)/
        linters: [revive]
        text: "^exported: exported .* should have comment"
      # A test's requests end with the test, and its helpers may spell out a constant.
      - path: _test\.go$
        linters: [bodyclose, noctx, unparam]
      # These hold SQL, or connect to Postgres, run it or measure it.
      - path: (^store/|^internal/.*sql\.go$|^internal/base/(database|postgres)/|^internal/dev/|^bench/|_test\.go$)
        linters: [forbidigo]
      # Rolling back after a commit is the idiom, and always reports an error.
      - linters: [errcheck]
        source: "defer .*\\.Rollback\\(\\)"

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
