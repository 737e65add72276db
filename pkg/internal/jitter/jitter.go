// Package jitter gives the random part of a wait, so that clients that failed together do not try again together.
package jitter

import (
	"crypto/rand"
	"math/big"
	"time"
)

// Below returns a random time that is less than limit, which must be positive.
// It uses crypto/rand because a test can seed that, and so repeat a run exactly.
func Below(limit time.Duration) time.Duration {
	n, _ := rand.Int(rand.Reader, big.NewInt(int64(limit))) // never fails
	return time.Duration(n.Int64())
}
