package selftest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// connect checks the API credentials with a read that can find nobody.
func (t *test) connect(ctx context.Context) (string, error) {
	if _, err := t.findCustomer(ctx); err != nil {
		return "", err
	}
	detail := "Grid accepts the API credentials"
	if offset, _ := t.client.ClockOffset(); offset != 0 {
		detail += fmt.Sprintf("; its clock is %v from this machine's", offset.Abs().Round(time.Second))
	}
	return detail, nil
}

// readError asks for a customer that cannot exist, so that at least one error is seen.
func (t *test) readError(ctx context.Context) (string, error) {
	_, err := t.client.Customer(ctx, "Customer:00000000-0000-0000-0000-000000000000")
	if err == nil {
		return "", errors.New("Grid returned a customer for an id that nobody has")
	}
	refusal, refused := errors.AsType[*grid.Error](err)
	if !refused || auth.OutcomeOf(err) != auth.Refused {
		return "", err
	}
	if refusal.Code == "" || refusal.Message == "" {
		return "", fmt.Errorf("the error lacks a code or a message: %w", err)
	}
	return fmt.Sprintf("%d %s, with a message", refusal.Status, refusal.Code), nil
}

// findCustomer looks for the test's own customer, and keeps it if it is there.
func (t *test) findCustomer(ctx context.Context) (bool, error) {
	customer, found, err := t.maker.Find(ctx)
	if found {
		t.customer = customer
	}
	return found, err
}

// createCustomer makes a business if Grid has administrators and takes a
// made-up business. Otherwise it makes an individual.
func (t *test) createCustomer(ctx context.Context) (string, error) {
	if t.offersAdmins(ctx) {
		err := t.create(ctx, grid.Business)
		if !grid.Refused(err, http.StatusBadRequest, http.StatusForbidden) {
			return "a business, " + view.Tag(t.customer.ID), err
		}
		t.noAdmins = "only a business has administrators, and none could be created: " + err.Error()
	} else {
		t.noAdmins = notOffered(nil).Error()
	}

	err := t.create(ctx, grid.Individual)
	if grid.Refused(err, http.StatusBadRequest) && mentions(err, "email", "domain") {
		const advice = "Grid may want an email domain that has an MX record, so name one of yours with --email-domain"
		return "", fmt.Errorf("%w; %s", err, advice)
	}
	return "an individual, " + view.Tag(t.customer.ID), err
}

// offersAdmins sends the route an empty request, which can only be refused. Anything
// but Grid's word that the route is absent counts as yes, so that no fault hides those steps.
func (t *test) offersAdmins(ctx context.Context) bool {
	probe := grid.Request{Method: http.MethodPost, Path: "/auth/admin-credentials", Body: []byte("{}")}
	_, err := t.client.Do(ctx, probe, nil)
	return !t.watcher.routeWasAbsent(err)
}

// create creates the customer, and notes what the clean-up and the summary need to know.
func (t *test) create(ctx context.Context, customerType string) error {
	err := change(ctx, nil, func() (err error) {
		t.customer, err = t.maker.Create(ctx, customerType)
		return err
	})
	t.customerInDoubt = auth.OutcomeOf(err) == auth.Unknown
	if t.maker.Progress.ConsentDemanded {
		t.observed.ConsentRequired = new(true)
	}
	return err
}

// mentions reports whether an error has one of these lower-case words in it.
func mentions(err error, words ...string) bool {
	text := strings.ToLower(err.Error())
	for _, word := range words {
		if strings.Contains(text, word) {
			return true
		}
	}
	return false
}

// hasCode reports whether err is Grid's refusal with this code.
func hasCode(err error, code string) bool {
	refusal, refused := errors.AsType[*grid.Error](err)
	return refused && refusal.Code == code
}
