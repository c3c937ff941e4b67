package rules

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

var verifyMirrors = &rule{ID: "security-verify.mirror", Field: "Security-Verify", Fault: "does not mirror the network's Security-Server", Check: func(c *message) outcome {
	if !c.Has(sip.SecurityVerify) {
		return bad("a copy of Security-Server", "")
	}
	a := agreementOf(c)
	if a == nil {
		return needs(needsRegistration)
	}
	mirrors := func(a *timeline.Agreement) bool {
		return a != nil && sameMechanisms(a.Challenge.Message, sip.SecurityServer, c.Message, sip.SecurityVerify)
	}
	if mirrors(a) || slices.ContainsFunc(otherAgreements(c), mirrors) || mirrorsKeptSAs(c, a) {
		return ok
	}
	return bad(a.Challenge.Joined(sip.SecurityServer), c.Joined(sip.SecurityVerify))
}}

// mirrorsKeptSAs is for SAs that a later challenge announced again, as for a further identity. A request may go on mirroring the first.
func mirrorsKeptSAs(c *message, a *timeline.Agreement) bool {
	wereKept := c.Reg.Old != nil && slices.Equal(c.Reg.Old.Server, a.Server)
	return wereKept && c.Method != sip.REGISTER && slices.Equal(c.Mechanisms(sip.SecurityVerify), a.Server)
}

var (
	noVerify = noIPsec("security-verify.absent", sip.SecurityVerify)
	// securityHeaders are what a request has inside the SAs, and must not have without them. The protection table has SIP Digest.
	securityHeaders = slices.Concat(
		when(secured, requireSecAgree, proxyRequireSecAgree, verifyMirrors),
		when(and(or(giba, unregistered), not(sipDigest)), noVerify),
		when(and(unregistered, not(sipDigest)), noSecAgree),
	)
	requireSecAgree      = lists("require.sec-agree", sip.Require, "sec-agree")
	proxyRequireSecAgree = lists("proxy-require.sec-agree", sip.ProxyRequire, "sec-agree")
)

var noSecAgree = &rule{ID: "sec-agree.absent", Fault: "demands sec-agree although there are no SAs to agree on", Check: func(c *message) outcome {
	for _, h := range []sip.Header{sip.Require, sip.ProxyRequire} {
		if c.HasToken(h, "sec-agree") && !strings.Contains(c.Joined(sip.SecurityClient)+c.Joined(sip.SecurityVerify), "mediasec") {
			return bad("no sec-agree", c.Joined(h)).In(h.String())
		}
	}
	return ok
}}
