package decode

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"

	"imscheck/internal/capture"
	"imscheck/internal/esp"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/support/limits"
	"imscheck/internal/testing/synth"
)

// decodePackets gives the decoder one packet at a time, and a tick of the clock before each, so that it checks its timers as on a busy link.
func decodePackets(packets []synth.Packet, runs ...*synth.Run) Output {
	ring := esp.NewKeyring()
	for _, r := range runs {
		for _, v := range r.Vectors {
			ring.AddKey(esp.Key{CK: v.CK, IK: v.IK, RAND: v.RAND})
		}
	}
	decoder := New(ring, 1, Options{})
	var all Output
	var now capture.Time
	take := func(batch []capture.Datagram, final bool) {
		out := decoder.Decode(batch, now, final)
		defer out.Release()
		for _, m := range out.SIP {
			all.SIP = append(all.SIP, m.Copy())
		}
		all.Gaps = append(all.Gaps, out.Gaps...)
	}
	peeler := capture.Peeler{Emit: func(d *capture.Datagram) { take([]capture.Datagram{*d}, false) }}
	for i, f := range (synth.Framing{}).Frames(packets) {
		now = capture.Time(f.At.UnixNano())
		take(nil, false)
		peeler.Frame(&capture.Frame{Stamp: capture.Stamp{Frame: i + 1, Time: now}, Link: capture.LinkType(f.Link), Data: f.Data, Length: len(f.Data)})
	}
	take(nil, true)
	return all
}

func kindsOf(gaps []*Gap) []GapKind {
	var kinds []GapKind
	for _, g := range gaps {
		kinds = append(kinds, g.Kind)
	}
	return slices.Compact(kinds)
}

func sipMessage(method, headers, body string) string {
	return method + " sip:a@b SIP/2.0\r\nCall-ID: 1\r\nCSeq: 1 " + method + "\r\n" + headers + "\r\n" + body
}

// stream is a run whose phone sends these pieces of text over plain TCP.
func stream(pieces ...string) *synth.Run {
	r := synth.New(synth.Config{Scheme: synth.GIBA, TCP: true})
	like := *r.Open()
	r.Messages = nil
	for _, text := range pieces {
		m := like
		m.Text = text
		r.Messages = append(r.Messages, &m)
	}
	return r
}

func TestFraming(t *testing.T) {
	empty, withBody := sipMessage("OPTIONS", "Content-Length: 0\r\n", ""), sipMessage("MESSAGE", "l: 5\r\n", "hello")
	for name, c := range map[string]struct {
		pieces   []string
		lose     int // the piece, from 1
		messages string
		gaps     []GapKind
	}{
		"two in a segment":             {pieces: []string{withBody + empty}, messages: "MESSAGE(hello) OPTIONS()"},
		"cut in the empty line":        {pieces: []string{empty[:len(empty)-3], empty[len(empty)-3:]}, messages: "OPTIONS()"},
		"cut in the body":              {pieces: []string{withBody[:len(withBody)-2], "lo"}, messages: "MESSAGE(hello)"},
		"keep-alives between":          {pieces: []string{empty, "\r\n\r\n", "\r\n" + withBody}, messages: "OPTIONS() MESSAGE(hello)"},
		"a length that is too short":   {pieces: []string{sipMessage("MESSAGE", "l: 2\r\n", "a b c\n") + empty}, messages: "MESSAGE(a b c\n) OPTIONS()"},
		"a body with no length":        {pieces: []string{sipMessage("MESSAGE", "c: text/plain\r\n", "hello"), empty}, messages: "MESSAGE(hello) OPTIONS()"},
		"a folded length":              {pieces: []string{sipMessage("MESSAGE", "Content-Length:\r\n 5\r\n", "hello")}, messages: "MESSAGE(hello)"},
		"a lost piece":                 {[]string{empty, withBody[:30], withBody[30:], empty}, 2, "OPTIONS() OPTIONS()", []GapKind{MissingTCP}},
		"a lost piece that was acked":  {[]string{empty, withBody}, 2, "OPTIONS()", []GapKind{MissingTCP}},
		"a stream that breaks off":     {pieces: []string{empty, withBody[:len(withBody)-2]}, messages: "OPTIONS()", gaps: []GapKind{UnfinishedMessage}},
		"SigComp between messages":     {pieces: []string{empty, "\xf8\x01\x02\x03", "more", empty}, messages: "OPTIONS() OPTIONS()", gaps: []GapKind{Unreadable}},
		"a body that starts like that": {pieces: []string{withBody[:len(withBody)-5], "\xf8\x01\x02\x03\x04"}, messages: "MESSAGE(\xf8\x01\x02\x03\x04)"},
	} {
		t.Run(name, func(t *testing.T) {
			r := stream(c.pieces...)
			packets := slices.DeleteFunc(r.Packets(synth.Segmenting{}), func(p synth.Packet) bool { return c.lose > 0 && p.Completes == r.Messages[c.lose-1] })
			out := decodePackets(packets)
			var messages []string
			for _, m := range out.SIP {
				messages = append(messages, fmt.Sprintf("%s(%s)", m.Method, m.Body))
			}
			if got := strings.Join(messages, " "); got != c.messages || !slices.Equal(kindsOf(out.Gaps), c.gaps) {
				t.Errorf("got %q with gaps %v, want %q with %v", got, kindsOf(out.Gaps), c.messages, c.gaps)
			}
		})
	}
}

