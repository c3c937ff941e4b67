package decode

import (
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/esp"
	"imscheck/internal/support/limits"
	"imscheck/internal/support/parallel"
)

// shardCount is fixed, so that nothing depends on the number of cores.
const shardCount = 16

const (
	timersEvery = 30 * time.Second
	// A link is forgotten after this long without a packet. One with SAs
	// outlasts the longest registration that a UE asks for.
	linkLife       = 10 * time.Minute
	securedLife    = 800000 * time.Second
	connectionLife = 2 * time.Minute
)

// Options says what a Decoder keeps beside messages.
type Options struct {
	KeepSAs, KeepPlaintext bool
}

// Decoder shares the traffic out by pair of addresses, so that shards have no state in common.
type Decoder struct {
	shards        [shardCount]shard
	workers       int
	ring          *esp.Keyring
	timersChecked capture.Time
	spareStores   spareStores
}

// New returns a Decoder that uses up to workers goroutines. It adds the keys that it finds to ring.
func New(ring *esp.Keyring, workers int, options Options) *Decoder {
	d := &Decoder{workers: workers, ring: ring, spareStores: newSpareStores()}
	for i := range d.shards {
		d.shards[i] = shard{options: options, spare: make([][]byte, spares), spareStores: d.spareStores, links: map[pair]*link{}, tcpBudget: limits.TCPBudget / shardCount,
			esp: esp.NewTable(ring, limits.HeldESPBudget/shardCount)}
	}
	return d
}

// ForgetReplacedSAs bounds the SAs of each UE from now on. It is for a caller that does not
// hold messages for long, since it can then no longer ask about the traffic of those SAs.
func (d *Decoder) ForgetReplacedSAs() {
	for i := range d.shards {
		d.shards[i].forgetsSAs = true
	}
}

// pair is two addresses, the lower first.
type pair struct{ a, b netip.Addr }

func pairOf(a, b netip.Addr) pair {
	if b.Less(a) {
		return pair{b, a}
	}
	return pair{a, b}
}

func shardOf(d *capture.Datagram) int {
	a, b := d.Src.As16(), d.Dst.As16()
	word := func(half []byte) uint64 { return binary.BigEndian.Uint64(half) }
	const golden = 0x9e3779b97f4a7c15
	return int(((word(a[:])^word(b[:]))*golden + (word(a[8:]) ^ word(b[8:]))) * golden >> 60)
}

func (d *Decoder) eachShard(work func(*shard)) {
	parallel.Each(d.workers, shardCount, func(i int) { work(&d.shards[i]) })
}

// Decode takes in a batch of datagrams in capture order. now is the time that
// the capture has reached, and final is set for the last batch.
func (d *Decoder) Decode(batch []capture.Datagram, now capture.Time, final bool) Output {
	for i := range batch {
		s := &d.shards[shardOf(&batch[i])]
		s.queue = append(s.queue, &batch[i])
	}
	d.eachShard(func(s *shard) {
		for _, datagram := range s.queue {
			s.datagram(datagram)
		}
		s.copyNewlyUnpaired()
		clear(s.queue) // or they would keep their batch in memory
		s.queue = s.queue[:0]
	})
	d.shareTCPBudget()
	out := Output{SIP: make([]*SIP, 0, d.messagesFound()), spareStores: d.spareStores}
	timersDue := final || now.Sub(d.timersChecked).Abs() >= timersEvery
	if timersDue {
		d.timersChecked = now
	}
	d.collect(&out)
	d.settle(&out, now, false, timersDue)
	if final {
		d.settle(&out, now, true, true)
		d.dropLinks()
	}
	for i := range d.shards {
		d.shards[i].handOverStore(&out)
	}
	sortByFrame(out.SIP)
	slices.SortStableFunc(out.Diameter, func(a, b *Diameter) int { return cmp.Compare(a.Frame, b.Frame) })
	slices.SortStableFunc(out.Exchanges, func(a, b *Exchange) int { return cmp.Compare(a.Request.Frame, b.Request.Frame) })
	slices.SortStableFunc(out.Gaps, func(a, b *Gap) int { return cmp.Compare(a.Before.Frame, b.Before.Frame) })
	return out
}

