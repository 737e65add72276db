package emulator

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
)

// AddFault sets a fault, or says why it could never hit.
func (s *routesServer) AddFault(ctx context.Context, fault modelFault) error {
	var problems modelFieldErrors
	err := s.store.Update(ctx, func(state *storeState) { problems = setFault(state.modelPlatform, fault) })
	if err != nil {
		return err
	}
	if problems != nil {
		return errors.New(problems.String())
	}
	return nil
}

func (x *exchange) addFault() *reply {
	fault, refusal := parseBody[modelFault](x)
	if refusal != nil {
		return refusal
	}
	// An absent times means once. An explicit 0 might be meant as never, or as always.
	fields, _ := decodeBody[modelObject](x)
	if string(fields["times"]) == "0" {
		return badField("times", "must be at least 1")
	}
	if problems := setFault(x.modelPlatform, fault); problems != nil {
		return badFields(problems)
	}
	return x.listFaults()
}

func (x *exchange) listFaults() *reply {
	return respondList(x.Faults)
}

func (x *exchange) clearFaults() *reply {
	x.Faults = nil
	return noContent()
}

// setFault fills in a fault's defaults and adds it, unless it has problems.
func setFault(platform *modelPlatform, fault modelFault) modelFieldErrors {
	fault.Method = strings.ToUpper(strings.TrimPrefix(fault.Method, "*"))
	fault.Path = strings.TrimPrefix(fault.Path, basePath)
	fault.Times = cmp.Or(fault.Times, 1)
	if problems := checkFault(fault, platform.Protocol); problems != nil {
		return problems
	}
	platform.Faults = append(platform.Faults, &fault)
	return nil
}

func checkFault(fault modelFault, protocol modelProtocol) modelFieldErrors {
	var problems modelFieldErrors
	kinds := []modelFaultKind{
		modelFaultProcessing, modelFaultRateLimit, modelFaultError, modelFaultLostReply, modelFaultDelay,
	}
	if !slices.Contains(kinds, fault.Kind) {
		problems.Add("fault", "must be processing, rate-limit, error, lost-reply or delay")
	}

	targets := routesHitBy(fault, protocol)
	canProcess := func(route routesRoute) bool { return route.signed || route.processes }
	if len(targets) == 0 {
		problems.Add("path", "with this method is not one of Grid's routes here, such as /auth/credentials/*/verify")
	} else if fault.Kind == modelFaultProcessing && !slices.ContainsFunc(targets, canProcess) {
		problems.Add("path", "never answers PROCESSING: only a challenge, a verify and a signed retry do")
	}

	problems.Require(fault.Times > 0, "times", "must be at least 1")
	problems.Require(fault.Skip >= 0, "skip", "cannot be negative")
	isError := fault.Kind == modelFaultError
	if fault.Status != 0 {
		inRange := fault.Status >= 400 && fault.Status <= 599
		problems.Require(isError && inRange, "status", "must be 400 to 599, and is only for an error")
	}
	if fault.Code != "" {
		problems.Require(isError, "code", "is only for an error")
	}
	if fault.Delay != "" {
		waits := fault.Kind == modelFaultDelay || fault.Kind == modelFaultRateLimit
		problems.Require(waits && fault.Wait() > 0,
			"delay", `must be a duration such as "2s", and is only for a delay or a rate-limit`)
	}
	return problems
}

// routesHitBy returns the routes that a fault's method and path could match.
func routesHitBy(fault modelFault, protocol modelProtocol) []routesRoute {
	overlap := func(a, b string) bool { return a == b || a == "*" || b == "*" }
	var targets []routesRoute
	for _, route := range routesTable() {
		if route.isControl() || !route.servedUnder(protocol) || !fault.AppliesTo(route.Method) {
			continue
		}
		if slices.EqualFunc(strings.Split(route.Pattern, "/"), strings.Split(fault.Path, "/"), overlap) {
			targets = append(targets, route)
		}
	}
	return targets
}
