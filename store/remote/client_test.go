package remote

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// echo answers with the query's text, so that each case can choose its answer.
func echo(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.PostFormValue("query")) }

func answerWith(term string) string {
	return `{"head":{"vars":["x","y"]},"results":{"bindings":[{"x":` + term + `}]}}`
}

func TestAnswers(t *testing.T) {
	endpoint := serve(t, echo)
	client := New([]string{endpoint})
	for _, test := range []struct{ answer, want string }{
		{answerWith(`{"type":"literal","value":"a&b=c +é","xml:lang":"EN-us"}`), `[x y] [["a&b=c +é"@en-US ]]`},
		{answerWith(`{"type":"bnode","value":"a b"}`), `[x y] [[_:s2_a_20b ]]`},
		{answerWith(`{"type":"bnode","value":"a b"}`), `[x y] [[_:s3_a_20b ]]`},
		{"\uFEFF" + `<sparql><head><variable name="x"/></head><results><result><binding name="x"><uri>urn:a</uri></binding></result></results></sparql>`, `[x] [[<urn:a>]]`},
		{answerWith(`{"type":"uri","value":"http://a b"}`), `row 1, ?x: "<http://a b>" is not a valid term`},
		{answerWith(`{"type":"literal","value":"","xml:lang":"e n"}`), "is not a valid term"},
		{answerWith(`{"type":"literal","value":"","datatype":"a>b"}`), "is not a valid term"},
		{answerWith(`{"type":"literal","value":"","datatype":"` + rdf.LangString + `"}`), "is not a valid term"},
		{`{"boolean":true}`, "the answer to a SELECT is a boolean"},
		{`{"head":`, "unexpected EOF"},
	} {
		vars, rows, err := client.Select(t.Context(), endpoint+"/", test.answer)
		if got := fmt.Sprint(vars, rows, err); !strings.Contains(got, test.want) {
			t.Errorf("%s: got %s, want %s", test.answer, got, test.want)
		}
	}
}

func TestOnlyListedEndpointsAreCalled(t *testing.T) {
	var calls atomic.Int32
	target := serve(t, func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		echo(w, r)
	}) + "/sparql"
	moved := serve(t, func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, target, http.StatusFound) })
	query := answerWith(`{"type":"uri","value":"urn:a"}`)
	for _, test := range []struct{ allowed, called string }{
		{moved, target}, {moved, moved}, {target, target + "2"}, {target, target + "?more"}, {target, "urn:a"},
	} {
		_, _, err := New([]string{test.allowed}).Select(t.Context(), test.called, query)
		if !errors.Is(err, op.ErrServiceRefused) || !strings.Contains(err.Error(), "--allow-service") || calls.Load() > 0 {
			t.Errorf("%+v: got %v after %d calls", test, err, calls.Load())
		}
	}
	if _, rows, err := New([]string{moved, target}).Select(t.Context(), moved, query); err != nil || len(rows) != 1 {
		t.Errorf("an allowed redirect: got %v, %v", rows, err)
	}
}

func TestPasswordIsSentAndNeverShown(t *testing.T) {
	endpoint := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		http.Error(w, fmt.Sprint("matches: ", password == "secret"), http.StatusForbidden)
	})
	_, _, err := New([]string{strings.Replace(endpoint, "//", "//me:secret@", 1)}).Select(t.Context(), endpoint, "")
	if want := "endpoint <" + endpoint + `/>: status 403 Forbidden: "matches: true"`; fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
