package routes

import (
	"cmp"
	"encoding/json"
	"net/http"

	"gridauth/pkg/emulator/internal/model"
)

// Grid requires these of an agent. The emulator's agents do nothing, so all have the same.
const (
	agentPolicy = `{"permissions":["VIEW_TRANSACTIONS","CREATE_QUOTES","EXECUTE_QUOTES"],` +
		`"defaultExecutionMode":"AUTO","spendingLimits":{"currency":"USD","perTransactionLimit":50000}}`
	agentUsage = `{"dailyTransactionCount":0,"dailySpend":0,"monthlySpend":0}`
)

// An agentView is an agent as Grid shows it.
type agentView struct {
	*model.Agent
	CustomerID string          `json:"customerId"`
	Connected  bool            `json:"isConnected"`
	Policy     json.RawMessage `json:"policy"`
	Usage      json.RawMessage `json:"usage"`
}

func viewAgent(account *model.Account, agent *model.Agent) agentView {
	return agentView{
		Agent:      agent,
		CustomerID: account.Customer.ID,
		Connected:  true,
		Policy:     json.RawMessage(agentPolicy),
		Usage:      json.RawMessage(agentUsage),
	}
}

func (x *exchange) listAgents() *reply {
	customerID := x.query.Get("customerId")
	var agents []agentView
	for _, account := range x.LookUp(cmp.Or(customerID, model.AgentKey(""))) {
		for _, agent := range account.Agents {
			if passesFilter(customerID, account.Customer.ID) {
				agents = append(agents, viewAgent(account, agent))
			}
		}
	}
	return respondPageOf(x, agents)
}

func (x *exchange) getAgent() *reply {
	account := x.AccountWith(model.AgentKey(x.id))
	agent := account.Agent(x.id)
	if agent == nil {
		return notFound("agent")
	}
	return respond(http.StatusOK, viewAgent(account, agent))
}

func (x *exchange) updateAgent() *reply {
	type request struct {
		Name   string `json:"name"`
		Paused *bool  `json:"isPaused"`
	}
	account := x.AccountWith(model.AgentKey(x.id))
	agent := account.Agent(x.id)
	if agent == nil {
		return notFound("agent")
	}
	body, refusal := parseBody[request](x)
	if refusal != nil {
		return refusal
	}
	agent.Name = cmp.Or(body.Name, agent.Name)
	if body.Paused != nil {
		agent.Paused = *body.Paused
	}
	agent.UpdatedAt = x.timestamp()
	return respond(http.StatusOK, viewAgent(account, agent))
}
