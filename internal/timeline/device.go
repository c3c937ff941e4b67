package timeline

import (
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/inet"
	"imscheck/internal/protocols/sip"
)

const udp = inet.UDP

// passedAProxy reports whether the message has what only the network adds.
func passedAProxy(m *decode.SIP) bool {
	switch {
	case m.Has(sip.PChargingVector), m.Has(sip.PAssertedIdentity), m.Has(sip.PAssertedService):
		return true
	case hasAccessFromNetwork(m):
		return true
	case m.IsRequest():
		namesCallee := m.ToTag == "" && m.Has(sip.PCalledPartyID)
		return namesCallee || m.Has(sip.Path) || m.Has(sip.RecordRoute)
	}
	return false
}

// hasAccessFromNetwork is by TS 24.229 7.2A.4.
func hasAccessFromNetwork(m *decode.SIP) bool {
	return strings.Contains(strings.ToLower(m.Joined(sip.PAccessNetworkInfo)), "network-provided")
}

// speaksForNetwork is narrower than passedAProxy: it leaves out what a phone may copy from a request.
func speaksForNetwork(m *decode.SIP) bool {
	return m.Has(sip.PAssertedIdentity) || hasAccessFromNetwork(m) || strings.Contains(m.Get(sip.PChargingVector), "term-ioi")
}

func oneHop(m *decode.SIP) bool {
	return m.Count(sip.Via) <= 1 && len(m.First(sip.Via)) == len(m.Get(sip.Via))
}

// isFromDevice reports whether a message is one that only a UE sends, on its first hop.
func isFromDevice(m *decode.SIP) bool {
	if !m.IsRequest() {
		host, _ := sip.HostAddr(m.Address(sip.Contact).URI.Host)
		return m.Has(sip.PAccessNetworkInfo) && host == m.Src.Addr() && !passedAProxy(m)
	}
	if !oneHop(m) {
		return false
	}
	if m.Has(sip.SecurityClient) || m.Has(sip.SecurityVerify) {
		return true
	}
	if passedAProxy(m) {
		return false
	}
	if m.Method == sip.REGISTER {
		// A third-party REGISTER is from a server, whose URI has no user.
		return m.Address(sip.From).URI.User != "" && !strings.Contains(m.Get(sip.Authorization), "integrity-protected")
	}
	return m.Has(sip.PAccessNetworkInfo) || m.Has(sip.PPreferredIdentity) || m.Has(sip.PPreferredService) || isEmergencyCallOfDevice(m)
}

// isEmergencyCallOfDevice knows the INVITE of a UE that never registers, and so may have no other sign, by its IMEI.
func isEmergencyCallOfDevice(m *decode.SIP) bool {
	return m.Method == sip.INVITE && IsEmergencyURN(m.URI) && strings.Contains(instanceOf(m.Message), "urn:gsma:imei")
}

// isToDevice reports whether a message is on its last hop to a UE.
func isToDevice(m *decode.SIP) bool {
	switch {
	case m.Status == 401:
		return m.Has(sip.SecurityServer)
	case !m.IsRequest():
		return m.Method == sip.REGISTER && oneHop(m) && m.Has(sip.ServiceRoute)
	}
	target, _ := sip.HostAddr(sip.ParseURI(m.URI).Host)
	reachesTarget := target == m.Dst.Addr() && target != m.Src.Addr() && !m.Has(sip.Route)
	isProxiedInESP := m.ESP != nil && !oneHop(m)
	namesUE := isProxiedInESP || m.Has(sip.PCalledPartyID)
	return reachesTarget && namesUE
}

// hasMarkOfIMS reports whether a message of a UE has anything that an ordinary SIP phone does not write.
func hasMarkOfIMS(m *decode.SIP) bool {
	if m.Has(sip.PAccessNetworkInfo) || m.Has(sip.PPreferredService) || m.Has(sip.SecurityClient) || m.Has(sip.SecurityVerify) {
		return true
	}
	// As in +g.3gpp.icsi-ref, 3gppnetwork.org and application/3gpp-ims+xml.
	for _, h := range [...]sip.Header{sip.Contact, sip.AcceptContact, sip.From, sip.Accept, sip.ContentType} {
		if strings.Contains(strings.ToLower(m.Joined(h)), "3gpp") {
			return true
		}
	}
	return m.Credentials(sip.Authorization).IsAKA() || strings.Contains(instanceOf(m.Message), "urn:gsma:imei")
}
