package gtfs

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func documents(t *testing.T, scale float64, seed uint64) map[string][]bson.D {
	t.Helper()
	data, err := Generate(scale, seed)
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]bson.D{}
	for _, collection := range data.Collections() {
		all[collection.Name] = slices.Collect(collection.Documents)
	}
	return all
}

func TestAUnitOfScaleHasTheBenchmarksSizes(t *testing.T) {
	all := documents(t, 1, 1)
	for name, want := range map[string]int{
		"ROUTES": 13, "TRIPS": 130, "STOPS": 1260, "STOP_TIMES": 2350, "FREQUENCIES": 900, "SHAPES": 26 * 1700,
	} {
		if got := len(all[name]); got < want*98/100 || got > want*102/100 {
			t.Errorf("%s has %d rows, want about %d", name, got, want)
		}
	}
}

func TestTheSeedDecidesTheData(t *testing.T) {
	stops := func(seed uint64) []bson.D { return documents(t, MinScale, seed)["STOPS"] }
	if !cmp.Equal(stops(1), stops(1)) || cmp.Equal(stops(1), stops(2)) {
		t.Error("want equal data from equal seeds, and only from them")
	}
}
