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
          files: ["**/cmd/internal/command/*/*.go"]
          deny:
            - { pkg: gridauth/cmd/internal/command/, desc: no command group imports another; move what they share below them }
            - { pkg: gridauth/cmd/internal/cli, desc: imports point from the root to the groups }
            - { pkg: gridauth/cmd/internal/menu, desc: the menu runs commands and not the reverse }
        shared:
          files: ["**/cmd/internal/**", "!**/cmd/internal/{cli,command,complete,generate}/**"]
          deny:
            - { pkg: github.com/spf13/cobra, desc: what commands share works without Cobra }
            - { pkg: gridauth/cmd/internal/command, desc: imports point from the commands to what they share }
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
      - { linters: [forbidigo, gosec, noctx, usestdlibvars], path: (_test\.go|^cmd/internal/bench/) }

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [gridauth]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
