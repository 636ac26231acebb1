package endpoint

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
)

// statusClientLeft is only logged and counted. The number is nginx's.
const statusClientLeft = 499

// refusal is an error with its status, and with all that the client is told.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func refusef(status int, format string, arguments ...any) error {
	return refusal{status, fmt.Sprintf(format, arguments...)}
}

func refusalOf(err error) refusal {
	if known, ok := errors.AsType[refusal](err); ok {
		return known
	}
	switch {
	case errors.Is(err, context.Canceled):
		return refusal{statusClientLeft, "the client has left"}
	case errors.Is(err, engine.ErrInvalid):
		return refusal{http.StatusBadRequest, err.Error()}
	case errors.Is(err, op.ErrMemory):
		return refusal{http.StatusInsufficientStorage, err.Error()}
	}
	return refusal{http.StatusInternalServerError, err.Error()}
}
