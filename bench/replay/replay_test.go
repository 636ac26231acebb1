package replay

import (
	"fmt"
	"testing"
)

func TestFaultyPatchesAreRefused(t *testing.T) {
	patch := func(seq int, lines string) string {
		return fmt.Sprintf("H id <urn:quadrille:f:%d> .\nTX .\n%sTC .\n", seq, lines)
	}
	first := patch(1, "A x .\n")
	for name, text := range map[string]string{
		"gap": first + patch(3, "A y .\n"), "repeat": first + patch(1, "A y .\n"), "torn": first + first[:len(first)-2],
		"present": first + patch(2, "A x .\n"), "absent": first + patch(2, "D y .\n"), "twice": first + patch(2, "D x .\nA x .\n"),
	} {
		if _, err := Text([]byte(text)); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	g, err := Text([]byte(first))
	if err != nil || g.Equals([]byte("x .\n")) != nil || g.Equals(nil) == nil || g.Equals([]byte("x .\ny .\n")) == nil {
		t.Errorf("one patch gives %v, %v", g, err)
	}
}
