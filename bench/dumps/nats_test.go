package dumps

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/quadrille-rdf/quadrille/bench/natsd"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func storedMessages(t *testing.T, broker *natsd.Server, subject string) (messages []*jetstream.RawStreamMsg) {
	connection, err := nats.Connect(broker.URL(""))
	must(t, err)
	defer connection.Close()
	js, err := jetstream.New(connection)
	must(t, err)
	stream, err := js.Stream(t.Context(), "QUADRILLE_"+subject)
	must(t, err)
	for number := range stream.CachedInfo().State.LastSeq {
		message, err := stream.GetMsg(t.Context(), number+1)
		must(t, err)
		messages = append(messages, message)
	}
	return messages
}

// restarter restarts the broker once it has been given some of the dump.
type restarter struct {
	broker *natsd.Server
	writes int
}

func (r *restarter) Write(data []byte) (_ int, err error) {
	if r.writes++; r.writes == 3 {
		err = r.broker.Restart()
	}
	return len(data), err
}

func TestDumpToNATS(t *testing.T) {
	broker := natsd.ForTest(t, func(options *server.Options) { options.MaxPayload = 8 << 10 })
	collections := shop(3000)
	collections["orders"] = append(collections["orders"], fmt.Sprintf(`{"_id": -1, "note": %q}`, strings.Repeat("long ", 5000)))
	graph := open(t, jobs.Config{Source: export(t, collections), Threads: 1})
	want, outage := dump(t, graph, jobs.DumpOptions{}), &restarter{broker: broker}
	_, err := graph.DumpTo(t.Context(), jobs.DumpOptions{}, jobs.Output{Path: broker.URL("shop")}, jobs.Output{Writer: outage})
	must(t, err)

	messages := storedMessages(t, broker, "shop")
	chunks, closing := messages[:len(messages)-1], messages[len(messages)-1]
	var text []byte
	for i, chunk := range chunks {
		text = append(text, chunk.Data...)
		endsLine := text[len(text)-1] == '\n'
		if h := chunk.Header; h.Get("Quadrille-Seq") != fmt.Sprint(i+1) || h.Get("Quadrille-Dump") != closing.Header.Get("Quadrille-Dump") ||
			endsLine != (h.Get("Quadrille-Continued") == "") {
			t.Fatalf("message %d has the headers %v", i+1, h)
		}
	}
	expectLines(t, "chunks", sortedLines(string(text)), want)
	var end struct {
		Quads, Chunks int
		SHA256        string
	}
	must(t, json.Unmarshal(closing.Data, &end))
	if end.Quads != len(want) || end.Chunks != len(chunks) || end.SHA256 != fmt.Sprintf("%x", sha256.Sum256(text)) ||
		closing.Header.Get("Quadrille-Count") != fmt.Sprint(len(want)) || outage.writes < 4 {
		t.Errorf("after %d writes, the closing message is %v %s", outage.writes, closing.Header, closing.Data)
	}

	ctx, cancel := context.WithCancel(t.Context())
	_, err = graph.DumpTo(ctx, jobs.DumpOptions{}, jobs.Output{Path: broker.URL("broken")}, jobs.Output{Writer: &interrupter{before: cancel}})
	for _, message := range storedMessages(t, broker, "broken") {
		if message.Header.Get("Quadrille-Count") != "" {
			t.Error("a dump that failed has a closing message")
		}
	}
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the dump ended with %v", err)
	}
}
