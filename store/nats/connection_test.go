package nats

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"github.com/quadrille-rdf/quadrille/bench/natsd"
)

func connectTo(t *testing.T, text string) (*Connection, error) {
	address, err := ParseAddress(text)
	if err != nil {
		return nil, err
	}
	connection, err := Connect(t.Context(), address)
	if err == nil {
		t.Cleanup(connection.Close)
	}
	return connection, err
}

func fileOf(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return url.QueryEscape(path)
}

func TestCredentialsAndTLS(t *testing.T) {
	// The test server of net/http has a certificate for loopback.
	https := httptest.NewTLSServer(nil)
	https.Close()
	certificate := https.TLS.Certificates[0]
	key, _ := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	public := fileOf(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}))
	private := fileOf(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	user, _ := nkeys.CreateUser()
	name, _ := user.PublicKey()
	seed, _ := user.Seed()
	for kind, c := range map[string]struct {
		configure         func(*server.Options)
		login, parameters string
	}{
		"password": {func(o *server.Options) { o.Username, o.Password = "me", "s/cret" }, "me:s%2Fcret@", ""},
		"token":    {func(o *server.Options) { o.Authorization = "secret" }, "secret@", ""},
		"nkey":     {func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: name}} }, "", "?nkey=" + fileOf(t, seed)},
		"TLS": {func(o *server.Options) {
			o.TLSTimeout, o.TLSConfig = 20, &tls.Config{Certificates: []tls.Certificate{certificate}, ClientAuth: tls.RequireAnyClientCert}
		}, "", "?ca=" + public + "&cert=" + public + "&key=" + private},
	} {
		bare := natsd.ForTest(t, c.configure).URL("graph")
		if _, err := connectTo(t, strings.Replace(bare, "//", "//me:wrong@", 1)); err == nil || strings.Contains(err.Error(), "wrong") {
			t.Errorf("%s: a wrong login gave %v", kind, err)
		}
		if _, err := connectTo(t, strings.Replace(bare, "//", "//"+c.login, 1)+c.parameters); err != nil {
			t.Errorf("%s: %v", kind, err)
		}
	}
}

func TestPublishingToAStreamThatExists(t *testing.T) {
	broker := natsd.ForTest(t, nil)
	other, err := connectTo(t, broker.URL("other"))
	if err == nil {
		_, err = other.jetStream.CreateStream(t.Context(), jetstream.StreamConfig{
			Name: "SHOP", Subjects: []string{"shop.>"}, MaxMsgSize: 2000, Duplicates: 100 * time.Millisecond,
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	c, err := connectTo(t, broker.URL("shop.graph"))
	if err != nil || c.stream.CachedInfo().Config.Name != "SHOP" {
		t.Fatalf("got %v", err)
	}
	if _, err := c.PublishAfter(t.Context(), 0, "1", nil, make([]byte, c.MaxBody())); err != nil {
		t.Fatal(err)
	}
	time.Sleep(300 * time.Millisecond)
	if _, err := c.PublishAfter(t.Context(), 0, "1", nil, nil); !errors.Is(err, ErrOutOfTurn) {
		t.Errorf("a late duplicate gave %v", err)
	}
	broker.Stop()
	if err := c.Publish(t.Context(), "2", nil, nil); !IsTransient(err) {
		t.Errorf("a server that is away gave %v", err)
	}
}

func TestAddressesThatCannotWork(t *testing.T) {
	plain := natsd.ForTest(t, func(o *server.Options) { o.JetStream = false }).URL("")
	for text, want := range map[string]string{
		plain: "subject", plain + "/a.*": "subject", plain + "/a..b": "subject", plain + "/a?cert=x": "together",
		plain + "/a?password=secret": "unknown parameter", "nats://me:se/cret@127.0.0.1/a": "malformed", "nats://me:1/secret@127.0.0.1/a": "malformed",
		plain + "/a": "JetStream is not enabled", "tls" + plain[4:] + "/a": "secure connection",
	} {
		if _, err := connectTo(t, text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "cret") {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
