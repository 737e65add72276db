package grid

import (
	"errors"
	"net/http"
	"testing"
)

func TestOnlyGridSaysThatSomethingIsAbsent(t *testing.T) {
	for reply, isGrids := range map[string]bool{
		`404 {"code":"NOT_FOUND","reason":"no such route"}`:                 true,
		`404 {"status":404,"code":"REFERENCE_NOT_FOUND","message":"where"}`: true,
		`405 {"code":"METHOD_NOT_ALLOWED"}`:                                 true,
		`404 <html>Not found</html>`:                                        false,
		`405 <html>Not allowed</html>`:                                      false,
		`404`:                                                               false,
		`404 {"message":"no Route matched with those values"}`:              false,
		`404 {"code":404,"reason":"NotFound"}`:                              false,
		`404 {"code":"404","message":"Not Found"}`:                          false,
		`404 {"code":"ResourceNotFound","message":"it does not exist"}`:     false,
	} {
		c, _ := scripted(t, reply)
		if _, err := c.DelegatedKeys(t.Context(), "a"); err == nil || errors.Is(err, ErrUnsupported) != isGrids {
			t.Errorf("%s, for a route: got %v", reply, err)
		}
		_, err := c.Customer(t.Context(), "a")
		if err == nil || Refused(err, http.StatusNotFound, http.StatusMethodNotAllowed) != isGrids {
			t.Errorf("%s, for a customer: got %v", reply, err)
		}
	}
}

func TestAReplyWithNoListIsNotAnEmptyList(t *testing.T) {
	for _, reply := range []string{`200 {}`, `200 {"data":null}`, `200 null`, `200 []`, `200 <html>`, `200`, `204`} {
		c, _ := scripted(t, reply)
		_, credentialsErr := c.Credentials(t.Context(), "a")
		_, sessionsErr := c.Sessions(t.Context(), "a")
		_, keysErr := c.DelegatedKeys(t.Context(), "a")
		_, accountsErr := countAccounts(t, c, "a")
		for i, err := range []error{credentialsErr, sessionsErr, keysErr, accountsErr} {
			if outcome(err) != "unchanged" {
				t.Errorf("%s, for list %d: got %v", reply, i, err)
			}
		}
	}
}
