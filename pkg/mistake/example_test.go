package mistake_test

import (
	"fmt"
	"log"

	"gridauth/pkg/mistake"
	"gridauth/pkg/walletkey"
)

func ExampleFind() {
	key, err := walletkey.Generate()
	if err != nil {
		log.Fatal(err)
	}
	stamp, err := key.Stamp([]byte(`{"type": "ACTIVITY_TYPE_EXPORT_WALLET"}`))
	if err != nil {
		log.Fatal(err)
	}

	payload := []byte(`{"type":"ACTIVITY_TYPE_EXPORT_WALLET"}`)
	if _, err := walletkey.VerifyStamp(stamp, payload); err != nil {
		found := mistake.Find(stamp, payload)
		fmt.Println(found.Code())
		fmt.Println(found)
	}
	// Output:
	// RESERIALIZED
	// the payload was parsed and written again before signing: with a space after each comma and colon
}
