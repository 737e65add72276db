package routes

import (
	"encoding/json"
	"net/http"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/mistake"
)

// A reply is a status with a body, or a refusal whose body is yet to be encoded.
type reply struct {
	status int
	body   []byte
	// contentType is empty for JSON.
	contentType string

	// These are set in a refusal.
	code    string
	message string
	fields  model.FieldErrors
	keys    *blockingKeys
	// mistakes say why a stamp or a nonce was refused. They are for the log alone.
	mistakes mistake.Finding
	// staleCode marks a refusal whose code was not looked at, since its challenge is gone. That is no failed login.
	staleCode bool
	// failedLogin marks a refusal that counts towards a credential's rate limit, as other 401s do.
	failedLogin bool
}

func (r *reply) isRefusal() bool {
	return r.code != ""
}

// encode returns the body. That of a refusal depends on the settings.
func (r *reply) encode(settings model.Settings) []byte {
	if r.body != nil || !r.isRefusal() {
		return r.body
	}
	type details struct {
		Errors model.FieldErrors `json:"errors,omitempty"`
		*blockingKeys
	}
	var body struct {
		Status  int     `json:"status,omitempty"`
		Code    string  `json:"code"`
		Message string  `json:"message,omitempty"`
		Reason  string  `json:"reason,omitempty"`
		Details details `json:"details,omitzero"`
	}
	body.Code = r.code
	if settings.ErrorShape != model.LiveShape {
		body.Status = r.status
		body.Message = r.message
	}
	if settings.ErrorShape != model.DescribedShape {
		body.Reason = r.message
	}
	if settings.December() {
		body.Details = details{Errors: r.fields, blockingKeys: r.keys}
	}
	return toJSON(body)
}

// toJSON encodes a value of one of the emulator's own types, for which encoding cannot fail.
func toJSON[T any](value T) []byte {
	encoded, _ := json.Marshal(value)
	return encoded
}

func respond[T any](status int, value T) *reply {
	body, err := json.Marshal(value)
	if err != nil {
		return internalError(err)
	}
	return &reply{status: status, body: body}
}

// respondList answers with a list that has no pages.
func respondList[T any](items []T) *reply {
	type list struct {
		Data []T `json:"data"`
	}
	if items == nil {
		items = []T{} // Grid sends [], never null.
	}
	return respond(http.StatusOK, list{Data: items})
}

func noContent() *reply {
	return &reply{status: http.StatusNoContent}
}

func refuse(status int, code, message string) *reply {
	return &reply{status: status, code: code, message: message}
}

func invalid(message string) *reply {
	return refuse(http.StatusBadRequest, "INVALID_INPUT", message)
}

// badFields refuses a request for its fields. It returns nil if there are no problems.
func badFields(problems model.FieldErrors) *reply {
	if len(problems) == 0 {
		return nil
	}
	refusal := invalid(problems.String())
	refusal.fields = problems
	return refusal
}

func badField(field, message string) *reply {
	return badFields(model.FieldErrors{{Field: field, Message: message}})
}

func unauthorized(message string) *reply {
	return refuse(http.StatusUnauthorized, "UNAUTHORIZED", message)
}

func notFound(what string) *reply {
	return refuse(http.StatusNotFound, "REFERENCE_NOT_FOUND", what+" not found")
}

func conflict(message string) *reply {
	return refuse(http.StatusConflict, "CONFLICT", message)
}

func internalError(err error) *reply {
	return refuse(http.StatusInternalServerError, "INTERNAL_ERROR", "emulator: "+err.Error())
}
