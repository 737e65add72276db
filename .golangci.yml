version: "2"

linters:
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - intrange
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    depguard:
      rules:
        library:
          files: ["**/pkg/**"]
          deny:
            - { pkg: github.com/spf13, desc: pkg/ knows nothing of the command line }
            - { pkg: github.com/charmbracelet, desc: pkg/ knows nothing of the terminal }
            - { pkg: gridauth/cmd, desc: imports point from cmd/ to pkg/ }
        groups:
          files: ["**/cmd/internal/command/*/**"]
          list-mode: lax
          allow:
            - gridauth/cmd/internal/command/accounts/audit
          deny:
            - { pkg: gridauth/cmd/internal/command/, desc: no command group imports another; move what they share below them }
        commands:
          files: ["**/cmd/internal/command/**"]
          deny:
            - { pkg: gridauth/cmd/internal/cli, desc: imports point from the root and the menu to the commands }
        shared:
          files: ["**/cmd/internal/**", "!**/cmd/internal/{cli,command,dev}/**"]
          deny:
            - { pkg: gridauth/cmd/internal/command, desc: imports point from the commands to what they share }
            - { pkg: gridauth/cmd/internal/cli, desc: imports point from the root to what commands share }
        cobra:
          files: ["**/cmd/internal/**", "!**/cmd/internal/{cli,command,complete,dev}/**"]
          deny:
            - { pkg: github.com/spf13/cobra, desc: what commands share works without Cobra }
        # Go refuses a cycle of packages, but not one of folders. These rules hold the order
        # env, account, customers, failure, term: none imports one that comes before it.
        account:
          files: ["**/cmd/internal/account/**"]
          deny:
            - { pkg: gridauth/cmd/internal/complete, desc: imports point from Tab to the account }
            - { pkg: gridauth/cmd/internal/env, desc: imports point from env to the account that it opens }
            - { pkg: gridauth/cmd/internal/credtype, desc: imports point from the types of credential to the account }
        customers:
          files: ["**/cmd/internal/customers/**"]
          list-mode: lax
          allow:
            - gridauth/cmd/internal/customers
            - gridauth/cmd/internal/failure
            - gridauth/cmd/internal/term
            - gridauth/cmd/internal/cmdline
            - gridauth/cmd/internal/input
          deny:
            - { pkg: gridauth/cmd/, desc: imports point from the account and env to the customers }
        terminal:
          files: ["**/cmd/internal/term/**"]
          list-mode: lax
          allow:
            - gridauth/cmd/internal/term
            - gridauth/cmd/internal/cmdline
            - gridauth/cmd/internal/config
            - gridauth/cmd/internal/input
            - gridauth/cmd/internal/redact
          deny:
            - { pkg: gridauth/cmd/, desc: the terminal knows nothing of the command that uses it }
        below-account:
          files: ["**/cmd/internal/{failure,history,cmdline,config,input,redact}/**"]
          deny:
            - { pkg: gridauth/cmd/internal/account, desc: imports point from the account to what it is built on }
            - { pkg: gridauth/cmd/internal/customers, desc: imports point from the customers to what they are built on }
        below-terminal:
          files: ["**/cmd/internal/{cmdline,config,input,redact}/**"]
          deny:
            - { pkg: gridauth/cmd/internal/term, desc: imports point from the terminal to what it is built on }
        binary:
          files: ["!**/cmd/internal/dev/**", "!$test"]
          deny:
            - { pkg: gridauth/cmd/internal/dev, desc: dev/ is not in the binary }
    forbidigo:
      forbid:
        - { pattern: '^(fmt\.Print.*|os\.Std(in|out|err))$', msg: only package ui touches the terminal }
        - { pattern: '^os\.(Getenv|LookupEnv|Environ)$', msg: pkg/ does not read the environment }
    gosec:
      excludes:
        - G304 # Reading the file that the user names is the job.
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # Error strings may start with Grid, which is a name.
      checks: [all, -ST1005]
  exclusions:
    rules:
      - { linters: [forbidigo], path: ^cmd/, text: does not read the environment }
      - { linters: [forbidigo], path: ^cmd/gridauth/main\.go$ }
      # Tests and the benchmark print, start processes and hold throwaway secrets.
      - { linters: [forbidigo, gosec, noctx, usestdlibvars], path: (_test\.go|^cmd/internal/dev/bench/) }

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [gridauth]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
