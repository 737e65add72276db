package routes

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// A customerFilter is the query of GET /customers. The zero value lets every customer pass who is not deleted.
type customerFilter struct {
	platformID  string
	umaAddress  string
	withDeleted bool

	// Customers are listed in order of creation, so these two only narrow the span.
	createdAfter  time.Time
	createdBefore time.Time

	summary summaryFilter
}

// A summaryFilter has the filters that need only a [store.Summary].
type summaryFilter struct {
	updatedAfter  time.Time
	updatedBefore time.Time
	customerType  string
	region        string
	currency      string
	// inEveryWallet is set if currency is one of the platform's.
	inEveryWallet bool
}

func (x *exchange) listCustomers() *reply {
	filter, refusal := x.readCustomerFilter()
	if refusal != nil {
		return refusal
	}
	var items selection
	switch {
	case filter.platformID != "":
		items = selectAmong(x.LookUp(model.PlatformIDKey(filter.platformID)), filter.matches)
	case filter.umaAddress != "":
		items = selectAmong(x.LookUp(model.UMAKey(filter.umaAddress)), filter.matches)
	case filter.summary == summaryFilter{}:
		items = x.selectByScan(nil) // This spares the store from decoding each summary.
	default:
		items = x.selectByScan(filter.summary.matches)
	}
	if !filter.withDeleted {
		items = items.without(x.LookUp(model.DeletedKey))
	}
	view := func(position store.Position) json.RawMessage { return x.customerView(x.At(position).Customer) }
	return respondPage(x, filter.span(), items, view)
}

func (x *exchange) readCustomerFilter() (customerFilter, *reply) {
	var problems model.FieldErrors
	readTime := func(name string) time.Time { return x.timeInQuery(name, &problems) }
	filter := customerFilter{
		platformID:    x.query.Get("platformCustomerId"),
		umaAddress:    x.query.Get("umaAddress"),
		createdAfter:  readTime("createdAfter"),
		createdBefore: readTime("createdBefore"),
		summary: summaryFilter{
			updatedAfter:  readTime("updatedAfter"),
			updatedBefore: readTime("updatedBefore"),
			customerType:  x.query.Get("customerType"),
			region:        x.query.Get("region"),
			currency:      x.query.Get("currency"),
			inEveryWallet: slices.Contains(x.Currencies(), x.query.Get("currency")),
		},
	}
	if !slices.Contains([]string{"", model.Individual, model.Business}, filter.summary.customerType) {
		problems.Add("customerType", "must be INDIVIDUAL or BUSINESS")
	}
	if x.query.Has("isIncludingDeleted") {
		withDeleted, err := strconv.ParseBool(x.query.Get("isIncludingDeleted"))
		problems.Require(err == nil, "isIncludingDeleted", "must be true or false")
		filter.withDeleted = withDeleted
	}
	for _, problem := range problems {
		if refusal := x.refuseOrIgnore(problem.Field, problem.Message); refusal != nil {
			return customerFilter{}, refusal
		}
	}
	return filter, nil
}

// span returns the positions of the customers that were created in the filter's time, including both ends.
func (f customerFilter) span() store.Span {
	span := store.FullSpan()
	if !f.createdAfter.IsZero() {
		roundedUp := f.createdAfter.Add(time.Second - time.Nanosecond)
		span.From.Created = roundedUp.Unix()
	}
	if !f.createdBefore.IsZero() {
		span.To.Created = f.createdBefore.Unix()
	}
	return span
}

// matches tests an account that was looked up by its platform id or its UMA address.
func (f customerFilter) matches(account *model.Account) bool {
	if f.umaAddress != "" && !strings.EqualFold(account.Customer.UMAAddress, f.umaAddress) {
		return false
	}
	return f.summary.matches(store.SummaryOf(account))
}

func (f summaryFilter) matches(summary store.Summary) bool {
	if summary.UpdatedAt.Before(f.updatedAfter) {
		return false
	}
	if !f.updatedBefore.IsZero() && summary.UpdatedAt.After(f.updatedBefore) {
		return false
	}
	hasCurrency := slices.Contains(summary.Currencies, f.currency) || (len(summary.Currencies) == 0 && f.inEveryWallet)
	if f.currency != "" && !hasCurrency {
		return false
	}
	return passesFilter(f.customerType, summary.CustomerType) && passesFilter(f.region, summary.Region)
}
