package timeline

import (
	"net/netip"
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

// An emergency registration stands beside the ordinary one, with its own SAs and as a rule its own address
// and P-CSCF. On one address the two are kept apart as two states of a timeline. Another address has a
// timeline of its own under the same Number, so that what the capture misses of one casts no doubt on the other.

// IsEmergencyURN reports whether a URI is urn:service:sos or one of its services (RFC 5031 4.2).
func IsEmergencyURN(uri string) bool {
	const sos = "urn:service:sos"
	return len(uri) >= len(sos) && strings.EqualFold(uri[:len(sos)], sos)
}

func callsEmergency(m *sip.Message) bool {
	return IsEmergencyURN(m.URI) || IsEmergencyURN(m.Address(sip.To).URI.Raw) || IsEmergencyURN(m.Address(sip.From).URI.Raw)
}

// dialsEmergencyAnonymously is true for the call of a UE without a registration that has the wrong name for the service:
// another URN, or one of the two numbers that every UE knows (TS 22.101 10.1.1).
func (t *tracker) dialsEmergencyAnonymously(e *Event) bool {
	showsRegistration := t.state.normal.Live || e.ESP != nil || e.Has(sip.SecurityVerify)
	if !e.FromUE || showsRegistration || !strings.EqualFold(e.Address(sip.From).Display, "Anonymous") {
		return false
	}
	uri := sip.ParseURI(e.URI)
	number, _ := uri.Dialled()
	return uri.Scheme == "urn" || number == "112" || number == "911"
}

// AcceptanceOf returns the 2xx with which the exchange of a REGISTER ends, or nil.
func (t *Timeline) AcceptanceOf(register *Event) *Event {
	for _, e := range t.Events[register.Index:min(register.Index+lookBack, len(t.Events))] {
		if e.Method == sip.REGISTER && e.CallID == register.CallID && e.IsSuccess() {
			return e
		}
	}
	return nil
}

// spreadEmergencyMarks settles an exchange of REGISTER requests as a whole: if one is
// for an emergency so are all, and the one that lacks sos is faulty or was lost.
func (t *Timeline) spreadEmergencyMarks() {
	isRegister := func(e *Event) bool { return e.Is(sip.REGISTER) && e.FromUE }
	for _, e := range t.Events {
		if isRegister(e) && e.Lost && e.Final() != nil && e.Final().Count(sip.Contact) == 1 {
			e.marksEmergency = len(e.Final().List(sip.Contact)) == 1 && marksEmergency(e.Final().Message)
		}
	}
	if !slices.ContainsFunc(t.Events, func(e *Event) bool { return e.marksEmergency }) {
		return
	}
	exchanges := map[string][]*Event{} // the one that is under way, by Call-ID
	for _, e := range t.Events {
		if !isRegister(e) {
			continue
		}
		exchange := exchanges[e.CallID]
		if len(exchange) > 0 && !e.continues(exchange[len(exchange)-1]) {
			exchange = nil
		}
		exchange = append(exchange[max(len(exchange)-mostTries, 0):], e)
		isMarked := slices.ContainsFunc(exchange, func(try *Event) bool { return try.marksEmergency })
		for _, try := range exchange {
			try.marksEmergency = isMarked
		}
		exchanges[e.CallID] = exchange
	}
}

const mostTries = 8

// continues reports whether a REGISTER is the next try after one with its Call-ID.
func (e *Event) continues(before *Event) bool {
	switch status := before.FinalStatus(); {
	case e.Time.Sub(before.Time) > TransactionTimeout:
		return false
	case status == 0: // the capture may lack the challenge
		return e.Lost || e.Credentials(sip.Authorization).Value("response") != ""
	default:
		return status == 401 || status == 423
	}
}

// noteEmergency settles whether a new call is an emergency call, and which registration it rests on.
func (t *tracker) noteEmergency(c *Call, e *Event) {
	if c.Method != sip.INVITE {
		return
	}
	ordinary, emergency := t.state.normal, t.state.emergency
	onEmergencySAs := emergency.Current.carries(e) || emergency.Temporary.carries(e)
	hasNoOther := emergency.Live && ordinary.Previous == nil && t.UE.IsEmergencyConnection()
	// An emergency registration serves nothing else, so a call on it that names no service is a faulty one.
	usesIt := onEmergencySAs || hasNoOther
	c.Emergency = callsEmergency(e.Message) || t.dialsEmergencyAnonymously(e)
	if usesIt && e.FromUE {
		c.Emergency = true
	}
	// A UE may also call on its ordinary registration (TS 24.229 5.1.6.8.4), or with none after a refusal.
	onOrdinarySAs := ordinary.Current.carries(e) && !onEmergencySAs
	c.onEmergencyRegistration = c.Emergency && emergency.Previous != nil && !onOrdinarySAs
}

// UsesEmergencyRegistration reports whether Reg is the emergency registration and not the ordinary one.
func (e *Event) UsesEmergencyRegistration() bool {
	if e.Call != nil {
		return e.Call.onEmergencyRegistration
	}
	return e.IsEmergency()
}

// IsUnregisteredEmergency reports whether a message is of an emergency call with no sign of a registration (A.2.1, A6).
func (e *Event) IsUnregisteredEmergency() bool {
	return e.Call != nil && e.Call.Emergency && !e.Reg.Live && e.ESP == nil && !e.Has(sip.SecurityVerify)
}

// MovesEmergencyRegistration reports whether a REGISTER comes from another address than the emergency registration that stands.
func (e *Event) MovesEmergencyRegistration() bool {
	before := e.Reg.Previous
	return e.Is(sip.REGISTER) && e.IsEmergency() && before != nil && before.Src.Addr() != e.Src.Addr()
}

// IsOnItsRegistration reports whether a request of the UE travelled on the SAs of the registration that it met.
func (e *Event) IsOnItsRegistration() bool { return e.Reg.Current.carries(e) }

// OwnAddress is the UE's as of the message. It changes only on an emergency connection.
func (e *Event) OwnAddress() netip.Addr {
	own, _ := sighting{e.SIP, e.FromUE}.ends()
	return own.Addr()
}

// IsEmergencyConnection reports whether the first thing that the UE did at its address was for an emergency.
func (u *UE) IsEmergencyConnection() bool { return u.forEmergency }

// opensEmergency reports whether a message is the UE's REGISTER or INVITE for an emergency.
func (s sighting) opensEmergency() bool {
	switch {
	case !s.fromUE || !s.IsRequest():
		return false
	case s.Method == sip.REGISTER:
		return marksEmergency(s.Message)
	}
	return s.Method == sip.INVITE && callsEmergency(s.Message)
}

// sameDeviceElsewhere returns the UE at another address that has the identity of a request, and no other instance ID.
func (d *Directory) sameDeviceElsewhere(s sighting) *UE {
	instance := instanceOf(s.Message)
	for _, name := range [...]string{nameKey(s.Credentials(sip.Authorization).Value("username")), s.ownName()} {
		u := d.byName[name]
		if u == nil || !u.hasSIP || u.Addr == s.Src.Addr() {
			continue
		}
		if instance == "" || u.instance == "" || instance == u.instance {
			return u
		}
	}
	// An anonymous emergency call has nothing but the instance ID to show whose it is.
	if u := d.byInstance[instance]; u != nil && u.Addr != s.Src.Addr() && s.opensEmergency() && !isName(s.ownName()) {
		return u
	}
	return nil
}

// isEmergencyCallOfNeighbour reports whether an anonymous call is the first sign of a further phone
// on the address of a NAT. It has no name to be told by, but an IMEI that no UE there
// has registered with, and another address in Via.
func (d *Directory) isEmergencyCallOfNeighbour(s sighting) bool {
	if !s.IsRequest() || !isEmergencyCallOfDevice(s.SIP) || isName(s.ownName()) {
		return false
	}
	h := d.hostOf(s)
	if h == nil || h.withLeg(s.leg()) != nil || h.withInstance(instanceOf(s.Message)) != nil {
		return false
	}
	known := h.latest()
	stated, isAddress := sip.HostAddr(s.TopVia().Host)
	return isAddress && known.BehindNAT() && stated != known.inner
}

// movedConnection returns the emergency connection that a REGISTER carries on from a new address (TS 24.229 5.1.6.2A), or nil.
func (d *Directory) movedConnection(s sighting) *UE {
	if !s.opensEmergency() {
		return nil
	}
	u := d.sameDeviceElsewhere(s)
	if u != nil && !u.forEmergency {
		u = u.sibling
	}
	if u == nil || u.hosts == nil || len(u.hosts) >= addressesPerUE {
		return nil
	}
	u.earlier, u.Addr = remember(u.earlier, u.Addr, addressesPerUE), s.Src.Addr()
	if !u.sendsSIPFrom(u.Addr) {
		d.settle(u, u.Addr)
	}
	d.adoptGaps(u, u.Addr)
	return u
}

// joinConnections makes one UE of an emergency connection and the ordinary one, whichever comes second.
// It must come before the UE takes its names from the message.
func (d *Directory) joinConnections(u *UE, s sighting) {
	starts := s.Method == sip.REGISTER || s.Method == sip.INVITE
	if !s.fromUE || !s.IsRequest() || !starts {
		return
	}
	isFirst := !u.hasStarted
	u.hasStarted = true
	if s.Method == sip.REGISTER && s.opensEmergency() && !u.forEmergency && u.lastList != "" {
		u.DefaultIdentity = u.IMPU // on the address of the ordinary registration
	}
	if !isFirst {
		return
	}
	u.forEmergency = s.opensEmergency()
	other := d.sameDeviceElsewhere(s)
	if other == nil || other.forEmergency == u.forEmergency {
		return
	}
	if u.Number == d.count {
		d.count--
	}
	u.Number, u.sibling = other.Number, other
	// An anonymous call leaves an emergency registration where it is.
	if other.sibling == nil || isName(s.ownName()) {
		other.sibling = u
	}
	if u.forEmergency && other.standsRegistered && other.lastList != "" {
		u.DefaultIdentity = other.IMPU
	}
}

// HadAddress reports whether an emergency connection has moved away from the address.
func (u *UE) HadAddress(addr netip.Addr) bool { return slices.Contains(u.earlier, addr) }
