package oidc_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"gridauth/pkg/oidc"
)

// A Source is any function that returns a fresh token for a nonce. This one's are good only in a sandbox.
func Example() {
	source := oidc.Sandbox("jane", time.Now)
	token, err := source(context.Background(), "the-nonce")
	if err != nil {
		log.Panic(err)
	}
	claims, err := oidc.Parse(token)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("Grid would take it:", claims.Check(time.Now(), "the-nonce") == nil)
	fmt.Println("and an hour later:", claims.Check(time.Now().Add(time.Hour), "the-nonce") == nil)
	// Output:
	// Grid would take it: true
	// and an hour later: false
}
