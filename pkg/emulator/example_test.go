package emulator_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A Go test starts the emulator like any other handler, points the code under
// test at it, and moves its clock to make things expire.
func Example() {
	local, err := emulator.New(emulator.Config{Protocol: emulator.August2026})
	if err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(local)
	defer server.Close()

	ctx := context.Background()
	client, err := grid.New(grid.Config{
		BaseURL: server.URL + emulator.BasePath, ClientID: emulator.ClientID, ClientSecret: emulator.ClientSecret,
	})
	if err != nil {
		log.Panic(err)
	}
	if err := local.Advance(ctx, time.Hour); err != nil {
		log.Panic(err)
	}
	credentials, err := client.Credentials(ctx, emulator.AccountID)
	if err != nil {
		log.Panic(err)
	}
	offset, _ := client.ClockOffset()
	fmt.Println(credentials[0].Nickname, offset.Round(time.Minute))
	// Output: dev@example.com 1h0m0s
}

// A test starts from a seed, makes Grid fail once, and looks at what its code sent.
func ExampleEmulator_AddFault() {
	seed, err := emulator.ParseSeed([]byte(`accounts: [{email: kim@example.com, platformCustomerId: kim}]`))
	if err != nil {
		log.Fatal(err)
	}
	local, err := emulator.New(emulator.Config{Protocol: emulator.December2026, Seed: seed})
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	fault := emulator.Fault{Method: "GET", Path: "/auth/credentials", Kind: emulator.FaultError, Status: 503}
	if err := local.AddFault(ctx, fault); err != nil {
		log.Fatal(err)
	}
	client, err := grid.New(grid.Config{
		BaseURL:      "http://localhost",
		Transport:    local,
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
	})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := client.Credentials(ctx, emulator.AccountID); err != nil {
		log.Fatal(err)
	}
	for _, r := range local.Requests() {
		fmt.Println(r.Method, r.Path, r.Status)
	}
	// Output:
	// GET /auth/credentials 200
	// GET /auth/credentials 503
}
