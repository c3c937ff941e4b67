package conformance

import (
	"strings"
	"time"

	"imscheck/internal/testing/synth"
	"imscheck/report"
)

var (
	underGIBA = synth.Config{Scheme: synth.GIBA}
)

const (
	temporaryIdentity = "sip:001010000000001@"
	ipsecOffer        = "Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1000;spi-s=1001;port-c=6000;port-s=6001\r\n"
)

func toPort(n uint16) func(*synth.Path) {
	return func(p *synth.Path) { p.Network = port(p.Network, n) }
}

func overUDP(p *synth.Path) { p.TCP = false }

// startAt leaves out all that comes before a message.
func startAt(message string) func(*synth.Run) {
	return func(r *synth.Run) {
		for start := r.Find(message); r.Messages[0] != start; {
			r.Messages = r.Messages[1:]
		}
	}
}

func (f fault) then(spoil func(*synth.Run)) fault {
	f.spoil = append(f.spoil[:len(f.spoil):len(f.spoil)], spoil)
	return f
}

func plainCall(r *synth.Run) {
	r.Register(forGood)
	r.Speak().HangUp()
}

// ringsFirst has the callee ring before the caller's UPDATE.
func ringsFirst(r *synth.Run) {
	ringing, update := r.Find(">180 INVITE"), r.Find("<UPDATE")
	r.Drop(">180 INVITE", "<PRACK#2", ">200 PRACK#2")
	ringing.Replace(`^(Require|RSeq): .*\r\n`, "")
	ringing.At = update.At.Add(-time.Millisecond)
	for i, m := range r.Messages {
		if m == update {
			r.Messages = append(r.Messages[:i:i], append([]*synth.Message{ringing}, r.Messages[i:]...)...)
			return
		}
	}
}

// repeatsOffer has the PRACK of the second dialog carry the SDP of an INVITE that had its resources.
func repeatsOffer(r *synth.Run) {
	r.Find(invite).Replace(`curr:qos local none`, "curr:qos local sendrecv")
	_, offer, _ := strings.Cut(r.Find(invite).Text, "\r\n\r\n")
	r.Find(">PRACK#2").Replace(`(?s)v=0.+`, offer)
}

func subscribesInCall(r *synth.Run) {
	for _, header := range []string{"Call-ID", "From", "To"} {
		copyHeader(header, ">ACK", ">SUBSCRIBE#2")(r)
	}
	r.Find(">SUBSCRIBE#2").Replace(`^CSeq: \d+`, "CSeq: 4")
	r.Drop("<200 SUBSCRIBE#2", "<NOTIFY#2", ">200 NOTIFY#2", "<NOTIFY#3", ">200 NOTIFY#3")
}

