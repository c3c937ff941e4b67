package timeline

import (
	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// This file packs the state of a UE between two timelines. Each function must list every field of its type; a test holds them to that.

// pastState returns what the last commit left.
func (u *UE) pastState(texts *compact.Room) history {
	if u.history == nil {
		empty := &Registration{}
		return history{normal: empty, emergency: empty}
	}
	var past history
	compact.Unpack(texts, *u.history, &past, codeHistory)
	return past
}

func (u *UE) keepState(h history) {
	u.history = new(compact.Pack(&u.directory.histories, &h, codeHistory))
}

func codeHistory(c *compact.Coder, h *history) {
	compact.Shared(c, &h.normal, codeRegistration)
	compact.Shared(c, &h.emergency, codeRegistration)
	compact.Slice(c, &h.calls, codeCall)
	c.Values(&h.backoffs)
}

func codeRegistration(c *compact.Coder, r *Registration) {
	c.Values(&r.Scheme, &r.Live, &r.Ended, &r.Since, &r.MinExpires, &r.Bindings,
		&r.candidates, &r.withdrawn, &r.purpose, &r.reply, &r.opening, &r.status, &r.challengeAt)
	for _, m := range [...]**decode.SIP{&r.First, &r.Previous, &r.Answer, &r.Challenge, &r.Accepted, &r.Notified} {
		compact.Shared(c, m, codeMessage)
	}
	for _, a := range [...]**Agreement{&r.Temporary, &r.Current, &r.Old} {
		compact.Shared(c, a, codeAgreement)
	}
}

func codeAgreement(c *compact.Coder, a *Agreement) {
	c.Values(&a.Client, &a.Server)
	compact.Shared(c, &a.Challenge, codeMessage)
}

// codeCall leaves out the events, which end with their timeline.
func codeCall(c *compact.Coder, call *Call) {
	c.Values(&call.Method, &call.Package, &call.Emergency, &call.Kind, &call.id, &call.onEmergencyRegistration, &call.highestCSeq)
	compact.Kept(c, &call.latestSDP)
	compact.Slice(c, &call.dialogs, func(c *compact.Coder, d **Dialog) { compact.Shared(c, d, codeDialog) })
}

func codeDialog(c *compact.Coder, d *Dialog) {
	c.Values(&d.CallID, &d.LocalTag, &d.RemoteTag, &d.LocalURI, &d.RemoteURI, &d.Target, &d.OtherTarget, &d.RouteSets,
		&d.CSeq, &d.HighestCSeq, &d.Confirmed, &d.Focus, &d.Since, &d.ended)
	compact.Kept(c, &d.SDP)
	compact.Kept(c, &d.LatestSDP)
}

// codeMessage keeps only the text of a message, and parses it again.
func codeMessage(c *compact.Coder, m *decode.SIP) {
	var source sip.Source
	if !c.IsReading() {
		source = m.Source()
	}
	codeWire(c, &m.Wire)
	if codeSource(c, &source); c.IsReading() {
		m.Message = source.Restore(new(sip.Message))
	}
}

func codeSource(c *compact.Coder, source *sip.Source) {
	compact.Texts(c, &source.Raw)
	c.Bool(&source.IsEcho)
}

func codeWire(c *compact.Coder, w *decode.Wire) {
	codeStamp(c, &w.Stamp)
	c.AddressAndPort(&w.Src)
	c.AddressAndPort(&w.Dst)
	c.Address(&w.Carrier)
	compact.Number(c, &w.Transport)
	c.Bool(&w.Exported)
	compact.Number(c, &w.Origin)
	compact.Number(c, &w.Sequence)
	compact.Kept(c, &w.ESP)
}

func codeStamp(c *compact.Coder, at *capture.Stamp) {
	compact.Number(c, &at.Frame)
	compact.Number(c, &at.Time)
}
