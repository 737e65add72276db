package evm_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gridauth/pkg/evm"
	"gridauth/pkg/keystore"
)

// A software wallet needs no person, so it suits tests. Package auth makes these calls, with Grid's messages.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	keys := keystore.New(keystore.Config{Default: keystore.File, Dir: filepath.Join(dir, "keys")})
	ctx := context.Background()

	var wallet evm.Wallet = &evm.Software{Dir: dir, Keys: keys}
	request := evm.Request{Action: evm.Add}
	request.Address, err = wallet.Address(ctx, request)
	if err != nil {
		log.Panic(err)
	}
	_, signer, err := evm.Sign(ctx, wallet, request, "a message that has been read")
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("signed by the new wallet:", signer == request.Address)
	// Output: signed by the new wallet: true
}
