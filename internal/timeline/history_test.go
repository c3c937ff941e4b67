package timeline

import (
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/support/compact"
	"imscheck/internal/testing/synth"
)

// A field that is added and not listed would be lost only in a long capture.
func TestEveryFieldOfTheStateIsPacked(t *testing.T) {
	source, err := os.ReadFile("history.go")
	if err != nil {
		t.Fatal(err)
	}
	leftOut := []string{"call.Events", "call.start", "call.snapshots"}
	for variable, of := range map[string]reflect.Type{"h": reflect.TypeFor[history](), "r": reflect.TypeFor[Registration](), "a": reflect.TypeFor[Agreement](),
		"call": reflect.TypeFor[Call](), "d": reflect.TypeFor[Dialog](), "w": reflect.TypeFor[decode.Wire](), "at": reflect.TypeFor[capture.Stamp]()} {
		for field := range of.Fields() {
			name := variable + "." + field.Name
			isListed := slices.ContainsFunc([]string{",", ")", "}"}, func(next string) bool { return strings.Contains(string(source), "&"+name+next) })
			if !isListed && !slices.Contains(leftOut, name) {
				t.Errorf("history.go does not list %s of %s", field.Name, of)
			}
		}
	}
}

func TestTheStateComesBackAsItWas(t *testing.T) {
	r := synth.Case("8.2", synth.Config{})
	r.Authenticate(r.Refresh(), 3600)
	r.Speak()
	r.Accept(r.Refresh(), 3600)
	r.Drop(">REGISTER#8") // so that the latest REGISTER is made from its response
	line := timelineOf(t, r)
	want := line.state
	want.calls = line.liveCalls()
	if len(want.calls) != 2 || want.normal.Old == nil || !want.normal.Previous.Source().IsEcho {
		t.Fatalf("the run does not lead to the state that is to be tested: %+v", want)
	}
	line.Commit()
	for _, e := range line.Events {
		e.UseMemo(nil)
	}
	got := line.UE.pastState(new(compact.Room))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got.normal, want.normal)
	}
	if got.normal.Current.Challenge != got.normal.Challenge || got.normal.Accepted.ESP != want.normal.Accepted.ESP {
		t.Error("what was one thing has become two")
	}
}

func TestPackedMessagesAreHeldAsTheyCame(t *testing.T) {
	messages := decoded(t, synth.Case("8.3", synth.Config{TCP: true}))
	want, d := directoryOf(messages).Active()[0], directoryOf(nil)
	for i, m := range messages {
		if d.AddSIP(m); i%4 == 3 {
			d.Active()[0].Pack()
		}
	}
	got := d.Active()[0]
	for n := range len(messages) + 2 {
		if !reflect.DeepEqual(got.held.latest(n), want.held.latest(n)) {
			t.Errorf("the latest %d differ", n)
		}
	}
	if since, _ := got.HeldSince(); len(got.held.packed) == 0 || got.Held() != len(messages) || since != messages[0].Time || !got.HasLeft() {
		t.Errorf("it holds %+v", got.held)
	}
}

func TestAQuietUEKeepsLittle(t *testing.T) {
	const ues, mostBytes = 1000, 3000 // its messages alone have 7,000
	heap := func() int {
		runtime.GC()
		runtime.GC() // pools are emptied by the second
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	d := directoryOf(nil)
	register := func(first int) {
		for n := first; n < first+ues; n++ {
			for _, m := range decoded(t, synth.Case("8.1", synth.Config{Number: n})) {
				m.ESP = nil // what that points to belongs to the decoder
				d.AddSIP(m)
			}
			Track(d.Active()[n], 0, d.Active()[n].Last).Commit()
			d.TakeUnpacked() // none is left to pack, but their pages come free
		}
	}
	register(0)
	before := heap()
	register(ues)
	if each := (heap() - before) / ues; each > mostBytes || d.Count() != 2*ues {
		t.Errorf("each of %d UEs takes %d bytes", d.Count(), each)
	}
}
