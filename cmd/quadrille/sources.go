package main

import (
	"errors"
	"os"
	"strings"

	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// sourceFlag is --source, which repeats as NAME=SOURCE. It is no pflag.SliceValue, since those are split at commas in
// the environment, and a MongoDB URI may list hosts.
type sourceFlag struct{ config *jobs.Config }

// Set never fails, since the error would quote the value and its password.
func (f sourceFlag) Set(text string) error {
	if name, source := cutSourceName(text); name == "" {
		f.config.Source = source
	} else {
		f.setNamed(name, source)
	}
	return nil
}

func (f sourceFlag) setNamed(name, source string) {
	if f.config.Sources == nil {
		f.config.Sources = map[string]string{}
	}
	f.config.Sources[name] = source
}

func (sourceFlag) String() string { return "" }

func (sourceFlag) Type() string { return "SOURCE" }

// cutSourceName leaves whole a path that exists, such as year=2020.
func cutSourceName(text string) (name, source string) {
	name, source, found := strings.Cut(text, "=")
	if _, err := os.Stat(text); !found || !mapping.IsSourceName(name) || !errors.Is(err, os.ErrNotExist) {
		return "", text
	}
	return name, source
}

// addEnvironment adds each QUADRILLE_SOURCE_NAME whose name the command line has not given.
func (f sourceFlag) addEnvironment(overrides bool) {
	for _, variable := range os.Environ() {
		key, source, _ := strings.Cut(variable, "=")
		name, found := strings.CutPrefix(key, "QUADRILLE_SOURCE_")
		given := false
		for other := range f.config.Sources {
			if found && strings.EqualFold(other, name) {
				name, given = other, true
			}
		}
		if found && source != "" && (overrides || !given) {
			f.setNamed(name, source)
		}
	}
}

// sourceRelativeTo is relativeTo for the path in a value of --source.
func sourceRelativeTo(folder, text string) string {
	name, source := cutSourceName(text)
	if name != "" {
		name += "="
	}
	if path, found := strings.CutPrefix(source, "sqlite:"); found {
		return name + "sqlite:" + relativeTo(folder, path)
	}
	return name + relativeTo(folder, source)
}
