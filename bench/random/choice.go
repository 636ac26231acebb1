package random

import "math/rand/v2"

// dice adds ways to choose to a source of randomness.
type dice struct{ *rand.Rand }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func (d dice) pick(texts ...string) string { return oneOf(d.Rand, texts) }

// between includes both ends.
func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

// several calls generate between least and most times.
func (d dice) several(least, most int, generate func() string) []string {
	texts := make([]string, d.between(least, most))
	for i := range texts {
		texts[i] = generate()
	}
	return texts
}

// option is a way to generate a text, and how often it is taken.
type option struct {
	weight   int
	generate func() string
}

func (d dice) choose(options ...option) string {
	total := 0
	for _, o := range options {
		total += o.weight
	}
	chosen := 0
	for left := d.IntN(total); left >= options[chosen].weight; chosen++ {
		left -= options[chosen].weight
	}
	return options[chosen].generate()
}

// from returns the generator that picks one of the texts.
func (d dice) from(texts ...string) func() string { return func() string { return d.pick(texts...) } }

// sometimes returns the text or nothing.
func (d dice) sometimes(percent int, text string) string {
	if d.chance(percent) {
		return text
	}
	return ""
}

// subset returns between least and most of the items, in any order.
func subset[T any](d dice, items []T, least, most int) []T {
	var chosen []T
	for _, i := range d.Perm(len(items))[:min(d.between(least, most), len(items))] {
		chosen = append(chosen, items[i])
	}
	return chosen
}
