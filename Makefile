# Tools are pinned here, not in go.mod, so that they are no one's dependency.
GOLANGCI_LINT := v2.15.0
GORELEASER    := v2.17.0
TOOLS         ?= $(CURDIR)/.build/tools

# The tag, or for an untagged commit the same 0.0.0-COMMIT that a snapshot gets.
VERSION ?= $(shell git describe --tags --dirty 2>/dev/null || git describe --always --dirty 2>/dev/null | sed 's/^/0.0.0-/')
LDFLAGS := -s -w -X main.version=$(VERSION)
RACE     = $(if $(and $(filter 1,$(shell go env CGO_ENABLED)),$(shell command -v $$(go env CC))),-race)
FUZZTIME ?= 2m

.PHONY: build install demo recording test test-all simulate lint cross generate check-generated man snapshot bench fuzz clean

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/ ./cmd/gridauth

# Into $GOBIN, by default ~/go/bin; or into PREFIX, with the completions and manual pages.
install:
ifeq ($(PREFIX),)
	CGO_ENABLED=0 go install -trimpath -ldflags '$(LDFLAGS)' ./cmd/gridauth
else
	@# Only some shells expand the ~ of PREFIX=~/.local.
	set -e; umask 022; prefix="$(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX:~=~/))"; \
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o "$$prefix/bin/" ./cmd/gridauth; \
	copy() { mkdir -p "$$prefix/share/$$2" && install -m 644 "completions/$$1" "$$prefix/share/$$2/$$3"; }; \
	copy gridauth.bash bash-completion/completions gridauth; \
	copy gridauth.fish fish/vendor_completions.d gridauth.fish; \
	copy _gridauth zsh/site-functions _gridauth; \
	SOURCE_DATE_EPOCH=$${SOURCE_DATE_EPOCH:-$$(git log -1 --format=%ct 2>/dev/null)} go run ./cmd/internal/dev/generate man "$$prefix/share/man/man1"
endif

# The main job, in a throwaway home with keys in files: no keyring, no network.
demo: build
	@home=$$(mktemp -d) && trap 'rm -rf "$$home"' EXIT && set -e && \
	run() { printf '\n$$ gridauth --local %s\n' "$$*"; \
		env -i TERM="$$TERM" NO_COLOR="$$NO_COLOR" GRIDAUTH_HOME="$$home" GRIDAUTH_KEYSTORE=file bin/gridauth --local "$$@"; } && \
	run emulator reset --protocol latest && \
	run otp send && \
	run otp verify --otp 000000 && \
	run credentials add oauth --sandbox-subject demo --login && \
	run credentials list && \
	run credentials revoke email-otp --yes && \
	run session refresh && \
	run logout

# The README's recording of a login and a lockdown.
recording: build
	go run ./cmd/internal/dev/record bin/gridauth docs/lockdown.cast

# The everyday suite. It samples the matrices of faults and crashes, which test-all runs whole.
test:
	go test -short -vet=off -parallel 4 $(TESTFLAGS) ./...

# The simulation runs apart, since the race detector would make its 2,000 seeds too slow.
test-all:
	go test $(RACE) -timeout 60m $(TESTFLAGS) $$(go list ./... | grep -v /dev/simulation)
	go test -timeout 60m $(TESTFLAGS) ./cmd/internal/dev/simulation

# SEED=N prints the story of one seed. SEEDS=N runs so many, and counts what they met.
simulate:
	go test -count=1 -timeout 0 -v -run TestSimulation ./cmd/internal/dev/simulation -seed $(or $(SEED),0) -seeds $(or $(SEEDS),0)

lint: $(TOOLS)/$(GOLANGCI_LINT)/golangci-lint
	@unformatted=$$(gofmt -l cmd pkg); test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	go mod tidy -diff
	go build ./...
	go vet ./...
	$< run

cross:
	for os in linux darwin windows; do for arch in amd64 arm64; do \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -o /dev/null ./cmd/gridauth || exit; \
	done; done

generate:
	go run ./cmd/internal/dev/generate docs .

check-generated:
	rm -rf .build/generated
	go run ./cmd/internal/dev/generate docs .build/generated
	@diff -ru completions .build/generated/completions && diff -u docs/commands.md .build/generated/docs/commands.md || \
		{ echo "stale: run make generate"; exit 1; }

man:
	rm -rf .build/man
	go run ./cmd/internal/dev/generate man .build/man

# In a repository with no remote, GoReleaser would forget the commit and its date, so it is shown one.
snapshot: $(TOOLS)/$(GORELEASER)/goreleaser
	$(if $(shell git remote),,GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=remote.origin.url GIT_CONFIG_VALUE_0=.) $< release --snapshot --clean

bench: build
	go build -o .build/bench ./cmd/internal/dev/bench
	.build/bench bin/gridauth $(PARTS)

fuzz:
	for dir in $$(grep -rl '^func Fuzz' cmd pkg | xargs -n 1 dirname | sort -u); do \
		for target in $$(go test -list '^Fuzz' ./$$dir | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s ./$$dir || exit; \
		done; \
	done

clean:
	rm -rf bin dist .build

$(TOOLS)/$(GOLANGCI_LINT)/golangci-lint:
	GOBIN='$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT)

$(TOOLS)/$(GORELEASER)/goreleaser:
	GOBIN='$(@D)' go install github.com/goreleaser/goreleaser/v2@$(GORELEASER)
