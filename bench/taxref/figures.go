package taxref

// The figures of TAXREF 9, from section 6 of Michel et al., "Bridging the Semantic Web and NoSQL Worlds:
// Generic SPARQL Query Translation and Application to MongoDB". What the paper does not give is invented.
const (
	fullTaxa     = 227_224
	fullSynonyms = 257_965

	// The taxa that the paper's queries name.
	codeLookedUp     = 60587
	codeManySynonyms = 95372
	codeTwoSynonyms  = 60585
	manySynonyms     = 164
)

// territory is a field that holds a taxon's status there. Of its statuses, so many are "P", for present.
type territory struct {
	field             string
	statuses, present int
}

// territories hold 311,489 statuses, of which 260,631 are "P".
var territories = [...]territory{
	{"fr", 128_018, 107_037}, {"gf", 29_500, 24_665}, {"mar", 14_200, 11_873}, {"gua", 17_956, 15_013},
	{"sm", 3_100, 2_592}, {"sb", 2_900, 2_425}, {"spm", 4_835, 4_236}, {"may", 9_400, 7_859},
	{"reu", 23_800, 19_899}, {"epa", 3_300, 2_759}, {"taaf", 4_700, 3_930}, {"pf", 24_600, 20_568},
	{"nc", 35_703, 29_851}, {"wf", 7_800, 6_522}, {"cli", 1_677, 1_402},
}

const otherStatuses = "BCDEIJMQSWXZ"

// rank is a level of the tree, with its number of taxa at scale 1. Every lineage has the principal ranks.
type rank struct {
	code      string
	taxa      int
	principal bool
}

// species is the rank that takes all the taxa that the others leave.
const species = "ES"

// ranks go from the root down.
var ranks = []rank{
	{"SPRG", 1, true}, {"KD", 7, true}, {"SSRG", 12, false}, {"IFRG", 14, false},
	{"PH", 90, true}, {"SBPH", 60, false}, {"IFPH", 20, false}, {"DV", 25, false}, {"SBDV", 15, false},
	{"SPCL", 25, false}, {"CLAD", 40, false},
	{"CL", 280, true}, {"SBCL", 170, false}, {"IFCL", 45, false}, {"LEG", 5, false}, {"SPOR", 110, false},
	{"COH", 10, false},
	{"OR", 1_300, true}, {"SBOR", 420, false}, {"IFOR", 130, false}, {"SPFM", 700, false},
	{"FM", 7_200, true}, {"SBFM", 1_900, false}, {"TR", 1_500, false}, {"SSTR", 250, false},
	{"GN", 41_000, true}, {"SSGN", 900, false}, {"SC", 80, false}, {"SBSC", 20, false}, {"SR", 10, false},
	{"SSER", 5, false}, {"AGES", 60, false},
	{species, 0, true}, {"SMES", 15, false}, {"MES", 10, false}, {"SSES", 11_500, false}, {"NAT", 20, false},
	{"VAR", 3_400, false}, {"SVAR", 25, false}, {"FO", 600, false}, {"SSFO", 10, false}, {"FOES", 10, false},
	{"LIN", 5, false}, {"CLO", 5, false}, {"RACE", 30, false}, {"CAR", 40, false}, {"MO", 10, false},
	{"AB", 15, false},
}

// habitat is a code, numbered from 1, that stands for one or two environments.
type habitat struct {
	percent      int
	environments []string
}

var habitats = []habitat{
	{24, []string{"sea"}}, {6, []string{"freshwater"}}, {56, []string{"land"}},
	{2, []string{"sea", "freshwater"}}, {3, []string{"sea", "land"}}, {1, []string{"brackish"}},
	{4, []string{"land", "freshwater"}}, {4, []string{"land", "freshwater"}},
}
