package harness

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

// endpoint is a running quadrille serve, and a client that keeps its connections.
type endpoint struct {
	url    string
	client *http.Client
}

// serve starts a server that lasts as long as the lab. It logs each request, as it does for users.
func (l *lab) serve(ctx context.Context, arguments ...string) (*endpoint, error) {
	log, err := os.CreateTemp(l.dir, "serve-*.log")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	command := exec.CommandContext(ctx, l.Binary, append([]string{"serve", "--listen", "127.0.0.1:0", "--log-format", "json"}, arguments...)...)
	command.Stderr = log
	if err := command.Start(); err != nil {
		return nil, err
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = command.Wait()
	}()
	l.cleanups = append(l.cleanups, func() {
		_ = command.Process.Kill()
		<-ended
	})
	url, err := awaitURL(log.Name(), ended)
	return &endpoint{url, &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 2 * loadClients, DisableCompression: true}}}, err
}

func awaitURL(log string, ended <-chan struct{}) (string, error) {
	for hasEnded := false; ; {
		text, err := os.ReadFile(log)
		if err != nil || hasEnded {
			return "", fmt.Errorf("the server did not start: %s", text)
		}
		for line := range strings.Lines(string(text)) {
			var record struct{ Page string }
			if json.Unmarshal([]byte(line), &record) == nil && record.Page != "" {
				return record.Page, nil
			}
		}
		select {
		case <-ended:
			hasEnded = true
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func (e *endpoint) fetch(ctx context.Context, method, path, body string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, method, e.url+path, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	request.Header.Set("Content-Type", "application/sparql-query")
	request.Header.Set("Accept", "text/tab-separated-values, text/plain;q=0.5")
	response, err := e.client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	var text strings.Builder
	if _, err = io.Copy(&text, response.Body); err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", response.Status, &text)
	}
	return text.String(), err
}

// check times a query up to the end of its answer, and then checks that.
func (e *endpoint) check(ctx context.Context, query taxref.Query) (time.Duration, error) {
	start := time.Now()
	tsv, err := e.fetch(ctx, http.MethodPost, "sparql", query.Text)
	elapsed := time.Since(start)
	if err != nil {
		return 0, err
	}
	return elapsed, CheckAnswer(query, tsv)
}

// memory is the server's resident size or, where the system does not tell, what Go holds.
func (e *endpoint) memory(ctx context.Context) (int64, error) {
	text, err := e.fetch(ctx, http.MethodGet, "metrics", "")
	figures := map[string]float64{}
	for lines := bufio.NewScanner(strings.NewReader(text)); lines.Scan(); {
		name, value, _ := strings.Cut(lines.Text(), " ")
		figures[name], _ = strconv.ParseFloat(value, 64)
	}
	if resident := figures["process_resident_memory_bytes"]; resident > 0 {
		return int64(resident), err
	}
	return int64(figures["go_memstats_sys_bytes"] - figures["go_memstats_heap_released_bytes"]), err
}
