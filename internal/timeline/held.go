package timeline

import (
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// unpackedMessages is how many of a capture's latest messages are sure to stay parsed.
// A UE that has waited longer than that keeps its own compressed.
const unpackedMessages = 2048

// held is the SIP of a UE that waits to be judged, in the order that it came.
type held struct {
	packed   []compact.Packed
	unpacked []sighting // these follow the packed ones
	count    int
	size     int          // of their texts
	since    capture.Time // of the first
	// serial counts the messages of the capture up to the first unpacked one.
	serial int
	// leftAt is the count at the UE's latest REGISTER if that asks to de-register, or else 0.
	leftAt int
}

// packing is what the directory needs in order to pack the UEs that have waited longest.
type packing struct {
	given               int      // messages, to all UEs
	waiting             []waiter // the earliest first
	backlogs, histories compact.Packer
}

// waiter is a UE as of its first unpacked message.
type waiter struct {
	ue     *UE
	serial int
}

func (d *Directory) hold(u *UE, s sighting) {
	h := &u.held
	if d.given++; len(h.unpacked) == 0 {
		h.serial, d.waiting = d.given, append(d.waiting, waiter{u, d.given})
	}
	if h.count == 0 {
		h.since = s.Time
	}
	h.unpacked, h.count, h.size = append(h.unpacked, s), h.count+1, h.size+len(s.Raw)
	if s.fromUE && s.IsRequest() && s.Method == sip.REGISTER {
		if h.leftAt = 0; asksToLeave(s.Message) {
			h.leftAt = h.count
		}
	}
}

// TakeUnpacked returns the UEs whose messages it is time to pack.
func (d *Directory) TakeUnpacked() []*UE {
	var due []*UE
	for len(d.waiting) > 0 && d.given-d.waiting[0].serial >= unpackedMessages {
		if w := d.waiting[0]; w.ue.held.serial == w.serial { // else it has been judged since
			due = append(due, w.ue)
		}
		d.waiting[0], d.waiting = waiter{}, d.waiting[1:]
	}
	return due
}

// Pack compresses the messages that wait to be judged, which changes nothing but their size. UEs may be packed in parallel.
func (u *UE) Pack() {
	h := &u.held
	h.packed, h.unpacked = append(h.packed, compact.Pack(&u.directory.backlogs, &h.unpacked, (*storage)(nil).codeSightings)), nil
}

// codeSightings takes the room for what it reads from the storage. It writes without one.
func (room *storage) codeSightings(c *compact.Coder, all *[]sighting) {
	compact.Slice(c, all, func(c *compact.Coder, s *sighting) {
		if c.Bool(&s.fromUE); c.IsReading() {
			s.SIP = room.newMessage()
		}
		codeMessage(c, s.SIP)
	})
}

// latest returns the last n messages, or all if there are fewer. They must not be changed.
func (h *held) latest(n int) []sighting {
	parts, count := [][]sighting{h.unpacked}, len(h.unpacked)
	for i := len(h.packed) - 1; i >= 0 && count < n; i-- {
		part := compact.Unpack(h.packed[i], new(storage).codeSightings)
		parts, count = append(parts, part), count+len(part)
	}
	messages := h.unpacked
	if len(parts) > 1 {
		slices.Reverse(parts)
		messages = slices.Concat(parts...)
	}
	return messages[max(count-n, 0):]
}

func (h *held) all() []sighting { return h.latest(h.count) }

// Held is the number of messages that wait to be judged.
func (u *UE) Held() int { return u.held.count + len(u.exchanges) }

// HeldSince returns the time of the first SIP message that waits to be judged, and whether there is one.
func (u *UE) HeldSince() (capture.Time, bool) { return u.held.since, u.held.count > 0 }

// HasLeft reports whether the latest REGISTER among the last few messages asks to de-register.
func (u *UE) HasLeft() bool {
	const few = 8
	return u.held.leftAt > 0 && u.held.count-u.held.leftAt < few
}
