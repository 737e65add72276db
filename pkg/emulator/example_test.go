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