// sortByFrame is a stable sort that looks at each message once, since another core has them in its cache.
func sortByFrame(messages []*SIP) {
	const placeBits = 24 // no batch has so many messages
	unsorted, keys := slices.Clone(messages), make([]int64, len(messages))
	for place, m := range messages {
		keys[place] = int64(m.Frame)<<placeBits | int64(place)
	}
	slices.Sort(keys)
	for i, key := range keys {
		messages[i] = unsorted[key&(1<<placeBits-1)]
	}
}

// shareTCPBudget evens out what the shards have left, since one has all the connections of a NAT or a load generator.
func (d *Decoder) shareTCPBudget() {
	left := 0
	for i := range d.shards {
		left += d.shards[i].tcpBudget
	}
	for i := range d.shards {
		share := left / (shardCount - i)
		d.shards[i].tcpBudget, left = share, left-share
	}
}

// settle retries held ESP and checks the timers, and does so again if that turned up more keys.
func (d *Decoder) settle(out *Output, now capture.Time, final, timersDue bool) {
	for version := -1; version != d.ring.Version(); {
		version = d.ring.Version()
		if timersDue || d.holdsESP() {
			d.eachShard(func(s *shard) {
				if s.retry(now, final); timersDue {
					s.checkTimers(now, final)
				}
			})
		}
		d.collect(out)
	}
}

// dropLinks leaves the SAs to the messages that came on them, so that they go as each UE is judged.
func (d *Decoder) dropLinks() {
	for i := range d.shards {
		s := &d.shards[i]
		s.links, s.ordered, s.spare, s.spareStores, s.spareConnections = nil, nil, nil, nil, nil
	}
	d.spareStores = nil
}

func (d *Decoder) messagesFound() (n int) {
	for i := range d.shards {
		n += len(d.shards[i].out.SIP)
	}
	return n
}

func (d *Decoder) holdsESP() bool {
	for i := range d.shards {
		if len(d.shards[i].waiting) > 0 {
			return true
		}
	}
	return false
}

func (d *Decoder) collect(out *Output) {
	for i := range d.shards {
		found := &d.shards[i].out
		for _, key := range slices.Concat(found.KeysIn401, found.KeysInCx) {
			d.ring.AddKey(key)
		}
		out.SIP = append(out.SIP, found.SIP...)
		out.Exchanges = append(out.Exchanges, found.Exchanges...)
		out.Gaps = append(out.Gaps, found.Gaps...)
		out.Diameter = append(out.Diameter, found.Diameter...)
		out.RTP = append(out.RTP, found.RTP...)
		out.KeysIn401 = append(out.KeysIn401, found.KeysIn401...)
		out.KeysInCx = append(out.KeysInCx, found.KeysInCx...)
		out.SAs = append(out.SAs, found.SAs...)
		out.Plaintexts = append(out.Plaintexts, found.Plaintexts...)
		clear(found.SIP)
		*found = Output{SIP: found.SIP[:0]}
	}
}

// Stats is to be called after the final batch.
func (d *Decoder) Stats() Stats {
	stats := Stats{Unopened: map[esp.Cause]int{}, Limits: map[string]int{}}
	for i := range d.shards {
		s := &d.shards[i]
		for kind, n := range s.gaps {
			stats.Gaps[kind] += n
		}
		for name, n := range s.limits {
			stats.Limits[name] += n
		}
		for _, u := range s.unopened {
			if u.Packets > 0 {
				stats.Unopened[u.Cause()] += u.Packets
				stats.Dropped += u.Dropped
			}
		}
		stats.Inner.Add(s.inner.Stats)
	}
	return stats
}
