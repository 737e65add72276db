package routes

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// AddFault sets a fault, or says why it could never hit.
func (s *Server) AddFault(ctx context.Context, fault model.Fault) error {
	var problems model.FieldErrors
	err := s.store.Update(ctx, func(state *store.State) { problems = setFault(state, fault) })
	if err != nil {
		return err
	}
	if problems != nil {
		return errors.New(problems.String())
	}
	return nil
}

func (x *exchange) addFault() *reply {
	fault, refusal := parseBody[model.Fault](x)
	if refusal != nil {
		return refusal
	}
	// An absent times means once. An explicit 0 might be meant as never, or as always.
	fields, _ := decodeBody[model.Object](x)
	if string(fields["times"]) == "0" {
		return badField("times", "must be at least 1")
	}
	if problems := setFault(x.State, fault); problems != nil {
		return badFields(problems)
	}
	return x.listFaults()
}

func (x *exchange) listFaults() *reply {
	isAnothers := func(fault *model.Fault) bool { return !x.isAskedFor(fault) }
	return respondList(slices.DeleteFunc(slices.Clone(x.Faults), isAnothers))
}

func (x *exchange) clearFaults() *reply {
	x.Faults = slices.DeleteFunc(x.Faults, x.isAskedFor)
	return noContent()
}

// isAskedFor reports whether a fault is for the customer in the query. With none there, every fault is.
func (x *exchange) isAskedFor(fault *model.Fault) bool {
	return passesFilter(x.query.Get("customerId"), fault.CustomerID)
}

// setFault fills in a fault's defaults and adds it, unless it has problems.
func setFault(state *store.State, fault model.Fault) model.FieldErrors {
	fault.Method = strings.ToUpper(strings.TrimPrefix(fault.Method, "*"))
	fault.Path = strings.TrimPrefix(fault.Path, basePath)
	fault.Times = cmp.Or(fault.Times, 1)
	problems := checkFault(fault, state.Protocol)
	if fault.CustomerID != "" {
		problems.Require(state.AccountOfCustomer(fault.CustomerID) != nil, "customerId", "must be a customer's id")
	}
	if problems != nil {
		return problems
	}
	state.Faults = append(state.Faults, &fault)
	return nil
}

func checkFault(fault model.Fault, protocol model.Protocol) model.FieldErrors {
	var problems model.FieldErrors
	kinds := []model.FaultKind{
		model.FaultProcessing, model.FaultRateLimit, model.FaultError, model.FaultLostReply, model.FaultDelay,
	}
	if !slices.Contains(kinds, fault.Kind) {
		problems.Add("fault", "must be processing, rate-limit, error, lost-reply or delay")
	}

	targets := routesHitBy(fault, protocol)
	canProcess := func(route Route) bool { return route.signed || route.processes }
	if len(targets) == 0 {
		problems.Add("path", "with this method is not one of Grid's routes here, such as /auth/credentials/*/verify")
	} else if fault.Kind == model.FaultProcessing && !slices.ContainsFunc(targets, canProcess) {
		problems.Add("path", "never answers PROCESSING: only a challenge, a verify and a signed retry do")
	}

	problems.Require(fault.Times > 0, "times", "must be at least 1")
	problems.Require(fault.Skip >= 0, "skip", "cannot be negative")
	isError := fault.Kind == model.FaultError
	if fault.Status != 0 {
		inRange := fault.Status >= 400 && fault.Status <= 599
		problems.Require(isError && inRange, "status", "must be 400 to 599, and is only for an error")
	}
	if fault.Code != "" {
		problems.Require(isError, "code", "is only for an error")
	}
	if fault.Delay != "" {
		waits := fault.Kind == model.FaultDelay || fault.Kind == model.FaultRateLimit
		problems.Require(waits && fault.Wait() > 0,
			"delay", `must be a duration such as "2s", and is only for a delay or a rate-limit`)
	}
	return problems
}

// routesHitBy returns the routes that a fault's method and path could match.
func routesHitBy(fault model.Fault, protocol model.Protocol) []Route {
	overlap := func(a, b string) bool { return a == b || a == "*" || b == "*" }
	var targets []Route
	for _, route := range Table() {
		if route.isControl() || !route.servedUnder(protocol) || !fault.AppliesTo(route.Method) {
			continue
		}
		if slices.EqualFunc(strings.Split(route.Pattern, "/"), strings.Split(fault.Path, "/"), overlap) {
			targets = append(targets, route)
		}
	}
	return targets
}
