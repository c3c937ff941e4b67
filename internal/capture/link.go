package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"

	"github.com/gopacket/gopacket/layers"
)

const (
	linkRawBSD      layers.LinkType = 12
	linkRawOpenBSD  layers.LinkType = 14
	linkExportedPDU layers.LinkType = 252

	etherQinQOld     layers.EthernetType = 0x9100
	etherERSPANThree layers.EthernetType = 0x22eb
)

// Frame takes in one frame and emits what it completes.
func (p *Peeler) Frame(f *Frame) {
	if f.Data == nil {
		return
	}
	p.Expire(f.Time)
	at, b := place{Stamp: f.Stamp}, f.Data
	if f.Length > len(b) {
		at.damage = Cut
		p.Stats.Cut++
		p.Stats.SnapLength = max(p.Stats.SnapLength, len(b))
	}
	switch f.Link {
	case layers.LinkTypeEthernet:
		p.ethernet(&at, b)
	case layers.LinkTypeLinuxSLL:
		// By offset: gopacket refuses the long addresses of tunnel devices.
		p.typed(&at, b, 14, 16)
	case layers.LinkTypeLinuxSLL2:
		p.typed(&at, b, 0, 20)
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, linkRawBSD, linkRawOpenBSD:
		p.ip(&at, b)
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		// The address family differs between systems; the IP version does not.
		p.ip(&at, b[min(4, len(b)):])
	case linkExportedPDU:
		p.exported(&at, b)
	default:
		if p.Stats.UnknownLinks == nil {
			p.Stats.UnknownLinks = map[int]int{}
		}
		p.Stats.UnknownLinks[int(f.Link)]++
	}
}

func (p *Peeler) ethernet(at *place, b []byte) { p.typed(at, b, 12, 14) }

// typed passes a header of the given size that has an EtherType at offset.
func (p *Peeler) typed(at *place, b []byte, offset, size int) {
	if len(b) < size {
		p.malformed(at)
		return
	}
	p.etherType(at, layers.EthernetType(binary.BigEndian.Uint16(b[offset:])), b[size:])
}

func (p *Peeler) etherType(at *place, kind layers.EthernetType, b []byte) {
	for (kind == layers.EthernetTypeDot1Q || kind == layers.EthernetTypeQinQ || kind == etherQinQOld) && len(b) >= 4 {
		kind, b = layers.EthernetType(binary.BigEndian.Uint16(b[2:])), b[4:]
	}
	switch kind {
	case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
		p.ip(at, b)
	case layers.EthernetTypeMPLSUnicast, layers.EthernetTypeMPLSMulticast:
		p.mpls(at, b)
	case layers.EthernetTypePPPoESession:
		p.ppp(at, b[min(6, len(b)):])
	}
}

func (p *Peeler) mpls(at *place, b []byte) {
	for bottom := false; !bottom; b = b[4:] {
		if len(b) < 8 {
			p.malformed(at)
			return
		}
		bottom = b[2]&1 != 0
	}
	if b[0]>>4 != 0 {
		p.ip(at, b)
	} else if p.descend(at) { // an Ethernet pseudowire, after its control word
		p.ethernet(at, b[4:])
	}
}

func (p *Peeler) ppp(at *place, b []byte) {
	b = bytes.TrimPrefix(b, []byte{0}) // the protocol field may be compressed to one byte
	if len(b) > 0 && (layers.PPPType(b[0]) == layers.PPPTypeIPv4 || layers.PPPType(b[0]) == layers.PPPTypeIPv6) {
		p.ip(at, b[1:])
	}
}

// Tags of Wireshark's exported PDUs.
const (
	tagEnd      = 0
	tagProtocol = 12
	tagIPv4Src  = 20
	tagIPv4Dst  = 21
	tagIPv6Src  = 22
	tagIPv6Dst  = 23
	tagPortType = 24
	tagSrcPort  = 25
	tagDstPort  = 26
)

var exportedTransports = map[uint32]layers.IPProtocol{
	1: layers.IPProtocolSCTP, 2: layers.IPProtocolTCP, 3: layers.IPProtocolUDP,
}

func (p *Peeler) exported(at *place, b []byte) {
	d := Datagram{Stamp: at.Stamp, Damage: at.damage, Exported: true, Protocol: layers.IPProtocolUDP}
	var protocol []byte
	for tag := -1; tag != tagEnd; {
		if len(b) < 4 || len(b) < 4+int(binary.BigEndian.Uint16(b[2:])) {
			p.malformed(at)
			return
		}
		value := b[4 : 4+int(binary.BigEndian.Uint16(b[2:]))]
		tag, b = int(binary.BigEndian.Uint16(b)), b[4+len(value):]
		var number uint32
		if len(value) == 4 {
			number = binary.BigEndian.Uint32(value)
		}
		switch tag {
		case tagProtocol:
			protocol = bytes.TrimRight(value, "\x00")
		case tagIPv4Src, tagIPv6Src:
			d.Src, _ = netip.AddrFromSlice(value)
		case tagIPv4Dst, tagIPv6Dst:
			d.Dst, _ = netip.AddrFromSlice(value)
		case tagSrcPort:
			d.SrcPort = uint16(number)
		case tagDstPort:
			d.DstPort = uint16(number)
		case tagPortType:
			if known, ok := exportedTransports[number]; ok {
				d.Protocol = known
			}
		}
	}
	switch string(protocol) {
	case "ip", "ipv6":
		p.ip(at, b)
	case "eth", "eth_withoutfcs":
		p.ethernet(at, b)
	default:
		if !d.Src.IsValid() || !d.Dst.IsValid() {
			p.Stats.Unaddressed++
			return
		}
		d.Payload = b
		p.Emit(&d)
	}
}
