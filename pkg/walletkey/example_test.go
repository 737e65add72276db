package walletkey_test

import (
	"fmt"
	"log"

	"gridauth/pkg/walletkey"
)

func ExamplePrivateKey_Stamp() {
	key, err := walletkey.Generate()
	if err != nil {
		log.Fatal(err)
	}
	payload := []byte(`{"type":"ACTIVITY_TYPE_DELETE_API_KEYS"}`)
	stamp, err := key.Stamp(payload)
	if err != nil {
		log.Fatal(err)
	}

	signer, err := walletkey.VerifyStamp(stamp, payload)
	fmt.Println(key, signer == key.Public(), err)
	// Output: [private key] true <nil>
}
