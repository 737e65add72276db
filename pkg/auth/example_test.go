package auth_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	// The emulator stands in for the network. Leave out Transport to reach Grid.
	local, err := emulator.New(emulator.Config{})
	check(err)
	client, err := grid.New(grid.Config{
		BaseURL: "http://localhost", Transport: local, ClientID: emulator.ClientID, ClientSecret: emulator.ClientSecret,
	})
	check(err)
	account := auth.New(auth.Config{
		Client: client, AccountID: emulator.AccountID, Sandbox: true, Dir: dir,
		Keys: keystore.New(keystore.Config{Default: keystore.File, Dir: filepath.Join(dir, "keys")}),
	})

	ctx := context.Background()
	credentials, err := account.Credentials(ctx)
	check(err)
	check(account.SendOTP(ctx, credentials[0]))
	session, err := account.LoginOTP(ctx, credentials[0], emulator.OTP)
	check(err)
	fmt.Println("logged in with", session.Grid.Nickname)

	updated, err := account.SetPrivacy(ctx, true) // a signed retry, completed inline
	check(err)
	fmt.Println("private:", *updated.Private)

	revoked, err := account.Logout(ctx)
	check(err)
	fmt.Println("sessions revoked:", len(revoked))
	// Output:
	// logged in with dev@example.com
	// private: true
	// sessions revoked: 1
}
