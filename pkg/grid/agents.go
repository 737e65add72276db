package grid

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"net/http"
	"net/url"
)

const agentsPath = "/agents"

// An Agent is a program that acts for a customer.
type Agent struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	CustomerID string `json:"customerId"`
	Paused     bool   `json:"isPaused"`
}

func (a Agent) id() string { return a.ID }

func (a Agent) missing() string {
	return cmp.Or(lacks("id", a.ID == ""), lacks("customerId", a.CustomerID == ""))
}

func agentRequest(method, path string) Request {
	return Request{Method: method, Path: path, offReason: "AGENT_API_DISABLED"}
}

// Agents yields a customer's agents. On a platform without agents the error is [ErrUnsupported].
func (c *Client) Agents(ctx context.Context, customerID string) iter.Seq2[Agent, error] {
	req := agentRequest(http.MethodGet, agentsPath)
	req.feature = "agents"
	all := pages[Agent](ctx, c, req, url.Values{"customerId": {customerID}})
	return only(all, func(agent Agent) bool { return agent.CustomerID == customerID })
}

// Agent returns one agent, whoever's it is. On a platform without agents the error is [ErrUnsupported].
func (c *Client) Agent(ctx context.Context, id string) (Agent, error) {
	return call[Agent](ctx, c, agentRequest(http.MethodGet, route(agentsPath, id)), nil)
}

// PauseAgent pauses an agent. It succeeds only if Grid's reply shows the agent paused.
func (c *Client) PauseAgent(ctx context.Context, id string) error {
	type update struct {
		Paused bool `json:"isPaused"`
	}
	after, err := callWith[Agent](ctx, c, agentRequest(http.MethodPatch, route(agentsPath, id)), update{true}, nil)
	if err == nil && !after.Paused {
		return &Fault{Outcome: Lost, Err: errors.New("Grid took the request, but says the agent is not paused")}
	}
	return err
}
