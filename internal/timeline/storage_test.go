package timeline

import (
	"testing"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/testing/synth"
)

// A message between two addresses that both prove to be UEs later is held by both, and they are judged in parallel.
func TestTwoTimelinesShareNoMessage(t *testing.T) {
	d := NewDirectory(synth.New(synth.Config{}).Address())
	m := decoded(t, synth.Case("8.1", synth.Config{}))[0]
	sender, receiver := d.newUE(m.Src.Addr()), d.newUE(m.Dst.Addr())
	d.hold(sender, sighting{m, true})
	d.hold(receiver, sighting{m, false})

	var one, other storage
	sent, received := one.take(&sender.held)[0], other.take(&receiver.held)[0]
	if sent.Message == received.Message || sent.Message == m.Message {
		t.Error("a message that has a memo can be reached from another UE")
	}
	if sent.Wire != m.Wire || sent.Get(sip.From) != m.Get(sip.From) || !sent.fromUE || received.fromUE {
		t.Errorf("the message has changed: %+v", sent)
	}
	if one.Clear(); sender.held.all()[0].Raw != m.Raw {
		t.Error("the UE holds a message of the storage, which the next timeline overwrites")
	}
}
