package passkey_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
)

// A software passkey needs no person, so it suits tests. Package auth makes these two calls, with Grid's challenges.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	keys := keystore.New(keystore.Config{Default: keystore.File, Dir: filepath.Join(dir, "keys")})
	ctx := context.Background()

	var authenticator passkey.Authenticator = &passkey.Software{Dir: dir, Keys: keys}
	made, err := authenticator.Create(ctx, passkey.Registration{Nickname: "CI", Challenge: []byte("first")})
	if err != nil {
		log.Panic(err)
	}
	used, err := authenticator.Get(ctx, passkey.Login{PasskeyID: made.CredentialID, Challenge: []byte("second")})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("the same passkey:", used.CredentialID == made.CredentialID)
	// Output: the same passkey: true
}
