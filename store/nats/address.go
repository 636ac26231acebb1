package nats

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/nats-io/nats.go"
)

var parameters = []string{"ca", "cert", "creds", "key", "nkey", "stream"}

// Address is a subject on a server, and how to log in there:
//
//	nats://[USER:PASSWORD@ | TOKEN@]HOST[:PORT]/SUBJECT[?creds=FILE&nkey=FILE&ca=FILE&cert=FILE&key=FILE&stream=NAME]
//
// With tls:// in place of nats://, the connection must be encrypted.
type Address struct {
	Subject  string
	server   url.URL
	settings url.Values
}

// IsAddress reports whether an output is meant for NATS.
func IsAddress(output string) bool {
	return strings.HasPrefix(output, "nats://") || strings.HasPrefix(output, "tls://")
}

// ParseAddress checks an address. Its errors show no credentials.
func ParseAddress(text string) (*Address, error) {
	const form = "write it like nats://localhost:4222/SUBJECT, and percent-encode the password"
	parsed, err := url.Parse(text)
	if err != nil || !IsAddress(text) || parsed.Hostname() == "" || strings.ContainsAny(text, "#") || strings.Contains(parsed.Path+parsed.RawQuery, "@") {
		return nil, errors.New("the NATS address is malformed: " + form)
	}
	a := &Address{Subject: strings.TrimPrefix(parsed.Path, "/"), server: url.URL{Scheme: parsed.Scheme, User: parsed.User, Host: parsed.Host}}
	if slices.Contains(strings.Split(a.Subject, "."), "") || strings.ContainsFunc(a.Subject, unfitForSubject) {
		return nil, fmt.Errorf("%s: the subject must be words between dots, without spaces or wildcards; %s", a, form)
	}
	if a.settings, err = url.ParseQuery(parsed.RawQuery); err != nil {
		return nil, fmt.Errorf("%s: the parameters are malformed", a)
	}
	for name := range maps.Keys(a.settings) {
		if !slices.Contains(parameters, name) {
			return nil, fmt.Errorf("%s: unknown parameter %q; use %s", a, name, strings.Join(parameters, ", "))
		}
	}
	if a.settings.Has("cert") != a.settings.Has("key") {
		return nil, fmt.Errorf("%s: the parameters cert and key go together", a)
	}
	return a, nil
}

func unfitForSubject(r rune) bool {
	return r == '*' || r == '>' || unicode.IsSpace(r) || unicode.IsControl(r)
}

// String returns the address without credentials or parameters.
func (a *Address) String() string { return a.server.Scheme + "://" + a.server.Host + "/" + a.Subject }

// streamName is the name of the stream that is created if none covers the subject.
func (a *Address) streamName() string {
	if name := a.settings.Get("stream"); name != "" {
		return name
	}
	return "QUADRILLE_" + strings.NewReplacer(".", "_", "/", "_", `\`, "_").Replace(a.Subject)
}

// login returns the options for credentials and TLS.
func (a *Address) login() ([]nats.Option, error) {
	var options []nats.Option
	if file := a.settings.Get("creds"); file != "" {
		options = append(options, nats.UserCredentials(file))
	}
	if file := a.settings.Get("nkey"); file != "" {
		option, err := nats.NkeyOptionFromSeed(file)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	if file := a.settings.Get("ca"); file != "" {
		options = append(options, nats.RootCAs(file))
	}
	if file := a.settings.Get("cert"); file != "" {
		options = append(options, nats.ClientCert(file, a.settings.Get("key")))
	}
	return options, nil
}
