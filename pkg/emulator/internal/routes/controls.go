package routes

import (
	"net/http"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

func (x *exchange) health() *reply {
	type health struct {
		Status      string         `json:"status"`
		Protocol    model.Protocol `json:"protocol"`
		RandomCodes bool           `json:"randomCodes,omitempty"`
	}
	return respond(http.StatusOK, health{Status: "ok", Protocol: x.Protocol, RandomCodes: x.RandomCodes})
}

// reset only asks for a reset. The server does it once this request has released the state's lock.
func (x *exchange) reset() *reply {
	if refusal := x.allowFields(); refusal != nil {
		return refusal
	}
	origin := x.Origin()
	x.resetTo = &origin
	return x.health()
}

func (x *exchange) getClock() *reply {
	type clock struct {
		Now time.Time `json:"now"`
	}
	return respond(http.StatusOK, clock{Now: x.timestamp()})
}

func (x *exchange) advanceClock() *reply {
	type request struct {
		Advance string `json:"advance"`
	}
	body, refusal := parseBody[request](x)
	if refusal != nil {
		return refusal
	}
	advance, err := time.ParseDuration(body.Advance)
	if err != nil {
		return badField("advance", `must be a duration such as "16m"`)
	}
	if err := x.Advance(advance); err != nil {
		return badField("advance", "is too far: "+err.Error())
	}
	x.now = x.now.Add(advance)
	x.catchUp()
	return x.getClock()
}
