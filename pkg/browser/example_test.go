package browser_test

import (
	"context"
	"fmt"
	"log"

	"gridauth/pkg/browser"
	"gridauth/pkg/passkey"
)

// A program makes one link, shows each step at it, and ends it. This needs a person, so it is not run as a test.
func Example() {
	link := &browser.Link{Announce: func(url string, hasTab bool) {
		if !hasTab {
			fmt.Println("Open", url)
		}
	}}

	registration := passkey.Registration{Nickname: "Laptop", Challenge: []byte("from Grid")}
	_, err := passkey.Browser{Link: link}.Create(context.Background(), registration)
	if err != nil {
		link.End(browser.Result{State: browser.Failure, Title: "No passkey was made", Text: err.Error()})
		log.Fatal(err)
	}
	link.End(browser.Result{State: browser.Success, Title: "The passkey is made", Text: "You can close this tab."})
}