func TestWhichDamagedDatagramsMayBeSignalling(t *testing.T) {
	udp := func(data string) []byte { return append(make([]byte, 8), data...) }
	tcp := func(port uint16, data string) []byte {
		return append([]byte{0x9c, 0x40, byte(port >> 8), byte(port), 12: 0x50, 19: 0}, data...)
	}
	for name, c := range map[string]struct {
		protocol layers.IPProtocol
		payload  []byte
		want     bool
	}{
		"ESP":                         {layers.IPProtocolESP, make([]byte, 40), true},
		"SIP over UDP":                {layers.IPProtocolUDP, udp("INVITE sip:callee@example.net"), true},
		"other text over UDP":         {layers.IPProtocolUDP, udp("M-SEARCH * HTTP/1.1 and more"), false},
		"too little to tell":          {layers.IPProtocolUDP, udp("INV"), true},
		"the start of SIP over TCP":   {layers.IPProtocolTCP, tcp(7000, "SIP/2.0 200 OK\r\n"), true},
		"anything to the port of SIP": {layers.IPProtocolTCP, tcp(5060, "the rest of a body"), true},
		"a download":                  {layers.IPProtocolTCP, tcp(443, "\x17\x03\x03 and noise"), false},
		"SCTP":                        {layers.IPProtocolSCTP, make([]byte, 40), false},
	} {
		if got := new(link).mayBeSignalling(&capture.Datagram{Protocol: inet.Protocol(c.protocol), Payload: c.payload, Damage: capture.Cut}); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func TestWhatStandsForAnUnreadableMessage(t *testing.T) {
	stun := "\x00\x01\x00\x14\x21\x12\xa4\x42" + strings.Repeat("x", 32)
	for name, c := range map[string]struct {
		scheme     synth.Scheme
		text, want string
	}{
		"SigComp in ESP":      {synth.AKA, "\xf9\x00\x01\x02", compressed},
		"SigComp in clear":    {synth.GIBA, "\xf9\x00\x01\x02", compressed},
		"other bytes in ESP":  {synth.AKA, strings.Repeat("noise", 20), notSIP},
		"other text in clear": {synth.GIBA, strings.Repeat("noise", 20), ""},
		"a ping":              {synth.AKA, "\r\n\r\n", ""},
		"a STUN keep-alive":   {synth.AKA, stun, ""},
	} {
		r := synth.Case("8.1", synth.Config{Scheme: c.scheme})
		r.Find(">SUBSCRIBE").Text = c.text
		got := ""
		for _, g := range decodePackets(r.Packets(synth.Segmenting{}), r).Gaps {
			got += g.Detail
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAnIdleConnectionKeepsItsPlace(t *testing.T) {
	for _, scheme := range []synth.Scheme{synth.AKA, synth.GIBA} {
		r := synth.Case("8.1", synth.Config{Scheme: scheme, TCP: true})
		r.Wait(3 * time.Minute)
		r.KeepAlive(r.Find(">SUBSCRIBE"))
		r.Wait(15 * time.Minute)
		refresh := r.Refresh()
		r.Accept(refresh, 3600)
		r.Wait(15 * time.Minute)
		r.Accept(r.Refresh(), 3600)
		packets := r.Packets(synth.Segmenting{})
		if out := decodePackets(packets, r); len(out.Gaps) > 0 {
			t.Errorf("scheme %d: gaps %v in a whole capture", scheme, kindsOf(out.Gaps))
		}
		packets = slices.DeleteFunc(packets, func(p synth.Packet) bool { return p.At.Sub(refresh.At).Abs() < time.Second })
		if out := decodePackets(packets, r); !slices.Contains(kindsOf(out.Gaps), MissingTCP) {
			t.Errorf("scheme %d: gaps %v, and none for the transaction that was lost whole", scheme, kindsOf(out.Gaps))
		}
	}
}

func TestTunnelModeKeepsTheProtectionOfIMSOnly(t *testing.T) {
	r := synth.Case("8.1", synth.Config{})
	out := decodePackets(r.InTunnelMode(), r)
	if len(out.SIP) != len(r.Messages) {
		t.Fatalf("%d of %d messages", len(out.SIP), len(r.Messages))
	}
	for i, m := range out.SIP {
		if protected := r.Messages[i].Path.ToUE != 0; protected != (m.ESP != nil) {
			t.Errorf("%s: protected is %t", r.Messages[i].Name, !protected)
		}
	}
}

func TestARefusedConnectionNamesItsReset(t *testing.T) {
	r := synth.Case("8.1", synth.Config{TCP: true})
	notify := r.Find("<NOTIFY")
	r.StopAfter("<200 SUBSCRIBE", time.Minute)
	packets := synth.Merge(r.Packets(synth.Segmenting{}), synth.RefusedConnection(notify))
	gaps := decodePackets(packets, r).Gaps
	if len(gaps) != 1 || gaps[0].Kind != UnansweredSYN || gaps[0].Reset.Frame != gaps[0].After.Frame+1 {
		t.Errorf("got %+v", gaps)
	}
}

func TestOnePairOfAddressesMayHaveMostOfTheTCPBudget(t *testing.T) {
	const connections = 2 * limits.TCPBudget / shardCount / connectionOverhead
	r := stream(sipMessage("OPTIONS", "Content-Length: 0\r\n", ""))
	for port := range uint16(connections - 1) {
		m := *r.Messages[0]
		m.Path.UE = netip.AddrPortFrom(m.Path.UE.Addr(), 20000+port)
		r.Messages = append(r.Messages, &m)
	}
	if out := decodePackets(r.Packets(synth.Segmenting{NoHandshake: true})); len(out.SIP) != connections || len(out.Gaps) > 0 {
		t.Errorf("%d messages of %d, and gaps of the kinds %v", len(out.SIP), connections, kindsOf(out.Gaps))
	}
}
