package timeline

import (
	"slices"

	"imscheck/internal/support/compact"
)

// unpackedMessages is how many of a capture's latest messages are sure to stay as they came.
// A UE that has waited longer than that keeps its own compressed.
// In a larger crowd more of them come between those of one procedure, which are best packed together.
const unpackedMessages, mostUnpackedMessages = 4096, 16384

// packing is what the directory needs in order to pack the UEs that have waited longest.
type packing struct {
	given   int      // messages, to all UEs
	waiting []waiter // the earliest first
	// packedUpTo counts the capture's first messages, of which no UE has any unpacked.
	packedUpTo          int
	pages               []*page // the earliest first
	backlogs, histories compact.Packer
}

// waiter is a UE as of its first unpacked message.
type waiter struct {
	ue     *UE
	serial int
}

// page has a run of the capture's messages until they are packed, and then takes the next run.
type page struct {
	texts    compact.Room
	messages compact.Stock[heldMessage]
	size     int // of the texts
	// lastSerial counts the messages of the capture up to its last one.
	lastSerial int
}

const pageSize, usualMessage = 128 << 10, 800 // bytes

// lend returns a copy of the latest message that lasts until it has been packed.
func (p *packing) lend(s sighting) *heldMessage {
	if len(p.pages) == 0 || p.pages[len(p.pages)-1].size+len(s.Raw) > pageSize {
		p.turnPage()
	}
	last, source := p.pages[len(p.pages)-1], s.Source()
	last.size, last.lastSerial, source.Raw = last.size+len(s.Raw), p.given, last.texts.Copy(s.Raw)
	return last.messages.Copy(&heldMessage{s.Wire, source, s.fromUE})
}

func (p *packing) turnPage() {
	const mostSpare = 16 // a burst, as of ESP that opens late, leaves more
	spare := 0
	for spare < len(p.pages) && p.pages[spare].lastSerial <= p.packedUpTo {
		spare++
	}
	next := new(page)
	if spare > 0 {
		next = p.pages[0]
		p.pages = slices.Delete(p.pages, 0, max(spare-mostSpare, 1))
	}
	next.texts.Clear()
	next.messages.Clear()
	if len(p.pages) > 0 { // a small capture needs no whole page
		next.texts.Reserve(pageSize)
		next.messages.Reserve(pageSize / usualMessage)
	}
	next.size, p.pages = 0, append(p.pages, next)
}

// pageStillHas reports whether a page is sure to have the message with this serial, whether or not its UE has packed it.
func (p *packing) pageStillHas(serial int) bool { return serial > p.packedUpTo }

// TakeUnpacked returns the UEs whose messages it is time to pack. They must be packed before a message is added.
func (d *Directory) TakeUnpacked() []*UE {
	var due []*UE
	unpacked := min(max(unpackedMessages, len(d.active)/2), mostUnpackedMessages)
	d.packedUpTo = max(d.given-unpacked, d.packedUpTo)
	for len(d.waiting) > 0 && d.waiting[0].serial <= d.packedUpTo {
		if w := d.waiting[0]; w.ue.held.serial == w.serial { // else it has been judged since
			due = append(due, w.ue)
		}
		d.waiting[0], d.waiting = waiter{}, d.waiting[1:]
	}
	return due
}
