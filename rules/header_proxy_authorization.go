package rules

import (
	"imscheck/internal/protocols/sip"
)

// A UE owes Proxy-Authorization only once a 407 has asked for it (TS 24.229 5.1.2A.1).
var proxyAuthorization = &rule{ID: "proxy-authorization.response", Field: "Proxy-Authorization", Fault: "does not answer the 407 with the right credentials",
	Cite: "TS 24.229 5.1.2A.1", Check: func(c *message) outcome {
		own, refused := c.Credentials(sip.ProxyAuthorization), c.Cause
		challenged := refused != nil && refused.IsRequest() && refused.FinalStatus() == 407
		if !c.Has(sip.ProxyAuthorization) {
			return want(!challenged, "credentials for the challenge of the 407", "")
		}
		var challenge sip.Credentials
		if challenged {
			challenge = refused.Final().Counterpart(sip.ProxyAuthenticate, own)
			own = c.Counterpart(sip.ProxyAuthorization, challenge) // it may keep those for another realm
		}
		o := first(echo(own, challenge, ""), protectionQuality(own, challenge))
		if ids := declaredIdentities(c); len(ids.impis) > 0 {
			o = first(o, ids.hasIMPI(own.Value("username")))
		}
		return first(o, verify(own, string(c.Method), c.Body, given(c.Profile.SIPPassword), "sip_password in the profile"))
	}}
