package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// changingCommands are those that are there to change something at Grid. Their errors have an outcome.
func changingCommands() []string {
	return []string{
		"accounts create",
		"accounts provision",
		"admins add",
		"admins remove",
		"api",
		"contact set",
		"contact verify",
		"credentials add",
		"credentials rename",
		"credentials revoke",
		"delegated-keys revoke",
		"lockdown",
		"login",
		"logout",
		"otp send",
		"otp verify",
		"quote execute",
		"session refresh",
		"session revoke",
		"sign",
		"wallet export",
		"wallet privacy",
	}
}

func changesSomething(cmd *cobra.Command) bool {
	return slices.Contains(changingCommands(), strings.TrimPrefix(cmd.CommandPath(), "gridauth "))
}
