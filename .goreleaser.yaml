version: 2
project_name: gridauth

# Every time in an artifact is the commit's, so that two builds of one commit are the same bytes.
before:
  hooks:
    - env SOURCE_DATE_EPOCH={{ .CommitTimestamp }} make man

builds:
  - main: ./cmd/gridauth
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath, -buildvcs=false]
    ldflags: ["-s -w -X main.version={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - { goos: windows, formats: [zip] }
    builds_info: { owner: root, group: root, mode: 0755, mtime: "{{ .CommitDate }}" }
    files:
      - { src: README.md, info: &document { owner: root, group: root, mode: 0644, mtime: "{{ .CommitDate }}" } }
      - { src: docs/*, info: *document }
      - { src: completions/*, info: *document }
      - { src: .build/man/*, dst: man, info: *document }

nfpms:
  - formats: [deb, rpm]
    description: Manage the credentials and sessions of Grid Global Accounts
    maintainer: The gridauth authors
    section: utils
    mtime: "{{ .CommitDate }}"
    rpm:
      buildhost: gridauth
    recommends: [ca-certificates]
    suggests: [bash-completion, gnome-keyring, xdg-utils]
    contents:
      - { src: completions/gridauth.bash, dst: /usr/share/bash-completion/completions/gridauth, file_info: &file { mode: 0644 } }
      - { src: completions/gridauth.fish, dst: /usr/share/fish/vendor_completions.d/gridauth.fish, file_info: *file }
      - { src: completions/_gridauth, dst: /usr/share/zsh/vendor-completions/_gridauth, packager: deb, file_info: *file }
      - { src: completions/_gridauth, dst: /usr/share/zsh/site-functions/_gridauth, packager: rpm, file_info: *file }
      - { src: .build/man/*, dst: /usr/share/man/man1/, file_info: *file }
      - { src: README.md, dst: /usr/share/doc/gridauth/README.md, file_info: *file }
      - { src: docs/*, dst: /usr/share/doc/gridauth/docs/, file_info: *file }

checksum:
  name_template: checksums.txt

snapshot:
  version_template: "{{ .Version }}-{{ .ShortCommit }}"

changelog:
  disable: true
