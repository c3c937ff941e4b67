package compact

import (
	"strings"
	"testing"
)

func TestOnlyADetachedTextOutlastsItsRoom(t *testing.T) {
	var room Room
	room.Reserve(64)
	lent := room.Copy("Call-ID: abc")
	detached, foreign := lent[9:], "constant"
	room.Detach(&detached)
	room.Detach(&foreign)
	if lent != "Call-ID: abc" {
		t.Fatalf("got %q", lent)
	}
	if room.Clear(); lent != strings.Repeat("\x00", len(lent)) || detached != "abc" || foreign != "constant" {
		t.Errorf("after Clear: %q, %q and %q", lent, detached, foreign)
	}
}

func TestGrowingMovesNothingThatWasLent(t *testing.T) {
	var room Room
	var stock Stock[int]
	var texts []string
	var numbers []*int
	for n := range 100 {
		texts, numbers = append(texts, room.Copy(strings.Repeat("x", n))), append(numbers, stock.Copy(&n))
	}
	for n := range 100 {
		if texts[n] != strings.Repeat("x", n) || *numbers[n] != n {
			t.Fatalf("number %d is now %q and %d", n, texts[n], *numbers[n])
		}
	}
	if stock.Clear(); *stock.New() != 0 {
		t.Error("a new value is not zero")
	}
}