var rowFaults = []fault{
	swap("contact.wildcard", "8.3", third, `^Contact: `, "Contact: *, "),
	swap("contact.wildcard", "12.12", invite, `^(Contact: .*)`, "$1\r\nContact: *"),
	swap("feature-tag.icsi-form", "8.1", first, `urn%3Aurn-7%3A`, "urn:urn-7:").profile(""),
	swap("feature-tag.icsi-form", "12.12", invite, `^(Accept-Contact: .*)urn%3Aurn-7%3A`, "${1}urn:urn-7:"),
	swap("authorization.qop", "8.1", second, `nc=00000001`, "nc=0000000g").profile(""),
	swap("authorization.qop", "8.2", third, `nc=0000000\d`, "nc=00000000").profile(""),
	swap("proxy-authorization.response", "H.15.7", reinvite, `nc=00000001`, "nc=zzzzzzzz").profile(""),
	swap("security-client.ports", "8.1", first, `port-c=\d+`, "port-c=0"),
	swap("security-client.ports", "8.1", first, `spi-s=\d+`, "spi-s=0"),
	swap("security-verify.mirror", "8.1", second, `^(Security-Verify: )([^,\r]*), (.*)`, "$1$3, $2"),
	swap("security-verify.mirror", "12.12", ">BYE", `^(Security-Verify: )([^,\r]*), (.*)`, "$1$3, $2"),
	swap("security-client.absent", "H.15.11", invite, `^Max-Forwards`, ipsecOffer+"Max-Forwards"),
	swap("security-client.absent", "H.15.4", answered, `^Call-ID`, ipsecOffer+"Call-ID"),
	swap("access-network.value", "8.1", second, `3GPP-E-UTRAN-FDD; ?`, ""),
	swap("access-network.value", "12.12", invite, `3GPP-E-UTRAN-FDD`, "LTE"),
	swap("deregister.contact", "8.13", second, `^(Contact: .*):5060`, "$1:5999"),
	swap("deregister.contact", "C.30b", third, `^(Contact: .*):5060`, "$1:5999"),
	swap("deregister.contact", "8.3", third, `^Contact: <sip:`, "Contact: <sip:other").warns(),
	fault{rule: "retry-after.early", at: ">PUBLISH#2"}.from(publishesAgainAfter(time.Hour)).warns(),
	swap("dialog.forgotten", "12.13", ">200 BYE", `200 OK`, "481 Call/Transaction Does Not Exist").with(inAudit).warns(),
	change("retry-after.wait", "10.1", ">SUBSCRIBE#2", func(r *synth.Run) { r.Shift(">SUBSCRIBE#2", -1500*time.Millisecond) }),
	change("request.proxy-port", "8.10", subscribe, reroute(subscribe, toPort(5070))),
	change("request.proxy-port", "8.13", second, reroute(second, toPort(5070))),
	change("request.proxy-port", "H.15.11", ">BYE", reroute(">BYE", toPort(5070))),
	change("transaction.transport", "12.2", ">ACK", reroute(">ACK", overUDP)).on(overTCP),
	change("transaction.transport", "", ">CANCEL", reroute(">CANCEL", overUDP)).on(overTCP).from(cancelledCall),
	swap("transaction.mirror", "12.2", ">ACK", `^(Via: \S+ [\d.]+):5060`, "$1:5062").on(underGIBA),
	change("esp.spi", "8.15", ">200 NOTIFY#3", func(r *synth.Run) { r.Find(">200 NOTIFY#3").Path = r.Find(notified).Path }),
	swap("via.protected-port", "", invite, `^(Via: \S+ [\d.]+):\d+`, "$1:7999").on(plain).from(plainCall).then(startAt(invite)),
	swap("via.protected-port", "", ">BYE", `^(Via: \S+ [\d.]+):\d+`, "$1:7999").on(plain).from(plainCall).then(startAt(invite)),
	swap("via.unprotected-port", "15.15", ">SUBSCRIBE#2", `^(Via: \S+ [\d.]+):\d+`, "$1:7000").on(underGIBA).release(9),
	swap("via.unprotected-port", "15.17", ">SUBSCRIBE#2", `^(Via: \S+ [\d.]+):\d+`, "$1:7000").on(synth.Config{Scheme: synth.GIBA, TCP: true}).release(9),
	change("subscribe.own-dialog", "15.17", ">SUBSCRIBE#2", subscribesInCall),
	change("via.new-branch", "12.12", ">PRACK", copyHeader("Via", invite, ">PRACK")).then(copyHeader("Via", invite, "<200 PRACK")).warns(),
	change("via.new-branch", "8.12", second, copyHeader("Via", first, second)).then(copyHeader("Via", first, "<200 REGISTER#2")).warns(),
	swap("response.status", "8.1", notified, `200 OK`, "202 Accepted"),
	swap("response.status", "12.13", ">200 BYE", `200 OK`, "202 Accepted"),
	swap("from.sip-uri", "12.2", invite, `^(From|P-Preferred-Identity): <[^>]*>`, "$1: <tel:+15550000001>"),
	swap("from.barred", "18.2", ">MESSAGE", `^From: <sip:[^@]*@`, "From: <"+temporaryIdentity),
	swap("from.barred", "18.1", ">MESSAGE", `^From: <sip:[^@]*@`, "From: <"+temporaryIdentity),
	swap("preferred-identity.barred", "15.2a", invite, `^P-Preferred-Identity: <sip:[^@]*@`, "P-Preferred-Identity: <"+temporaryIdentity),
	change("network.submit-report", "18.1", "<MESSAGE", func(r *synth.Run) {
		r.Find("<MESSAGE").Replace(`(?s)\r\n\r\n.+`, "\r\n\r\n\x05\x05\x01\x15")
	}).noted(report.Network),
	change("network.unprotected", "12.12", "<200 PRACK", reroute("<200 PRACK", inClear)).noted(report.Network),
	change("network.unprotected", "12.13", "<BYE", reroute("<BYE", inClear)).noted(report.Network),
	change("response.second-final", "12.12", "<200 BYE", followWith500("<200 BYE")).noted(report.Network),
	change("response.second-final", "12.13", answered, followWith500(answered)).warns(),
	swap("network.delivery-status", "18.1", "<MESSAGE#2", `\x00\z`, "\x41").noted(report.Network),

	change("precondition.alerting", "12.13", ">180 INVITE", ringsFirst),
	change("precondition.alerting", "12.13", answered, func(r *synth.Run) {
		r.Drop("<UPDATE", ">200 UPDATE", ">180 INVITE", "<PRACK#2", ">200 PRACK#2")
	}),
	swap("sdp.update-preconditions", "12.13", ">200 UPDATE", `^a=(curr|des):.*\r\n`, ""),
	swap("sdp.update-preconditions", "12.13", ">200 UPDATE", `mandatory remote`, "optional remote"),
	omit("require.precondition", "12.13", ">200 UPDATE", "Require"),
	swap("sdp.speech-disabled", "15.8", ">PRACK#2", `m=audio \d+`, "m=audio 0"),
	swap("sdp.speech-disabled", "12.12", ">UPDATE", `m=audio \d+`, "m=audio 0"),
	change("sdp.new-version", "15.8", ">PRACK#2", repeatsOffer),
	swap("sdp.hold-lines", "15.11", reinvite, `a=ptime:20`, "a=ptime:40").release(9),
	swap("sdp.hold-lines", "15.11", reinvite, `^a=fmtp.*\r\n`, "").warns(),
	swap("sdp.amr-wb-parameters", "12.12", invite, `^(a=fmtp:96) .*`, "$1 octet-align=1").release(14),
	swap("sdp.audio", "H.15.11", invite, `RTP/AVP`, "RTP/AVPF"),
}
