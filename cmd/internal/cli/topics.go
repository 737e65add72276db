package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// A topic is a page of help that belongs to no command.
type topic struct {
	name  string
	about string
	text  func(root *cobra.Command) string
}

func topics() []topic {
	return []topic{
		{
			name:  "environment",
			about: "The variables that gridauth reads",
			text:  func(*cobra.Command) string { return environmentHelp },
		},
		{
			name:  "exit-codes",
			about: "What each exit code means",
			text:  func(*cobra.Command) string { return exitCodesHelp },
		},
		{
			name:  "flags",
			about: "The flags that every command takes",
			text:  globalFlagsHelp,
		},
	}
}

func listTopics() string {
	var b strings.Builder
	for _, t := range topics() {
		fmt.Fprintf(&b, "  %-20s%s\n", "help "+t.name, t.about)
	}
	return b.String()
}

func globalFlagsHelp(root *cobra.Command) string {
	return "Every command takes these flags.\n\n" + root.PersistentFlags().FlagUsagesWrapped(helpWidth)
}

const environmentHelp = `A flag overrides its variable, and a variable overrides the profile. But
settings that disagree about which Grid are an error, unless --local is given.
The default profile gives way only to GRIDAUTH_LOCAL, or to API credentials
together with GRID_BASE_URL.

An empty variable counts as unset. A switch takes 1, true, yes or on, and 0,
false, no or off. "gridauth doctor" shows where each setting came from.

Grid:
  GRID_CLIENT_ID                The API credentials, as in Grid's SDKs
  GRID_CLIENT_SECRET
  GRID_API_TOKEN_ID             The same, as in Grid's CLI
  GRID_API_CLIENT_SECRET
  GRID_BASE_URL                 Grid's URL (--base-url)
  GRIDAUTH_SANDBOX              The API credentials are a sandbox's (--sandbox)
  GRIDAUTH_LOCAL                Use the built-in emulator (--local)
  GRIDAUTH_EMULATOR_SIGNER      The key of "emulator serve --production"
  GRIDAUTH_PROFILE              The saved profile to use (--profile)
  GRIDAUTH_ACCOUNT              The account's id or bare UUID (--account)
  GRIDAUTH_REASON               Text for the history (--reason)

Keys and files:
  GRIDAUTH_HOME                 One folder for all settings and state
  XDG_CONFIG_HOME               Otherwise, on Linux, where settings go
  XDG_STATE_HOME                and where state goes
  GRIDAUTH_KEYSTORE             keyring or file (--keystore)
  GRIDAUTH_KEYSTORE_PASSPHRASE  Encrypts the file keystore
  GRIDAUTH_KEYSTORE_IDENTITY    The age identity file that locks that keystore
  AGE_PASSPHRASE                The passphrase of age-plugin-batchpass
  PATH                          Where age plugins and other programs are found
  GRIDAUTH_KEY_MODE             auto, client-held or sealed (--key-mode)
  USER                          The name in the history, if the system has none

The browser and the network:
  BROWSER                       The command that opens a URL
  SSH_CONNECTION                If set, gridauth says how to forward its port
  SSH_TTY                       The same
  GRIDAUTH_OIDC_CLIENT_SECRET   For an OAuth provider that wants one
  HTTPS_PROXY                   The proxy
  ALL_PROXY
  NO_PROXY                      The hosts that are reached without it
  SSL_CERT_FILE                 The certificates to trust
  SSL_CERT_DIR

The terminal:
  NO_COLOR                      No colour
  GRIDAUTH_ACCESSIBLE           Prompts are plain lines, for screen readers
  ACCESSIBLE                    The same
  TERM                          If it is "dumb", plain prompts and no colour
  GRIDAUTH_SHELL_QUOTES         Set by the completion scripts; do not set it
`

const exitCodesHelp = `Exit codes:
  0    Done.
  1    Anything else, such as a failed safety check, a declined confirmation, or
       a command that was partly done.
  2    Bad usage, input or configuration; or an answer is needed and there is no
       terminal.
  3    No usable session or key. Log in. To revoke a credential, log in with a
       different one.
  4    Refused by Grid, or by one of its rules that was checked beforehand.
  5    Grid is unreachable, failing or rate-limiting. Nothing changed, so it is
       safe to try again.
  6    The keystore is unavailable.
  7    The outcome is unknown. Check before trying again; the hint says how.
  130  Interrupted.

A command that is partly done prints what it did, and then fails with the code
of what went wrong, except that 5 becomes 1. With --json, the error has a code
that says more.
`
