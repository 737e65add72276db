package main

import (
	"testing"

	"gridauth/pkg/emulator"
)

func TestAnAddressChoosesAmongSoftwareWallets(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	const add = "credentials add evm-wallet --software --jq .nickname"
	for _, address := range []string{w.ok(add), w.ok(add)} {
		w.want(w.run("login --software --address", address), 0, "Logged in with EVM_WALLET "+address)
	}
}
