package keystore_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"gridauth/pkg/keystore"
)

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	// With keystore.Keyring, new entries go in the OS keyring.
	store := keystore.New(keystore.Config{Default: keystore.File, Dir: dir})
	ctx := context.Background()
	kind, err := store.Ready(ctx)
	if err != nil {
		log.Panic(err)
	}

	// A Ref is no secret. Keep it, since nothing else finds the entry again.
	ref := keystore.NewRef(kind, "token")
	if err := store.Put(ctx, ref, "hunter2"); err != nil {
		log.Panic(err)
	}
	fmt.Println(store.Get(ctx, ref))
	// Output: hunter2 <nil>
}
