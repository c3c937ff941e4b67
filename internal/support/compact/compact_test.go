package compact

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
)

type sample struct {
	Text         string
	Signed       int
	Small        uint8
	Fraction     float64
	Yes, No      bool
	At, Never    time.Time
	V4, V6, None netip.Addr
	End          netip.AddrPort
	Nil, Empty   []int
	Nested       [][]string
	Next, Absent *sample
}

func TestAValueComesBackAsItWas(t *testing.T) {
	want := sample{Text: "not UTF-8: \xff\x00" + strings.Repeat("x", 300), Signed: -1 << 40, Small: 255, Fraction: -0.001, Yes: true,
		At: time.Unix(1772442000, 999999999).UTC(), V4: netip.MustParseAddr("192.0.2.1"), V6: netip.MustParseAddr("::ffff:192.0.2.1"),
		End: netip.MustParseAddrPort("[fe80::1%eth0]:5060"), Empty: []int{}, Nested: [][]string{nil, {""}, {"a", "b"}}, Next: &sample{}}
	var got sample
	if Read(string(Append(nil, &want, Reflected)), &got, Reflected); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

type linked struct {
	first, same, other, none *string
	counter                  *int
}

func codeLinked(c *Coder, l *linked) {
	for _, p := range []**string{&l.first, &l.same, &l.other, &l.none} {
		Shared(c, p, func(c *Coder, s *string) { c.Values(s) })
	}
	Kept(c, &l.counter)
}

func TestPointersKeepTheirMeaning(t *testing.T) {
	text, counter := new("text"), new(int)
	var got linked
	Unpack(new(Room), Pack(&Packer{}, &linked{first: text, same: text, other: new("text"), counter: counter}, codeLinked), &got, codeLinked)
	if *got.first != "text" || got.first != got.same || got.first == got.other || got.none != nil || got.counter != counter {
		t.Errorf("got %+v", got)
	}
}

func TestWhatValuesShareIsKeptOnce(t *testing.T) {
	var common strings.Builder
	for n := range 300 {
		fmt.Fprintf(&common, "%x", uint32(n*n)*2654435761)
	}
	code := func(c *Coder, s *string) { c.Values(s) }
	var packer Packer
	var all []Packed
	for n := range 100 {
		all = append(all, Pack(&packer, new(fmt.Sprint(n, common.String())), code))
	}
	for n, p := range all {
		var got string
		if Unpack(new(Room), p, &got, code); got != fmt.Sprint(n, common.String()) {
			t.Fatalf("value %d came back as %q", n, got)
		}
	}
	if first, last := len(all[0].data), len(all[99].data); last > first/10 {
		t.Errorf("the first takes %d bytes, and the last still %d", first, last)
	}
}
