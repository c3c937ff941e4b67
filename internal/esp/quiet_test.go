package esp

import (
	"net/netip"
	"testing"
	"time"

	"imscheck/internal/capture"
)

func TestAnSAThatHasRestedOpensItsNextPacket(t *testing.T) {
	for _, ealg := range []string{"aes-cbc", "des-ede3-cbc", "null", "aes-gcm"} {
		f, got := newFixture(ealg), &record{}
		f.giveKey()
		link := NewTable(f.ring, 1<<20).NewLink(got)
		link.table.sas = restFrom
		link.Agree(f.agreement)
		for i := range f.packets {
			link.Receive(&f.packets[i])
			link.CheckTimers(f.packets[i].Time.Add(2*restAfter), false)
			if o := got.opened[i].sa.opener; !o.resting || o.block != nil || o.aead != nil {
				t.Fatalf("%s: the SA of packet %d keeps its expanded keys", ealg, i)
			}
			if !got.opened[i].Verified() {
				t.Errorf("%s: packet %d was not verified", ealg, i)
			}
		}
	}
}

func TestOnlySAsThatWereReplacedTwiceAreForgotten(t *testing.T) {
	ue, network := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	link, now := NewTable(NewKeyring(), 0).NewLink(&record{}), capture.Time(1)
	agree := func(identity string, spi uint32, used bool) {
		now = now.Add(time.Hour)
		at := capture.Stamp{Frame: int(spi), Time: now}
		link.Agree(&Agreement{Stamp: at, UE: ue, Network: network, Identity: identity, NetworkSPIs: []uint32{spi, spi + 1}, UESPIs: []uint32{spi + 2, spi + 3}})
		if used {
			link.find(saKey{network, spi}).seq.note(1, at)
		}
	}
	want := map[uint32]bool{10: true, 20: false, 30: false, 40: true, 50: true, 60: true}
	agree("neighbour", 10, true)
	for spi := uint32(20); spi <= 60; spi += 10 {
		agree("phone", spi, spi != 60) // its last try failed
	}
	link.ForgetReplaced(now)
	for spi, kept := range want {
		if got := link.find(saKey{ue, spi + 2}) != nil; got != kept {
			t.Errorf("the SAs of %d are kept: %t", spi, got)
		}
	}
}
