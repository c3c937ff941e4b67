package timeline

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/testing/synth"
)

// wipedTexts returns the way to each text inside a value that has been taken back from it.
func wipedTexts(v reflect.Value, way string, seen map[uintptr]bool) (found []string) {
	switch v.Kind() {
	case reflect.String:
		if strings.HasPrefix(v.String(), "\x00") {
			return []string{way}
		}
	case reflect.Pointer:
		if !v.IsNil() && !seen[v.Pointer()] {
			seen[v.Pointer()] = true
			return wipedTexts(v.Elem(), way, seen)
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			found = append(found, wipedTexts(v.Index(i), way, seen)...)
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			found = append(append(found, wipedTexts(key, way+" key", seen)...), wipedTexts(value, way, seen)...)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			found = append(found, wipedTexts(value, way+"."+field.Name, seen)...)
		}
	}
	return found
}

func TestTheDirectoryKeepsNothingThatWasLent(t *testing.T) {
	registerAt := func(minute int, address string) *synth.Run {
		return moveTo(digestPhone(1, time.Duration(minute)*time.Minute), netip.MustParseAddrPort(address))
	}
	phone := digestPhone(2, 0)
	d := directoryOf(decoded(t, synth.Case("12.12", synth.Config{Number: 3}), synth.Case("19.1.1", synth.Config{Number: 4}),
		phone, coreLeg(phone, netip.MustParseAddrPort("192.0.2.77:5060")), midCall(true, "<INVITE"),
		registerAt(0, "10.9.0.1:5060"), registerAt(10, "10.9.0.2:5060"), registerAt(20, "10.9.0.1:5060")))
	cameBack := false
	for _, u := range d.Active() {
		cameBack = cameBack || u.Away.Until != 0
	}
	if !cameBack || len(d.strays) == 0 {
		t.Fatal("the runs have no UE that comes back to its address, or no message of no UE")
	}
	d.memo = sip.Memo{} // it is of the last message
	if found := wipedTexts(reflect.ValueOf(d), "directory", map[uintptr]bool{}); len(found) > 0 {
		t.Errorf("it keeps a part of a message in %q", found)
	}
}

func TestAPageIsUsedAgainOnlyOnceItsMessagesArePacked(t *testing.T) {
	const phones = 4 * unpackedMessages / 8
	d := directoryOf(nil)
	var want []string
	for n := range phones {
		for _, m := range decoded(t, synth.Case("8.1", synth.Config{Number: n})) {
			lendTo(d, m)
			want = append(want, fmt.Sprint(m.Src, m.Raw))
		}
		for _, u := range d.TakeUnpacked() {
			u.Pack()
		}
	}
	size := 0
	for _, u := range d.Active() {
		for _, s := range u.held.all() {
			if got := fmt.Sprint(s.Src, s.Raw); got != want[0] {
				t.Fatalf("UE %d holds %q, want %q", u.Number, got, want[0])
			}
			want, size = want[1:], size+len(s.Raw)
		}
	}
	if len(want) > 0 || len(d.pages)*pageSize > size/2 {
		t.Errorf("%d messages are missing, and there are %d pages for %d bytes", len(want), len(d.pages), size)
	}
}
