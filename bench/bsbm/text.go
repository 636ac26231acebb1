package bsbm

import (
	"math/rand/v2"
	"strings"
	"time"
)

// today is the benchmark's current date.
var today = time.Date(2008, time.June, 20, 0, 0, 0, 0, time.UTC)

func daysAgo(random *rand.Rand, least, most int) time.Time {
	return today.AddDate(0, 0, -least-random.IntN(most-least+1))
}

func dictionary(random *rand.Rand) []string {
	const consonants, vowels = "bcdfghklmnprstvz", "aeiou"
	words := make([]string, 20_000)
	for i := range words {
		var word []byte
		for range 2 + random.IntN(3) {
			word = append(word, consonants[random.IntN(len(consonants))], vowels[random.IntN(len(vowels))])
		}
		words[i] = string(word)
	}
	return words
}

func (d *Data) sentence(random *rand.Rand, least, most int) string {
	words := make([]string, least+random.IntN(most-least+1))
	for i := range words {
		words[i] = d.words[random.IntN(len(d.words))]
	}
	return strings.Join(words, " ")
}

// countries has each country as many times as it has twentieths of the world.
var countries = strings.Fields("US US US US US US US US GB GB JP JP CN CN DE FR ES RU KR AT")

var (
	languages  = strings.Fields("en ja zh de fr es ru ko")
	languageOf = map[string]string{
		"US": "en", "GB": "en", "JP": "ja", "CN": "zh", "DE": "de", "FR": "fr", "ES": "es", "RU": "ru", "KR": "ko", "AT": "de",
	}
)

func country(random *rand.Rand) string { return countries[random.IntN(len(countries))] }
