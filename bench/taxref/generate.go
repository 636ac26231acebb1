// Package taxref generates a workload in the shape of TAXREF, the French taxonomic register on which
// Morph-xR2RML was measured: the data, a mapping, and queries with the answers that they must give.
//
// It is not a supported API; use package jobs.
package taxref

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// MinScale is the least scale that has room for every rank, and for the synonyms that the queries expect.
const MinScale = 0.002

// Data is a generated register: a tree of taxa, and their synonyms.
type Data struct {
	seed uint64
	// names holds the taxa, each after its parent, and then the synonyms.
	names []name
	taxa  int
}

// name is one document.
type name struct {
	code int32
	// taxon and parent are indexes of names. A taxon refers to itself; the root and the synonyms have parent -1.
	taxon, parent int32
	synonyms      int32
	rank          uint8
	// habitat is 0 where none is known.
	habitat    uint8
	vernacular bool
	// statuses has a letter for each territory, or 0.
	statuses [len(territories)]byte
}

// Generate makes a register. Scale 1 has the paper's figures, whatever the seed.
func Generate(scale float64, seed uint64) (*Data, error) {
	if !(scale >= MinScale && scale <= 1000) {
		return nil, fmt.Errorf("taxref: scale %v is not between %v and 1000", scale, MinScale)
	}
	g := generator{Data: &Data{seed: seed}, scale: scale, random: rand.New(rand.NewPCG(seed, 0))}
	g.growTree()
	g.spreadStatuses()
	g.addSynonyms()
	g.assignCodes()
	return g.Data, nil
}

type generator struct {
	*Data
	scale  float64
	random *rand.Rand
	// firstSpecies is the index of the first of three species that the queries name.
	firstSpecies int
}

func (g *generator) scaled(full int) int { return max(1, int(math.Round(float64(full)*g.scale))) }

// skewed picks from [from, to), the low end most often, so that some genera are large and most are small.
func (g *generator) skewed(from, to int) int {
	u := g.random.Float64()
	return from + int(u*u*float64(to-from))
}

func (g *generator) rankSizes() []int {
	sizes := make([]int, len(ranks))
	left := g.scaled(fullTaxa)
	for i, rank := range ranks {
		sizes[i] = g.scaled(rank.taxa)
		if i == 0 {
			sizes[i] = 1
		}
		left -= sizes[i]
	}
	sizes[slices.IndexFunc(ranks, func(r rank) bool { return r.code == species })] += left
	return sizes
}

// growTree hangs each taxon below one of the last principal rank, or of a rank between that and its own.
func (g *generator) growTree() {
	principalStart := 0
	for level, size := range g.rankSizes() {
		start := len(g.names)
		for range size {
			parent := -1
			if level > 0 {
				parent = g.skewed(principalStart, start)
			}
			g.names = append(g.names, name{
				taxon: int32(len(g.names)), parent: int32(parent), rank: uint8(level),
				habitat: g.pickHabitat(), vernacular: g.random.IntN(4) == 0,
			})
		}
		if ranks[level].principal {
			principalStart = start
		}
		if ranks[level].code == species {
			g.firstSpecies = start
		}
	}
	g.taxa = len(g.names)
}

func (g *generator) pickHabitat() uint8 {
	draw, i := g.random.IntN(100), 0
	for ; draw >= habitats[i].percent; i++ {
		draw -= habitats[i].percent
	}
	return uint8(i + 1)
}

func (g *generator) spreadStatuses() {
	for t, territory := range territories {
		present := g.scaled(territory.present)
		for i, taxon := range g.random.Perm(g.taxa)[:g.scaled(territory.statuses)] {
			status := byte('P')
			if i >= present {
				status = otherStatuses[g.random.IntN(len(otherStatuses))]
			}
			g.names[taxon].statuses[t] = status
		}
	}
}

func (g *generator) addSynonyms() {
	for range manySynonyms {
		g.addSynonym(g.firstSpecies + 1)
	}
	g.addSynonym(g.firstSpecies + 2)
	g.addSynonym(g.firstSpecies + 2)
	for len(g.names) < g.taxa+g.scaled(fullSynonyms) {
		if g.random.IntN(10) == 0 {
			g.addSynonym(g.random.IntN(g.firstSpecies))
		} else {
			g.addSynonym(g.skewed(g.firstSpecies+3, g.taxa))
		}
	}
}

// addSynonym gives the synonym its taxon's rank, and often its habitat, which a mapping's filters must ignore.
func (g *generator) addSynonym(taxon int) {
	of := &g.names[taxon]
	of.synonyms++
	synonym := name{taxon: int32(taxon), parent: -1, rank: of.rank, vernacular: of.vernacular}
	if g.random.IntN(3) == 0 {
		synonym.habitat = of.habitat
	}
	g.names = append(g.names, synonym)
}

// assignCodes draws distinct codes with gaps between them, so that their order says nothing of the tree.
func (g *generator) assignCodes() {
	named := []int{codeLookedUp, codeManySynonyms, codeTwoSynonyms}
	codes := slices.DeleteFunc(g.random.Perm(len(g.names)*17/10), func(code int) bool {
		return code == 0 || slices.Contains(named, code)
	})
	for i := range g.names {
		g.names[i].code = int32(codes[i])
	}
	for i, code := range named {
		g.names[g.firstSpecies+i].code = int32(code)
	}
}
