// Package replay judges XCAP. It holds each request to its table, applies the
// writes that the server accepted to a copy of the simservs document, and judges a case on what is stored.
package replay

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/profile"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// The steps of C.29.1.
const (
	firstRequest   = "2"
	firstChallenge = "3a"
	firstAnswer    = "3b"
	activating     = "5"
	activated      = "6"
	deactivating   = "8"
	deactivated    = "9"
)

// replay judges HTTP exchanges in turn and keeps the document that they leave behind.
type replay struct {
	*check.Settings
	timeline *timeline.Timeline
	// of and record are the case and the result that the next exchange goes to.
	of     *script.Case
	record *record.Record

	doc *xcap.Document
	// challenges has the 401s that wait for the request to come again.
	challenges []*decode.Exchange
	realms     map[netip.AddrPort]string
	faultySeed bool
	taken      int // of the timeline's exchanges
}

func newReplay(t *timeline.Timeline, settings *check.Settings) *replay {
	return &replay{Settings: settings, timeline: t, doc: xcap.NewDocument(), realms: map[netip.AddrPort]string{}}
}

// HasXCAP reports whether the UE sent any XCAP request.
func HasXCAP(t *timeline.Timeline) bool { return slices.ContainsFunc(t.Exchanges, isXCAP) }

func isXCAP(x *decode.Exchange) bool { return decode.IsXCAP(x.Request.Message) }

// effect is what one exchange did.
type effect struct {
	*check.Request
	// stored is set for a write that the server accepted.
	stored bool
	// before has each service element as it stood, and changed the names of those that the write altered.
	before  map[string]string
	changed []string
}

// exchange judges a request, lists it with its response, and applies it to the document.
func (r *replay) exchange(x *decode.Exchange, number string) effect {
	o := effect{Request: &check.Request{Exchange: x, Document: r.doc, Realms: r.realms[x.Request.Dst], Inherits: r.faultySeed}}
	o.Before, r.taken = r.timeline.Exchanges[:r.taken], r.taken+1
	table, detail := r.Book.Bootstrapping, "GBA bootstrapping"
	if isXCAP(x) {
		o.Target, table = xcap.ParseTarget(x.Request.Target), r.Book.XCAPRequest
	}
	if challenge := r.takeChallenge(x); challenge != nil {
		o.Challenge = challenge.Response
	}
	registration := r.timeline.Registration()
	c := check.Context{Settings: r.Settings, Event: timeline.Event{Reg: registration, Scheme: registration.Scheme}, HTTP: o.Request, Timeline: r.timeline}
	verdict := c.Judge(&r.record.Sheet, number, table)
	if isXCAP(x) && r.Profile.Supports[profile.IR92] {
		c.Judge(&r.record.Sheet, number, r.Book.IR92ForXCAP) // it only warns
	}
	if isXCAP(x) {
		r.apply(&o, number)
		detail = o.describe(r.doc)
	}
	r.list(x.Request, number, verdict, detail)
	if x.Response == nil {
		r.noteSilence(&o, number)
		return o
	}
	if o.Status() == web.StatusUnauthorized {
		if r.keepChallenge(x); number == firstRequest {
			number = firstChallenge
		}
	}
	r.list(x.Response, number, report.Pass, "")
	return o
}

// noteSilence says that a server never responded, if the capture would have the response.
func (r *replay) noteSilence(o *effect, number string) {
	request := o.Request.Request
	due := request.Time.Add(timeline.TransactionTimeout)
	isRequirement := o.IsWrite() && r.Mode.FollowsScript() // the check of the document deals with that
	if isRequirement || r.timeline.End < due || check.WebGap(r.timeline, request.Time, due) != nil {
		return
	}
	r.record.Sheet.Add(check.Silence, request.Time, report.Finding{Level: report.LevelNote, Step: number, Frame: request.Frame,
		Cite: r.of.Ground, Message: fmt.Sprintf("The server never responded to the %s.", record.Shorten(request.Method))})
}

func (r *replay) list(m *decode.HTTP, number string, verdict report.Verdict, detail string) {
	r.record.Append(report.Step{Step: number, From: record.Party(m.Status == 0), Message: record.Shorten(m.Label()),
		Frame: m.Frame, Time: m.Time.UTC(), Verdict: verdict, Detail: check.Clean(detail)}, record.NoEvent)
}

func (r *replay) apply(o *effect, number string) {
	switch {
	case o.Request.Request.Method == web.MethodGet:
		r.seed(o)
	case o.IsWrite() && o.Status()/100 == 2:
		r.store(o, number)
	}
}

// seed takes in what the response to a GET shows of the document.
func (r *replay) seed(o *effect) {
	switch {
	case o.Status() == web.StatusNotFound:
		r.doc.Missing(&o.Target)
	case o.Status() == web.StatusOK && o.Unreadable(o.Response) == nil && o.Response.BodyErr == nil:
		if root, err := r.doc.ParseBody(&o.Target, o.Response.Body); err == nil && o.Target.CheckBody(root) != nil {
			r.faultySeed = true
		}
		r.doc.Put(&o.Target, o.Response.Body)
	}
}

func (r *replay) store(o *effect, number string) {
	request := o.Request.Request
	o.stored, o.before = true, map[string]string{}
	for _, name := range r.doc.Services() {
		o.before[name] = r.doc.Service(name).String()
	}
	switch err := o.Unreadable(request); {
	case request.Method == web.MethodDelete:
		r.doc.Delete(&o.Target)
	case err != nil:
		r.doc.Lose(&o.Target)
		r.record.Sheet.Add(check.OverLimit, request.Time, report.Finding{Step: number, Frame: request.Frame, Message: fmt.Sprintf("The body of the PUT was not read: %v.", err)})
	default:
		r.doc.Put(&o.Target, request.Body)
	}
	names := r.doc.Services()
	for name := range o.before {
		names = append(names, name)
	}
	slices.Sort(names)
	o.changed = slices.DeleteFunc(slices.Compact(names), func(name string) bool { return o.before[name] == r.doc.Service(name).String() })
}

// named returns the service element that the node selector names, or "" if it may be any.
func (o *effect) named() string {
	if steps := o.Target.Steps; o.Target.Err == nil && len(steps) > 1 && steps[1].Name.Local != "*" {
		return steps[1].Name.Local
	}
	return ""
}

// touches reports whether a write was aimed at one of the elements.
func (o *effect) touches(doc *xcap.Document, elements []string) bool {
	return isXCAP(o.Exchange) && o.IsWrite() && slices.ContainsFunc(elements, func(name string) bool { return o.isAimedAt(doc, name) })
}

// isAimedAt is false for a write of the whole document that left the element as it was and changed others.
func (o *effect) isAimedAt(doc *xcap.Document, element string) bool {
	if named := o.named(); named != "" {
		return named == element
	}
	if body := o.Request.Request.Body; !o.stored {
		return body == "" || strings.Contains(body, element)
	}
	exists := doc.Service(element).Exists
	rewritten := len(o.changed) == 0 && exists == xcap.Yes
	return slices.Contains(o.changed, element) || exists == xcap.Unknown || rewritten
}
