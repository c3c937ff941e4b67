package rules

import (
	"errors"
	"net/url"
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/protocols/xmltree"
)

// xcapRequest is what every case of clause 15 asks of each request.
var xcapRequest = table(ofCase, "XCAP request",
	always(httpSyntax, documentSelector, xcapUser, nodeSelector, httpCredentials, httpResponse),
	always(httpNonceCount).As(advisory),
	when(withContent, xcapType, xcapBody),
)

// A client that expects a challenge may send its PUT first without the body, as curl does.
var withContent = is("a PUT", func(c *message) bool {
	r := c.HTTP
	if r.Request.Method != web.MethodPut {
		return false
	}
	holdsBack := r.Status() == web.StatusUnauthorized || r.Request.Header.Get("Expect") != ""
	return r.Request.Entity != "" || !holdsBack
})

var documentSelector = &rule{ID: "xcap.document", Field: "Request-URI", Fault: "does not select the user's simservs document", Check: func(c *message) outcome {
	m, t := c.HTTP.Request, &c.HTTP.Target
	if !slices.Equal(t.Document, []string{xcap.Application, "users", t.User, "simservs.xml"}) {
		return bad("the XCAP root, then /simservs.ngn.etsi.org/users/IMPU/simservs.xml", m.Target)
	}
	root := c.Profile.XCAPRoot
	if root == "" {
		return needs("xcap_root in the profile")
	}
	if !strings.Contains(root, "://") && !strings.HasPrefix(root, "/") {
		root = "http://" + root
	}
	expected, err := url.Parse(root)
	if err != nil {
		return needs("an xcap_root in the profile that is a URL")
	}
	host := (&url.URL{Host: m.Header.Get("Host")}).Hostname()
	rightHost := expected.Host == "" || host == "" || strings.EqualFold(expected.Hostname(), host)
	return want(strings.Trim(expected.Path, "/") == t.Root && rightHost, c.Profile.XCAPRoot, "http://"+host+"/"+t.Root)
}}

var xcapUser = &rule{ID: "xcap.user", Field: "Request-URI", Fault: "is for a document that belongs to no public identity of the UE", Check: func(c *message) outcome {
	user := sip.ParseURI(c.HTTP.Target.User)
	if c.HTTP.Target.User == "" {
		return ok // xcap.document has it
	}
	if !user.IsSIP() && user.Scheme != "tel" {
		return bad("a SIP or tel URI", user.Raw)
	}
	lawful := slices.Concat(c.Profile.ISIM.IMPUs, c.Profile.AfterRefresh.IMPUs)
	for _, r := range c.Timeline.Registrations() {
		for _, u := range r.Identities() {
			lawful = append(lawful, u.Raw)
		}
	}
	if slices.Sort(lawful); len(lawful) == 0 {
		return needs("impus in the profile, or the registration in the capture")
	}
	o := oneOf(slices.Compact(lawful), user.Raw, sip.SameTarget)
	if len(c.Profile.ISIM.IMPUs) == 0 && c.Timeline.UE.IMPI == strings.TrimPrefix(user.Raw, "sip:") {
		return o.Hint("it is the barred temporary identity").OnlyWarn() // the case speaks only of identities on an ISIM
	}
	return o
}}

var nodeSelector = &rule{ID: "xcap.node", Field: "Request-URI", Fault: "has a node selector that names no valid part of a simservs document", Cite: "RFC 4825 6.3",
	Check: func(c *message) outcome {
		t := &c.HTTP.Target
		err := t.CheckSelector()
		if err == nil {
			return ok
		}
		o := bad("a part of simservs", t.Node).Hint(err.Error())
		// Operators add services, and many clients write ruleset and rule without their prefix.
		if c.HTTP.Status()/100 == 2 {
			return o.As(labStrict)
		}
		return o
	}}

// The test cases name application/simservs+xml; RFC 4825 and TS 24.623 name the other three.
var xcapType = &rule{ID: "xcap.content-type", Field: "Content-Type", Fault: "does not give an XCAP media type", Check: func(c *message) outcome {
	t, actual := &c.HTTP.Target, c.HTTP.Request.Header.Get("Content-Type")
	types := []string{"application/vnd.etsi.simservs+xml", "application/xcap-el+xml", "application/xcap-att+xml"}
	expected := types[0]
	if t.Attribute != "" {
		expected = types[2]
	} else if t.Node != "" {
		expected = types[1]
	}
	kind, _ := sip.Split(strings.ToLower(actual))
	o := want(kind == expected || kind == "application/simservs+xml", expected, actual)
	if slices.Contains(types, kind) {
		return o.Hint("that one is for another kind of resource").OnlyWarn()
	}
	return o
}}

var xcapBody = &rule{ID: "xcap.body", Field: "body", Fault: "has a body that is not well-formed or lacks the structure of simservs", Cite: "RFC 4745 13", Check: func(c *message) outcome {
	r, m := c.HTTP, c.HTTP.Request
	switch t := &r.Target; {
	case r.Unreadable(m) != nil:
		return needs(needsReadableBody)
	case errors.Is(m.BodyErr, web.ErrFraming), t.CheckSelector() != nil && t.Err != nil:
		return ok // another rule has it
	case m.BodyErr != nil:
		return bad("a body in its Content-Encoding", m.BodyErr.Error())
	case t.Attribute == "active":
		return want(xcap.CheckBoolean(xcap.AttributeValue(m.Body)) == nil, "true or false", m.Body)
	case t.Attribute != "":
		return want(!strings.Contains(m.Body, "<"), "an attribute value", m.Body)
	}
	root, err := r.Document.ParseBody(&r.Target, m.Body)
	if errors.Is(err, xmltree.ErrPrefix) && r.Status()/100 == 2 && !r.Document.KnowsBindings(&r.Target) {
		return needs("the namespace bindings of the stored document in the capture")
	}
	if err != nil {
		return xmlOutcome(err)
	}
	if err := r.Target.CheckBody(root); err != nil && r.Target.CheckSelector() == nil {
		o := bad("the structure of simservs and of RFC 4745", xmltree.Brief(root)).Hint(err.Error())
		if r.Inherits {
			return o.OnlyWarn()
		}
		return o
	}
	return ok
}}
