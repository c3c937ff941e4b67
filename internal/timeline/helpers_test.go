package timeline

import (
	"net/netip"
	"slices"
	"testing"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/esp"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/testing/synth"
)

// decoded returns the messages of the runs in the order of time, as the decoder would give them.
func decoded(t testing.TB, runs ...*synth.Run) []*decode.SIP {
	t.Helper()
	var all []*synth.Message
	for _, r := range runs {
		all = append(all, r.Messages...)
	}
	slices.SortStableFunc(all, func(a, b *synth.Message) int { return a.At.Compare(b.At) })
	messages := make([]*decode.SIP, len(all))
	for i, m := range all {
		wire := decode.Wire{Stamp: capture.Stamp{Frame: i + 1, Time: capture.Time(m.At.UnixNano())}, Src: m.Path.Network, Dst: m.Path.UE, Transport: udp}
		spi := m.Path.ToUE
		if m.FromUE() {
			wire.Src, wire.Dst, spi = wire.Dst, wire.Src, m.Path.ToNetwork
		}
		if m.Path.TCP {
			wire.Transport = inet.TCP
		}
		if spi != 0 {
			wire.ESP = &esp.Protection{SPI: spi}
		}
		messages[i] = &decode.SIP{Wire: wire, Message: parsed(t, m.Text)}
	}
	return messages
}

func parsed(t testing.TB, text string) *sip.Message {
	t.Helper()
	m, err := sip.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func directoryOf(messages []*decode.SIP) *Directory {
	d := NewDirectory(netip.Addr{})
	for _, m := range messages {
		lendTo(d, m)
	}
	return d
}

// lendTo takes the message back at once, as the decoder does after its batch.
func lendTo(d *Directory, m *decode.SIP) {
	var store decode.Store
	defer store.Clear()
	lent := heldMessage{wire: m.Wire, source: m.Source()}
	d.AddSIP(lent.copyTo(&store).SIP)
}

// timelineOf is for a run whose messages all go to one UE.
func timelineOf(t *testing.T, r *synth.Run) *Timeline {
	t.Helper()
	ues := directoryOf(decoded(t, r)).Active()
	if len(ues) != 1 {
		t.Fatalf("%d UEs", len(ues))
	}
	return Track(ues[0], 0, ues[0].Last)
}

func requests(line *Timeline, method sip.Method) []*Event {
	return slices.DeleteFunc(slices.Clone(line.Events), func(e *Event) bool { return !e.Is(method) })
}

// aboveIPsec takes the ESP off a run.
func aboveIPsec(r *synth.Run) {
	for _, m := range r.Messages {
		m.Path.ToUE, m.Path.ToNetwork = 0, 0
	}
}

// startAt takes out what comes before a message.
func startAt(r *synth.Run, name string) {
	r.Messages = r.Messages[slices.Index(r.Messages, r.Find(name)):]
}
