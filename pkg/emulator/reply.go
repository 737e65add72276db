package emulator

import (
	"encoding/json"
	"net/http"
	"strconv"
)

// A reply is a result, or an error whose shape is yet to be chosen.
type reply struct {
	status        int
	body          []byte
	code, message string
}

func respond[T any](status int, value T) reply {
	body, err := json.Marshal(value)
	if err != nil {
		return internalError(err)
	}
	return reply{status: status, body: body}
}

func noContent() reply { return reply{status: http.StatusNoContent} }

func refuse(status int, code, message string) reply {
	return reply{status: status, code: code, message: message}
}

func invalid(message string) reply { return refuse(http.StatusBadRequest, "INVALID_INPUT", message) }

func unauthorized(message string) reply {
	return refuse(http.StatusUnauthorized, "UNAUTHORIZED", message)
}

func notFound(what string) reply {
	return refuse(http.StatusNotFound, "REFERENCE_NOT_FOUND", what+" not found")
}

func conflict(message string) reply { return refuse(http.StatusConflict, "CONFLICT", message) }

func internalError(err error) reply {
	return refuse(http.StatusInternalServerError, "INTERNAL_ERROR", "emulator: "+err.Error())
}

func (r reply) encode(shape ErrorShape) []byte {
	if r.code == "" {
		return r.body
	}
	e := struct {
		Status  int    `json:"status,omitempty"`
		Code    string `json:"code"`
		Message string `json:"message,omitempty"`
		Reason  string `json:"reason,omitempty"`
	}{Code: r.code}
	if shape != Live {
		e.Status, e.Message = r.status, r.message
	}
	if shape != Described {
		e.Reason = r.message
	}
	return respond(r.status, e).body
}

func respondList[T any](items []T) reply {
	return respond(http.StatusOK, struct {
		Data []T `json:"data"`
	}{append([]T{}, items...)})
}

// respondPage serves the page of accounts that the query asks for, each as view shows it.
func respondPage[T any](x *exchange, accounts []*account, view func(*account) T) reply {
	query := x.request.URL.Query()
	limit, start := 20, 0
	var err error
	if query.Has("limit") {
		if limit, err = strconv.Atoi(query.Get("limit")); err != nil || limit < 1 || limit > 100 {
			return invalid("limit must be 1 to 100")
		}
	}
	if query.Has("cursor") {
		if start, err = strconv.Atoi(query.Get("cursor")); err != nil || start < 0 || start > len(accounts) {
			return invalid("the cursor is not one that a page gave")
		}
	}
	end := min(start+limit, len(accounts))
	page := struct {
		Data       []T    `json:"data"`
		HasMore    bool   `json:"hasMore"`
		NextCursor string `json:"nextCursor,omitempty"`
		TotalCount int    `json:"totalCount"`
	}{Data: []T{}, HasMore: end < len(accounts), TotalCount: len(accounts)}
	if page.HasMore {
		page.NextCursor = strconv.Itoa(end)
	}
	for _, a := range accounts[start:end] {
		page.Data = append(page.Data, view(a))
	}
	return respond(http.StatusOK, page)
}
