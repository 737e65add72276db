package credtype

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/subprocess"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// evmKind is an Ethereum wallet, or another that signs as one does.
type evmKind struct {
	*shared
	command string
	// addressText is --address as it was typed, and address is what it was parsed into.
	addressText string
	address     evm.Address
	// publicKey is that of a new administrator's wallet.
	publicKey string
}

func (*evmKind) types() []ask.Choice {
	return []ask.Choice{ask.Option("evm-wallet", "EVM wallet: a browser extension or a hardware wallet")}
}

func (k *evmKind) addFlags(set *pflag.FlagSet) {
	set.StringVar(&k.command, "signer-command", "", "EVM wallet: a shell `CMD` that signs its input with personal_sign")
	set.StringVar(&k.addressText, "address", "", "EVM wallet: its `ADDRESS`, which --signer-command needs to add it")
}

func (k *evmKind) given() bool {
	return k.changed("address") || countSet(k.command, k.publicKey) > 0
}

func (k *evmKind) check(context.Context, *env.Machine) error {
	if k.software && k.command != "" {
		return input.Errorf("give only one of --software and --signer-command")
	}
	if k.changed("address") {
		if _, err := k.parseAddress(k.addressText); err != nil {
			return input.Errorf("--address: %v", err)
		}
	}
	return nil
}

func (k *evmKind) parseAddress(text string) (_ string, err error) {
	k.address, err = evm.ParseAddress(input.Trim(text))
	return k.address.String(), err
}

// knownAddress returns the address that this machine expects of a credential, or zero.
func knownAddress(ctx context.Context, a *account.Account, c grid.Credential) evm.Address {
	// If this fails, Grid still checks the signer.
	address, _ := a.Wallets.Lookup(ctx, cmp.Or(c.AccountID, a.ID()), c)
	return address
}

func (k *evmKind) pointsTo(ctx context.Context, a *account.Account, c grid.Credential) bool {
	return !k.address.IsZero() && knownAddress(ctx, a, c) == k.address
}

func (k *evmKind) holds(ctx context.Context, a *account.Account, c grid.Credential) bool {
	address := knownAddress(ctx, a, c)
	isAnother := !k.address.IsZero() && address != k.address
	return !isAnother && a.Wallets.Holds(address)
}

func (k *evmKind) prepare(ctx context.Context, m *env.Machine, n *Addition, answers *ask.Answers) (err error) {
	if n.asked {
		if err := k.askSource(ctx, answers); err != nil {
			return err
		}
	}
	if k.software && !k.address.IsZero() {
		return input.Errorf("--software makes a new wallet, so it takes no --address").
			WithHint("gridauth never takes a wallet's key; reach one that you have with --signer-command")
	}
	if k.command != "" && k.address.IsZero() {
		_, err = answers.Value(ctx, k.ui, "", "--address", "The wallet's address", k.parseAddress)
		return err
	}
	return k.confirmSoftware(ctx, m, "software wallet")
}

func (k *evmKind) askSource(ctx context.Context, answers *ask.Answers) error {
	flag, err := ask.Pick(ctx, k.ui, "Where is the wallet?",
		ask.Option("", "In the browser, as an extension"),
		ask.Option("--signer-command", "Behind a command, as a hardware wallet is"),
		ask.Option("--software", "Make one in this machine's keystore, for scripts"),
	)
	if err != nil {
		return err
	}
	switch flag {
	case "--software":
		k.software = true
		answers.AddFlag(flag)
	case "--signer-command":
		const question = "Command (it gets the message on standard input)"
		k.command, err = answers.Value(ctx, k.ui, "", flag, question, ask.Something)
	}
	return err
}

func (k *evmKind) add(ctx context.Context, a *account.Account, n Addition) (grid.Credential, error) {
	wallet, request := k.wallet(ctx, a, k.software)
	request.Nickname = n.Nickname
	request.Address = k.address
	return a.AddEVMWallet(ctx, wallet, request)
}

func (k *evmKind) login(
	ctx context.Context,
	a *account.Account,
	c grid.Credential,
	_ *ask.Answers,
) (session.Session, error) {
	address := cmp.Or(k.address, knownAddress(ctx, a, c))
	software := k.software || (k.command == "" && a.Wallets.Holds(address))
	wallet, request := k.wallet(ctx, a, software)
	request.Address = address
	return a.LoginEVMWallet(ctx, c, wallet, request)
}

func (*evmKind) loginFlags(grid.Credential, bool) string { return "" }

// wallet returns the wallet that the flags name, and a request to it for the caller to complete.
func (k *evmKind) wallet(ctx context.Context, a *account.Account, software bool) (evm.Wallet, evm.Request) {
	if software {
		return a.Wallets, evm.Request{}
	}
	if k.command != "" {
		return k.signerCommand(k.runner()), evm.Request{}
	}
	browser := evm.Browser{Link: k.link(), Environment: strings.ToUpper(a.Settings.Environment())}
	return walletPage{ui: k.ui, browser: browser}, evm.Request{Customer: a.Owner(ctx)}
}

// signerCommand returns the wallet behind --signer-command.
func (k *evmKind) signerCommand(runner subprocess.Runner) evm.Command {
	run := func(ctx context.Context, request evm.Request, message []byte) ([]byte, error) {
		var address string
		if !request.Address.IsZero() {
			address = request.Address.String()
		}
		variables := []string{"GRIDAUTH_ADDRESS=" + address}
		output, err := runner.Output(ctx, "the signer command", k.command, variables, message, input.MaxSecret)
		if err != nil {
			return nil, err
		}
		text, err := input.Text("the output of the signer command", output)
		return []byte(text), err
	}
	return evm.Command{Run: run}
}

func (*evmKind) adminType() ask.Choice {
	return ask.Option("evm-wallet", "EVM wallet: by its public key")
}

func (k *evmKind) addAdminFlags(set *pflag.FlagSet) {
	set.StringVar(&k.publicKey, "public-key", "",
		"EVM wallet: its secp256k1 public `KEY`, as 0x and 33 or 65 bytes in hex")
}

func (k *evmKind) prepareAdmin(
	ctx context.Context,
	_ *account.Account,
	n Addition,
	answers *ask.Answers,
) (admin Admin, err error) {
	var key evm.PublicKey
	parse := func(text string) (_ string, err error) {
		key, err = evm.ParsePublicKey(input.Trim(text))
		if err != nil {
			return "", input.Errorf("--public-key: %v", err)
		}
		return key.String(), nil
	}
	const question = "The public key of the administrator's wallet"
	_, err = answers.Value(ctx, k.ui, k.publicKey, "--public-key", question, parse)
	if err != nil {
		return admin, err
	}
	admin.Wallet = &key
	admin.Nickname = n.Nickname
	admin.Facts = view.List("Logs in with", []string{"the EVM wallet " + key.Address().String()})
	return admin, nil
}
