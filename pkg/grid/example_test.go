package grid_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

func Example() {
	// A stand-in for Grid. Leave out BaseURL to reach the real one.
	local, err := emulator.New(emulator.Config{})
	if err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(local)
	defer server.Close()

	client, err := grid.New(
		grid.Config{BaseURL: server.URL, ClientID: emulator.ClientID, ClientSecret: emulator.ClientSecret},
	)
	if err != nil {
		log.Panic(err)
	}
	ctx := context.Background()
	for account, err := range client.Accounts(ctx, "") {
		if err != nil {
			log.Panic(err)
		}
		credentials, err := client.Credentials(ctx, account.ID)
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(credentials[0].Type, credentials[0].Nickname)
	}
	// Output: EMAIL_OTP dev@example.com
}
