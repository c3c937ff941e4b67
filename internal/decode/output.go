// Package decode turns datagrams into messages: it opens ESP, joins TCP
// segments and finds SIP, HTTP and Diameter by their content. It keeps raw
// bytes, repairs nothing and judges nothing.
package decode

import (
	"net/netip"

	"imscheck/internal/capture"
	"imscheck/internal/esp"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
)

// Wire says how a message travelled. Its Stamp is that of the frame that completes it.
type Wire struct {
	capture.Stamp
	Src, Dst  netip.AddrPort
	Carrier   netip.Addr
	Transport inet.Protocol
	// Exported is set if it was not captured as packets. Origin then says how, and what of the rest is real.
	Exported bool
	Origin   capture.Origin
	// Sequence is the number of the ESP packet, which tells a second sighting of it from a retransmission.
	Sequence uint32
	ESP      *esp.Protection // nil if sent in clear
}

// SIP is a SIP message on the wire.
type SIP struct {
	Wire
	*sip.Message
}

// HTTP is an HTTP message on the wire.
type HTTP struct {
	Wire
	*web.Message
}

// Exchange is a request for XCAP or for GBA bootstrapping, with its final response.
type Exchange struct {
	Request  *HTTP
	Response *HTTP // nil if none was seen
}

// GapKind is a way in which the capture can miss a message.
type GapKind uint8

// The kinds of gap.
const (
	MissingESP GapKind = iota
	UnopenedESP
	MissingTCP
	UnfinishedMessage
	CutFrame
	LaterFragments
	FirstFragment
	OverLimit
	UnansweredSYN // no gap in the capture, but the reason that no message came
	MissedRequest
	MissedResponse
	TLS
	Unreadable // captured, and opened if in ESP, but not SIP that can be read
	gapKinds
)

// Gap is evidence that something was sent between After and Before that could not be read.
type Gap struct {
	Kind          GapKind
	Src, Dst      netip.Addr
	After, Before capture.Stamp
	Count         int
	// Detail names the limit, the TLS server, the missed message or the form of unreadable bytes.
	Detail string
	// Web is set if the gap is known to be in HTTP.
	Web      bool
	Unopened *esp.Unopened
	SYN      *Wire // the first of an UnansweredSYN
	// Reset is the RST that refused that SYN. It is zero if nothing came back.
	Reset capture.Stamp
	// Identity is the IMPI of the UE whose SA has the gap, if the capture shows it. One address may have several.
	Identity string
	// SrcPort and DstPort are those of the TCP connection that has the gap, or 0.
	SrcPort, DstPort uint16
}

// Plaintext is the content of an ESP packet, for writing out.
type Plaintext struct {
	capture.Stamp
	Src, Dst netip.Addr
	Protocol inet.Protocol
	Payload  []byte
	ESP      *esp.Protection
}

// Output is what a Decoder found since it was last asked.
type Output struct {
	SIP       []*SIP // until Release
	Exchanges []*Exchange
	Gaps      []*Gap
	Diameter  []*Diameter
	// RTP is that inside tunnel-mode ESP.
	RTP []capture.RTP
	// KeysIn401 and KeysInCx are the keys that the capture itself gave away.
	KeysIn401, KeysInCx []esp.Key
	SAs                 []esp.SA    // only if Options.KeepSAs
	Plaintexts          []Plaintext // only if Options.KeepPlaintext

	stores      []*Store
	spareStores spareStores
}

// Stats counts what could not be decoded, over the whole capture.
type Stats struct {
	Gaps     [gapKinds]int
	Unopened map[esp.Cause]int
	Dropped  int // unopened packets that were not kept for later keys
	Limits   map[string]int
	Inner    capture.Stats // of the packets inside tunnel-mode ESP
}
