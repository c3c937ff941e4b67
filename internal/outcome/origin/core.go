// Package origin follows a failure back from the UE's leg into the core: along
// the SIP legs, and into Cx and Rx. It keeps only what failed or was released,
// indexed by what can tie it to a UE's message.
package origin

import (
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/support/limits"
	"imscheck/report"
)

// Core is what the capture shows of the legs behind the P-CSCF. Its zero value is
// ready. Any number of goroutines may trace while none adds, settles or forgets.
type Core struct {
	legs      index[*leg]
	exchanges index[*exchange]

	sipRequests      waiting[transaction, *pendingRequest]
	diameterRequests waiting[exchangeID, *exchange]
	// failed has the latest Diameter exchanges that failed, for the answers that relays pass on.
	failed   recent[exchangeID, *exchange]
	sessions recent[string, []tie]
	// hasSIP is set once a leg between two nodes has been seen.
	hasSIP bool
}

// silence is how long a request goes without any answer before it counts as unanswered.
const silence = 4 * time.Second

// Settle files the requests that have had no answer. It must come before tracing.
func (c *Core) Settle(now capture.Time) {
	c.sipRequests.expire(func(r *pendingRequest) bool { return now.Sub(r.Time) > r.patience() }, c.fileUnanswered)
	c.diameterRequests.expire(func(x *exchange) bool { return now.Sub(x.start()) > silence }, func(x *exchange) { c.exchanges.add(x) })
}

// Finish is Settle at the end of the capture, which may come right after a timer shorter than silence.
func (c *Core) Finish(end capture.Time) {
	const shortestTimer = time.Second
	c.Settle(end.Add(silence - shortestTimer))
}

// HasSIP reports whether the capture has shown a SIP leg between two nodes.
func (c *Core) HasSIP() bool { return c.hasSIP }

// Forget drops what is from before a time, since no UE that is still to be judged can have met it.
func (c *Core) Forget(before capture.Time) {
	c.legs.forget(before)
	c.exchanges.forget(before)
}

// HasShed reports whether a limit made it give up failures.
func (c *Core) HasShed() bool { return c.legs.shed || c.exchanges.shed }

// hop is one message of the core.
type hop struct {
	capture.Stamp
	src, dst netip.AddrPort
	label    string
}

func hopOf(w *decode.Wire, label string) hop { return hop{w.Stamp, w.Src, w.Dst, label} }

func (h hop) isSeen() bool { return h.Frame > 0 }

func (h hop) public(protocol string, failure bool) report.Hop {
	return report.Hop{Frame: h.Frame, Time: h.Time.UTC(), From: h.src.String(), To: h.dst.String(), Protocol: protocol, Message: h.label, Failure: failure}
}

// record is something that an index holds.
type record interface {
	at() capture.Time
	keys() []tie
}

// index finds records by a tie and a period, without a look at any others.
type index[R record] struct {
	byTie map[tie][]R // in the order of time
	all   []R
	shed  bool
}

func (x *index[R]) add(r R) {
	if len(x.all) >= limits.CoreFailures {
		x.rebuild(x.all[len(x.all)/2:])
		x.shed = true
	}
	if x.byTie == nil {
		x.byTie = map[tie][]R{}
	}
	x.all = append(x.all, r)
	for _, key := range r.keys() {
		list := x.byTie[key]
		x.byTie[key] = slices.Insert(list, after(list, r.at()), r)
	}
}

// after returns the place of the first record that is later than a time.
func after[R record](list []R, t capture.Time) int {
	i, _ := slices.BinarySearchFunc(list, t, func(r R, t capture.Time) int {
		if r.at() <= t {
			return -1
		}
		return 1
	})
	return i
}

// mostCandidates bounds the records of one tie that are weighed for one step back.
const mostCandidates = 64

// between returns the last records with a tie in a period.
func (x *index[R]) between(key tie, from, to capture.Time) []R {
	list := x.byTie[key]
	end := after(list, to)
	return list[min(max(after(list, from-1), end-mostCandidates), end):end]
}

// forget waits until half is stale, so that all the rebuilding takes linear time.
func (x *index[R]) forget(before capture.Time) {
	if len(x.all) > 0 && x.all[len(x.all)/2].at() < before {
		x.rebuild(slices.DeleteFunc(x.all, func(r R) bool { return r.at() < before }))
	}
}

func (x *index[R]) rebuild(kept []R) {
	x.byTie, x.all = nil, nil
	for _, r := range kept {
		x.add(r)
	}
}
